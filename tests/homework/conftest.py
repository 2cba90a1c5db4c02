import csv
from pathlib import Path
from types import SimpleNamespace

import nbformat
import pytest

from riskkit.cli import main
from riskkit.course.homework._assigning import assign
from riskkit.course.homework._catalogue import gather

QUESTIONS = str(Path(__file__).with_name("stored") / "questions.txt")


@pytest.fixture(scope="session")
def kit(tmp_path_factory):
    """A small homework of every kind of exercise, and ways to fill it in."""
    file = tmp_path_factory.mktemp("author") / "questions.py"
    file.write_bytes(Path(QUESTIONS).read_bytes())
    solutions = {task.id: getattr(task, "solution", "") for task in gather([str(file)])}

    def issue(folder, ids):
        roster = ids if isinstance(ids, dict) else dict.fromkeys(ids, "")
        return assign([str(file)], roster, folder, secret="a secret").key

    def filled(folder, student, solved=True, **sources):
        """The student's notebook. ``mean_answer="..."`` replaces the cell ``mean--answer``."""
        notebook = nbformat.read(folder / "students" / f"{student}.ipynb", as_version=4)
        for cell in notebook.cells:
            if solved and cell.metadata.riskkit.role == "answer":
                cell.source = solutions[cell.metadata.riskkit.exercise]
            cell.source = sources.get(cell.id.replace("--", "_"), cell.source)
        return notebook

    def save(notebook, path):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(nbformat.writes(notebook), encoding="utf-8")

    def rows(path):
        with path.open(encoding="utf-8-sig", newline="") as lines:
            return list(csv.DictReader(lines))

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return stop.value.code

    return SimpleNamespace(
        file=file, solutions=solutions, issue=issue, filled=filled, save=save, rows=rows, run=run
    )
