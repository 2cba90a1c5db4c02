"""Draw each explorer's frames in advance, so that it stays alive without a kernel."""

import json
from pathlib import Path
from typing import Any

import nbformat
import numpy as np

from riskkit.course._build import execute, with_palette
from riskkit.course._view import View

_MOST_FRAMES = 15


def frames_of(notebook_path: Path, folder: Path) -> list[dict[str, Any]]:
    """Run the notebook, and describe the frames that each of its explorers left in ``folder``."""
    notebook = nbformat.read(notebook_path, as_version=4)
    last_cell = f"from {__name__} import save_frames\n\nsave_frames({str(folder.resolve())!r})"
    notebook.cells.append(nbformat.v4.new_code_cell(last_cell))
    folder.mkdir(parents=True, exist_ok=True)
    execute(notebook, notebook_path.stem)
    return json.loads((folder / "frames.json").read_text(encoding="utf-8"))


def save_frames(folder: str) -> None:
    """Runs in the lesson's kernel, after its last cell."""
    described = [_save(view, Path(folder), number) for number, view in enumerate(View.shown)]
    Path(folder, "frames.json").write_text(json.dumps(described), encoding="utf-8")


def _save(view: View, folder: Path, number: int) -> dict[str, Any]:
    """The main control is the first slider, or failing that the first control."""
    if not view.controls:
        return {}
    main = max(view.controls, key=lambda name: view.controls[name].slides)
    control = view.controls[main]
    spread = np.linspace(0, len(control.values) - 1, _MOST_FRAMES).round().astype(int)
    positions = sorted({*spread.tolist(), control.start})
    files = [f"explorer-{number}-{position}.png" for position in positions]
    for position, file in zip(positions, files, strict=True):
        settings = tuple(position if c is control else c.start for c in view.controls.values())
        (folder / file).write_bytes(with_palette(view.frame_at(settings)))
    return {
        "label": control.label,
        "files": files,
        "captions": [control.captions[position] for position in positions],
        "start": positions.index(control.start),
        "fixed": [
            f"{c.label}: {c.captions[c.start]}" for c in view.controls.values() if c is not control
        ],
    }
