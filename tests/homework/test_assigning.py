import json
import re
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskkit import DataWarning, RiskkitError, RiskkitWarning
from riskkit.course.homework import Answer, Problem
from riskkit.course.homework._assigning import assign, new_key, with_students
from riskkit.course.homework._catalogue import gather
from riskkit.course.homework._in_notebook import _unpack
from riskkit.course.homework._key import file_stem, read_key
from riskkit.course.homework._marking import mark
from riskkit.course.homework._packing import pack
from riskkit.course.homework._roster import read_roster
from riskkit.course.homework._student_notebook import setup_code

DOCS = Path(__file__).parents[2] / "docs" / "instructors.md"


def roster_of(tmp_path, content):
    path = tmp_path / "class.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_roster(path)


@pytest.mark.parametrize(
    "content",
    [
        "id,name\n007,Zoé Li\n",
        "Risk, term 2\n\n Student ID ;Full name;Group\r\n007;Zoé Li;B\r\n;;\r\n".encode("utf-16"),
        "\ufeffNom\tPrénom\tN° étudiant\nLi\tZoé\t007\n",
        "First name,Last name,ID number,Email address\nZoé,Li,\u200e007,z@example.org\n",
    ],
)
def test_rosters_as_spreadsheets_save_them(tmp_path, content):
    assert roster_of(tmp_path, content) == {"007": "Zoé Li"}


@pytest.mark.parametrize("footer", ["Total: 1", "-----", "Exported on 3 May at noon"])
def test_a_footer_is_no_student(tmp_path, footer):
    with pytest.warns(DataWarning, match="line 3"):
        assert roster_of(tmp_path, f"id\n007\n{footer}\n") == {"007": ""}


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("id\nab\n7\nAB\n", "'ab' on line 2 and 'AB' on line 4"),
        ("id\na/b\na_b\n", "share a file name"),
        ("id,name\n,Li\n", "line 2: the id is empty"),
        ("id,name\n1.23457E+11,Li\n", "rounded"),
        ("id,name\n1,Li,Zoé\n2,Bo\n", "more cells"),
        ("007,Li\n008,Bo\n", "no column of ids"),
        ("id,name\n", "no students"),
    ],
)
def test_a_bad_roster_is_explained(tmp_path, content, words):
    with pytest.raises(RiskkitError, match=words):
        roster_of(tmp_path, content)


@given(st.text(min_size=1) | st.sampled_from(["..", "../x", "C:\\x", "/etc/x", "NUL", "con.a"]))
def test_no_id_leads_outside_the_folder(student):
    stem = file_stem(student)
    assert not re.search(r'[/\\:*?"<>|\0]|^\.|\.$|^(con|nul)(\.|$)', stem, re.IGNORECASE)


@given(st.lists(st.floats(), min_size=1, max_size=9))
def test_data_reaches_the_notebook_exactly(numbers):
    series = pd.Series(numbers, pd.bdate_range("2020-01-01", periods=len(numbers)), name="x")
    frame, array, other = _unpack(pack([series.to_frame(), np.array([numbers]), {1: (2j, "é")}]))
    np.testing.assert_array_equal(frame["x"], numbers)
    np.testing.assert_array_equal(array, [numbers])
    assert (frame.index == series.index).all()
    assert other == {1: (2j, "é")}


def test_a_late_student_changes_nothing_else(kit, tmp_path):
    first = kit.issue(tmp_path, ["007"])
    mine = tmp_path / "students" / "007.ipynb"
    nbformat.validate(nbformat.read(mine, as_version=4))
    mine.write_text("edited", encoding="utf-8")
    issued = assign([], {"../late": "", "007": ""}, tmp_path)
    assert issued.written == [tmp_path / "students" / "_._late.ipynb"]
    assert mine.read_text(encoding="utf-8") == "edited"
    assert read_key(tmp_path).students[0] == first.students[0]


def test_a_version_depends_on_the_secret_and_the_id(kit, tmp_path):
    same = [kit.issue(tmp_path / name, ["a", "b"]).students for name in "xy"]
    fresh = assign([str(kit.file)], {"a": ""}, tmp_path / "z").key.students
    assert same[0] == same[1]
    assert same[0][1].versions["mean"] != same[0][0].versions["mean"] != fresh[0].versions["mean"]


def test_nothing_is_overwritten(kit, tmp_path):
    kit.issue(tmp_path, ["007"])
    (tmp_path / "students" / "9.ipynb").write_text("mine", encoding="utf-8")
    key = (tmp_path / "key.json").read_bytes()
    for sources, student, words in [
        (["03"], "8", "already holds"),
        ([], "9", "already there"),
        ([], "7", "dropped its zeros"),
    ]:
        with pytest.raises(RiskkitError, match=words):
            assign(sources, {student: ""}, tmp_path)
    assert (tmp_path / "key.json").read_bytes() == key


def test_students_are_redrawn_until_they_differ():
    few = Problem(
        id="few",
        title="Few",
        statement="",
        draw=lambda rng: {"x": rng.integers(4) + 0.5},
        answers={"y": Answer("x")},
        expected=lambda x: {"y": x},
        solution="y = x",
    )
    key = with_students(new_key([], [few], "hw", "s"), [few], dict.fromkeys("abcd", ""))
    assert {s.versions["few"].expected["y"] for s in key.students} == {0.5, 1.5, 2.5, 3.5}
    with pytest.raises(RiskkitError, match="a classmate had the same answers"):
        with_students(key, [few], {"e": ""})


def test_the_light_check_knows_forms_and_one_example(kit, tmp_path, capsys):
    key, space = kit.issue(tmp_path, ["a"]), {}
    exec(setup_code(key.items, key.students[0]), space)
    space |= {"my_mean": [1, 2], "my_std": 2.5, "my_k": 4, "my_span": np.max}
    for item in key.items:
        space["check_form"](item.id)
    remarks = ["must be a number", "not between 0 and 1", "choose one", "not answered", "right on"]
    lines = capsys.readouterr().out.splitlines()
    assert all(words in line for words, line in zip(remarks, lines, strict=True))
    assert _unpack(space["_FORMS"]["span"][0]["example"])[1] == 3


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda key: key.update(format=2), "Upgrade riskkit"),
        (lambda key: key["items"][0]["parts"][0].update(rtol=np.inf), "must be finite"),
        (lambda key: key.pop("format"), "no format number"),
        (lambda key: key["items"][0]["parts"][0].update(rtol="1%"), r"parts\[0\].rtol"),
        (lambda key: key["students"][0]["versions"].pop("tail"), "answers of a to tail"),
    ],
)
def test_a_key_that_cannot_be_used_says_why(kit, tmp_path, change, words):
    kit.issue(tmp_path, ["a"])
    key = json.loads((tmp_path / "key.json").read_bytes())
    change(key)
    (tmp_path / "key.json").write_text(json.dumps(key), encoding="utf-8")
    with pytest.raises(RiskkitError, match=words):
        read_key(tmp_path)


def test_what_can_be_named(tmp_path):
    assert [task.id for task in gather(["3"])] == ["hw-power-of-kupiec", "hw-planted-fault"]
    with pytest.warns(RiskkitWarning, match="same for everyone"):
        assert len(gather(["jarque-bera", "hw-two-tails"])) == 2
    (tmp_path / "bad.py").write_text("\n1 / 0", encoding="utf-8")
    for sources, words in [
        (["03", "hw-planted-fault"], "twice"),
        (["hw-two-tail"], "Did you mean"),
        ([str(tmp_path / "bad.py")], r"bad.py, line 2"),
    ]:
        with pytest.raises(RiskkitError, match=words):
            gather(sources)


def test_the_exercise_in_the_docs_works_as_printed(kit, tmp_path, monkeypatch):
    text = DOCS.read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    for name, language in [("mine.py", "python"), ("class.csv", "text")]:
        Path(name).write_text(re.search(rf"```{language}\n(.*?)```", text, re.S)[1], "utf-8")
    assert kit.run(*re.search(r"`riskkit (assign mine.py.*?)`", text)[1].split()) == 0
    key, space = read_key(Path("hw2")), {}
    version = key.students[0].versions["worst-stretch"]
    exec(f"{setup_code(key.items, key.students[0])}\n{version.code}", space)
    exec(gather(["mine.py"])[0].solution, space)
    assert mark(key.items[0], version, space)[0].points == 2
    (wrong,) = mark(key.items[0], version, {"my_worst": -space["returns"].min()})
    assert wrong.mistake == "This is the worst single day."
