"""A built notebook as a page of MyST Markdown."""

import base64
import json
import re
from collections.abc import Iterator
from html import escape
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode

from riskkit.course._checker import worked_answer
from riskkit.course._lessons import find_task
from riskkit.course._notebook_source import folded


def lesson_page(notebook_path: Path, pictures: Path, explorers: list[dict[str, Any]]) -> str:
    """The page's text. Its pictures are written to ``pictures``, a folder beside the pages."""
    pictures.mkdir(parents=True, exist_ok=True)
    frames, parts = iter(explorers), []
    for cell in nbformat.read(notebook_path, as_version=4).cells:
        exercise = cell.metadata.get("riskkit", {}).get("exercise")
        if cell.cell_type == "markdown":
            parts.append(re.sub(r"\]\((\w+)\.ipynb[^)]*\)", r"](\1.md)", cell.source))
        elif exercise:
            task = find_task(exercise)
            parts.append(_fenced("python", cell.source.rpartition("\ncheck(")[0].strip()))
            parts += [folded(f"Hint {n}", text) for n, text in enumerate(task.hints, start=1)]
            parts.append(folded("Solution", worked_answer(task)))
        else:
            code = _fenced("python", cell.source)
            draws = any("image/png" in output.get("data", ()) for output in cell.outputs)
            # A reader wants the picture first; an algorithm's code is the point, and stays open.
            parts.append(folded("Code", code) if draws or "start_lesson()" in code else code)
            for number, output in enumerate(cell.outputs):
                parts.append(_shown(output, pictures / f"{cell.id}-{number}.png", frames))
    return "\n\n".join(parts) + "\n"


def _shown(output: NotebookNode, picture: Path, frames: Iterator[dict[str, Any]]) -> str:
    data = output.get("data", {"text/plain": output.get("text", "")})
    if "image/png" in data:
        picture.write_bytes(base64.b64decode(data["image/png"]))
        folder, alt = f"pictures/{picture.parent.name}", output.metadata["image/png"]["alt"]
        source = f"{folder}/{picture.name}"
        # The link opens a wide figure at full size on a phone.
        image = f'<a href="{source}"><img class="figure" src="{source}" alt="{escape(alt)}"></a>'
        explorer = next(frames, {}) if data["text/plain"].startswith("[Explorer") else {}
        return _fenced("{raw} html", _with_slider(image, folder, explorer) if explorer else image)
    if "text/markdown" in data:
        return str(data["text/markdown"])
    if "text/html" in data:
        return _fenced("{raw} html", f'<div class="output">{data["text/html"]}</div>')
    return _fenced("{raw} html", f'<pre class="output">{escape(data["text/plain"])}</pre>')


def _with_slider(image: str, folder: str, explorer: dict[str, Any]) -> str:
    files, captions, start = explorer["files"], explorer["captions"], explorer["start"]
    frames = [[f"{folder}/{file}", text] for file, text in zip(files, captions, strict=True)]
    fixed = "; ".join(explorer["fixed"])
    return (
        f'<div class="explorer" data-frames="{escape(json.dumps(frames))}">'
        f"<label>{escape(explorer['label'])} "
        f'<input type="range" min="0" max="{len(files) - 1}" value="{start}" autocomplete="off">'
        f"<output>{escape(captions[start])}</output></label>{image}"
        + (
            f"<small>Fixed here, and free in the notebook. {escape(fixed)}.</small>"
            if fixed
            else ""
        )
        + "</div>"
    )


def _fenced(language: str, text: str) -> str:
    return f"````{language}\n{text}\n````"
