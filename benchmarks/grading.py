"""Time to issue and grade homework on lessons 03 and 04, beside plain nbclient.

Every student hands in the solutions. nbclient only runs a few of the same notebooks, one after
another, and marks nothing: it shows what a kernel costs.
"""

import tempfile
import time
from functools import partial
from pathlib import Path

import nbformat
from joblib import cpu_count
from nbclient import NotebookClient

from benchmarks._measure import timed
from benchmarks._report import Disagreement, table
from riskkit.course.homework._assigning import assign
from riskkit.course.homework._catalogue import gather
from riskkit.course.homework._grading import grade

LESSONS = ["03", "04"]
wall_time = partial(timed, clock=time.perf_counter)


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


def measure(students: int, folder: Path) -> tuple[object, ...]:
    homework, submissions = folder / "hw", folder / "submissions"
    roster = {f"{number:04d}": "" for number in range(students)}
    issuing, issued = wall_time(lambda: assign(LESSONS, roster, homework))
    hand_in(issued.written, submissions)
    grading, graded = wall_time(lambda: grade(homework, submissions))
    if (graded.summary["success rate"] < 1).any():
        raise Disagreement(f"The solutions did not earn full marks:\n{graded.summary}")
    regrading, _ = wall_time(lambda: grade(homework, submissions))
    few = sorted(submissions.iterdir())[:3]
    plain, _ = wall_time(lambda: run_plainly(few))
    seconds = [issuing, grading, regrading, grading / students, plain / len(few)]
    megabytes = (homework / "key.json").stat().st_size / 1e6
    return students, *(f"{s:.1f} s" for s in seconds), f"{megabytes:.1f} MB"


def run(quick: bool, students: int = 30) -> None:
    print(f"Homework on lessons 03 and 04, in wall time. Cores: {cpu_count()}.\n")
    header = ("Students", "Assign", "Grade", "Grade again", "Per notebook", "nbclient, each", "Key")
    with tempfile.TemporaryDirectory() as folder:
        table(header, [measure(4 if quick else students, Path(folder))])
