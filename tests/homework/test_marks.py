"""Written answers and the file of marks. No code is handed in, so no kernel starts."""

import nbformat
import pytest

from riskkit import RiskkitError
from riskkit.course.homework._grading import grade


@pytest.fixture
def desk(kit, tmp_path):
    hw, inbox = tmp_path / "hw", tmp_path / "inbox"
    kit.issue(hw, {"007": "Zoé", "008": "Li"})

    class Desk:
        marks = hw / "marks.csv"

        def hand_in(self, student, text, added=None):
            notebook = kit.filled(hw, student, tail_written=text)
            notebook.cells = [cell for cell in notebook.cells if cell.cell_type == "markdown"]
            if added:
                notebook.cells.insert(-1, nbformat.v4.new_markdown_cell(added))
            kit.save(notebook, inbox / f"{student}.ipynb")

        def grade(self):
            return {result.student.id: result for result in grade(hw, inbox).results}

    desk = Desk()
    desk.hand_in("007", "=1+1, I think")
    desk.grade()
    return desk


def test_answers_are_listed_as_text(kit, desk):
    (row,) = kit.rows(desk.marks)
    assert (row["student"], row["exercise"], row["answer"]) == ("007", "tail", "'=1+1, I think")


def test_prose_in_an_added_cell_counts(desk):
    desk.hand_in("008", "First.", added="Second.")
    assert desk.grade()["008"].scores[1].written == "First.\n\nSecond."


def test_marks_survive_a_spreadsheet_and_a_late_submission(kit, desk):
    ref = kit.rows(desk.marks)[0]["ref"]
    saved = f"student;name;exercise;mark;comment;ref;seen by\r\n7;Zoé;tail;1,5;- short;{ref};TA\r\n"
    desk.marks.write_text(saved, encoding="utf-16")
    assert (desk.grade()["007"].total, desk.grade()["007"].status) == (1.5, "graded")
    assert desk.marks.read_text(encoding="utf-16") == saved.replace("\r", "")

    desk.hand_in("008", "Late.")
    desk.grade()
    results = desk.grade()
    assert (results["007"].total, results["008"].status) == (1.5, "to mark")
    assert results["007"].scores[1].by_hand.comment == "- short"
    assert kit.rows(desk.marks)[0]["seen by"] == "TA"
    assert desk.marks.with_name("marks-backup-1.csv").exists()


def test_a_rewritten_answer_keeps_its_mark_and_is_flagged(kit, desk):
    desk.marks.write_bytes(desk.marks.read_bytes().replace(b"tail,2,,", b"tail,2,2,"))
    desk.hand_in("007", "Something else.")
    for _ in range(2):
        result = desk.grade()["007"]
        assert (result.total, result.status) == (
            2,
            "graded; tail was rewritten after it was marked",
        )
    assert kit.rows(desk.marks)[0]["answer"] == "Something else."


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (b"tail,2,,", b"tail,2,3,", "line 2: the mark is '3'"),
        (b"tail,2,,", b"tail,2,nan,", "number from 0 to 2"),
        (b"tail,2,,", b"tail,2,1,5,", "shifted"),
        (b"tail,", b"tale,", "no written answer"),
        (b"007,", b"008,", "ref is that of 007"),
        (b",mark,", b",note,", "must have the columns"),
    ],
)
def test_a_slip_is_named_and_the_file_is_left_alone(desk, old, new, words):
    slipped = desk.marks.read_bytes().replace(old, new)
    desk.marks.write_bytes(slipped)
    with pytest.raises(RiskkitError, match=words):
        desk.grade()
    assert desk.marks.read_bytes() == slipped
