"""From a key press on a slider to the new picture, timed inside JupyterLab's page in Chromium."""

import json
import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import nbformat
import psutil

from benchmarks._measure import ROOT
from benchmarks._report import duration, megabytes, table, times
from tests.browser.conftest import Lab, chromium, running_lab

LESSONS = ("02", "07", "12")  # the main method of each of the first three parts
_RIVALS = f"""
import sys; sys.path.append({str(ROOT)!r})
from benchmarks._in_kernel import show_rivals; show_rivals()
"""
# Milliseconds between presses. A student who looks at a picture gives time to draw the next.
_PAUSES = {"new": 100, "ahead": 600, "plain": 100}
_PRESS = """async (box, key) => {
    const painted = () => new Promise(requestAnimationFrame);
    const before = box.querySelector("img").src, began = performance.now();
    box.querySelector(".noUi-handle").dispatchEvent(new KeyboardEvent("keydown", {key}));
    while (performance.now() - began < 20000) {
        await painted();
        const picture = box.querySelector("img");
        if (picture && picture.src !== before && picture.complete && picture.naturalWidth) {
            await painted();
            return (performance.now() - began) / 1000;
        }
    }
    throw new Error("the picture did not change");
}"""


def run(quick: bool) -> None:
    print("Wall time, the median of up to four stops of each explorer's first slider.\n")
    seconds: dict[str, list[float]] = {}
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home,
        chromium() as browser,
        running_lab(browser, Path(home)) as lab,
    ):
        for number in LESSONS[: 1 if quick else None]:
            seconds |= _lesson(lab, number)
        server = _server_memory(lab)
        version = browser.version
    seconds["**Median**"] = [statistics.median(c) for c in zip(*seconds.values(), strict=True)]
    table(
        ("Explorer", "`interactive`", "New frame", "Ratio", "Drawn ahead", "Ratio"),
        (
            (name, duration(plain), *_beside(new, plain), *_beside(ahead, plain))
            for name, (new, ahead, plain) in seconds.items()
        ),
    )
    print(f"Chromium {version}, headless. The JupyterLab server held {megabytes(server)}.")


def _beside(ours: float, plain: float) -> tuple[str, str]:
    return duration(ours), times(plain / ours)


def _lesson(lab: Lab, number: str) -> Iterator[tuple[str, list[float]]]:
    path = next(lab.folder.glob(f"{number}_*.ipynb"))
    notebook = nbformat.read(path, as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell(_RIVALS))
    nbformat.write(notebook, path)
    lab.open(path.name)
    lab.run_all()
    for index, plan in enumerate(json.loads(lab.page.locator(".rival-plans").text_content())):
        yield f"{number} `{plan['name']}`", [_slide(lab, index, kind, plan) for kind in _PAUSES]
    lab.save(path.name)  # or the browser would ask before leaving


def _slide(lab: Lab, index: int, kind: str, plan: dict[str, Any]) -> float:
    box = lab.page.locator(f".rival-{index}-{kind}")
    box.locator("img").scroll_into_view_if_needed()
    lab.page.wait_for_timeout(300)
    seconds = []
    for _ in range(plan["steps"]):
        seconds.append(box.evaluate(_PRESS, plan["key"]))
        lab.page.wait_for_timeout(_PAUSES[kind])
    # Nothing is drawn ahead until the first move shows a direction.
    return statistics.median(seconds[1:] or seconds if kind == "ahead" else seconds)


def _server_memory(lab: Lab) -> int:
    children = psutil.Process().children()
    return next(p for p in children if str(lab.folder) in p.cmdline()).memory_info().rss
