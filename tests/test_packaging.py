import runpy
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import riskkit as rk

ROOT = Path(__file__).parent.parent
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def test_environment_yml_is_in_step_with_pyproject():
    listed = yaml.safe_load((ROOT / "environment.yml").read_text(encoding="utf-8"))["dependencies"]
    on_conda_forge = [name.replace("arch>", "arch-py>") for name in PROJECT["dependencies"]]
    python = "python" + PROJECT["requires-python"]
    assert listed == [python, *on_conda_forge, "pip", {"pip": ["."]}]


def test_every_dependency_is_pinned_within_its_range():
    lines = (ROOT / "constraints.txt").read_text(encoding="utf-8").splitlines()
    pins = [Requirement(line) for line in lines if not line.startswith("#")]
    pinned = {canonicalize_name(pin.name): str(pin.specifier)[2:] for pin in pins}
    extras = [name for group in PROJECT["optional-dependencies"].values() for name in group]
    for wanted in map(Requirement, PROJECT["dependencies"] + extras):
        assert pinned[canonicalize_name(wanted.name)] in wanted.specifier


def test_versions_agree():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert rk.__version__ == PROJECT["version"] == citation["version"]


@pytest.mark.parametrize("version", [(3, 10, 13), (3, 14, 0)])
def test_an_unsupported_python_gets_a_clear_message(version, monkeypatch):
    main = runpy.run_path(str(ROOT / "run.py"))["main"]
    with monkeypatch.context() as patch, pytest.raises(SystemExit, match=r"needs Python 3\.11"):
        patch.setattr(sys, "version_info", version)
        main(["lab"])


def test_importing_loads_nothing_heavy():
    code = "import sys, riskkit; print({'numpy', 'pandas', 'numba'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
