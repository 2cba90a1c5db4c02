"""Time to issue and grade homework on lessons 03 and 04, beside plain nbclient.

    python benchmarks/grading.py            # classes of 30 and 300
    python benchmarks/grading.py 10 --jobs 4

Every student hands in the solutions. nbclient only runs a few of the same notebooks, one after
another, and marks nothing: it shows what a kernel costs.
"""

import argparse
import platform
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import nbformat
from joblib import cpu_count
from nbclient import NotebookClient

from riskkit.course.homework._assigning import assign
from riskkit.course.homework._catalogue import gather
from riskkit.course.homework._grading import grade

LESSONS = ["03", "04"]


def timed(function: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    result = function()
    return time.perf_counter() - start, result


def hand_in(copies: list[Path], folder: Path) -> None:
    solutions = {task.id: getattr(task, "solution", "") for task in gather(LESSONS)}
    folder.mkdir()
    for path in copies:
        notebook = nbformat.read(path, as_version=4)
        for cell in notebook.cells:
            if cell.metadata.riskkit.role == "answer":
                cell.source = solutions[cell.metadata.riskkit.exercise]
        nbformat.write(notebook, folder / path.name)


def run_plainly(paths: list[Path]) -> None:
    for path in paths:
        notebook = nbformat.read(path, as_version=4)
        NotebookClient(notebook, extra_arguments=["--IPKernelApp.log_level=ERROR"]).execute()


def measure(students: int, jobs: int | None, folder: Path) -> str:
    homework, submissions = folder / "hw", folder / "submissions"
    roster = {f"{number:04d}": "" for number in range(students)}
    issuing, issued = timed(lambda: assign(LESSONS, roster, homework))
    hand_in(issued.written, submissions)
    grading, graded = timed(lambda: grade(homework, submissions, jobs=jobs))
    if (graded.summary["success rate"] < 1).any():
        raise SystemExit(f"The solutions did not earn full marks:\n{graded.summary}")
    regrading, _ = timed(lambda: grade(homework, submissions, jobs=jobs))
    few = sorted(submissions.iterdir())[:3]
    plain, _ = timed(lambda: run_plainly(few))
    seconds = [issuing, grading, regrading, grading / students, plain / len(few)]
    megabytes = (homework / "key.json").stat().st_size / 1e6
    return f"| {students} | {' | '.join(f'{s:.1f} s' for s in seconds)} | {megabytes:.1f} MB |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sizes", nargs="*", type=int, default=[30, 300])
    parser.add_argument("--jobs", type=int)
    options = parser.parse_args()
    print(f"{platform.platform()}, {cpu_count()} cores, Python {platform.python_version()}\n")
    print(
        "| Students | Assign | Grade | Grade again | Per notebook | nbclient, per notebook | Key |"
    )
    print("|---|---|---|---|---|---|---|")
    for students in options.sizes:
        with tempfile.TemporaryDirectory() as folder:
            print(measure(students, options.jobs, Path(folder)), flush=True)


if __name__ == "__main__":
    main()
