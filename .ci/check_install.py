"""Install riskkit in a new environment outside the checkout, and use it as a newcomer would.

python .ci/check_install.py wheel    from a wheel built here
python .ci/check_install.py git      from this repository's git URL
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
import urllib.request
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# No UTF-8 locale, and a home folder with a space and an accent in its name.
HOSTILE = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}


def run(*command: object, cwd: Path, settings: dict[str, str] | None = None) -> str:
    words = [str(word) for word in command]
    done = subprocess.run(words, cwd=cwd, env=os.environ | (settings or {}), capture_output=True)
    output = (done.stdout + done.stderr).decode(errors="replace")
    if done.returncode:
        sys.exit(f"{' '.join(words)} failed:\n{output}")
    return output


def install(kind: str, home: Path) -> Path:
    venv.create(home / "env", with_pip=True)
    scripts = home / "env" / ("Scripts" if os.name == "nt" else "bin")
    pip = (scripts / "python", "-m", "pip")
    source = f"git+{ROOT.as_uri()}"
    if kind == "wheel":
        run(*pip, "wheel", "--no-deps", ROOT, cwd=home)
        source = str(next(home.glob("riskkit-*.whl")))
    run(*pip, "install", "--no-compile", "-c", ROOT / "constraints.txt", source, cwd=home)
    return scripts / "riskkit"


def check_lab(riskkit: Path, home: Path) -> None:
    log = home / "lab.log"
    with log.open("wb") as output:
        command = [str(riskkit), "lab", "course", "--no-browser", "--port", "18888"]
        server = subprocess.Popen(command, cwd=home, stdout=output, stderr=output)
    try:
        for _ in range(600):
            text = log.read_text(encoding="utf-8", errors="replace")
            if link := re.search(r"(http://127\.0\.0\.1:\d+)\S*(\?token=\w+)\s", text):
                break
            time.sleep(0.5)
        assert link, text
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        listing = direct.open(f"{link[1]}/api/contents{link[2]}").read().decode()
        assert all(path.name in listing for path in (ROOT / "notebooks").glob("*.ipynb"))
    finally:
        server.terminate()
        server.wait()


def check_commands(riskkit: Path, home: Path) -> None:
    def use(*arguments: str) -> str:
        return run(riskkit, *arguments, cwd=home, settings=HOSTILE)

    assert "gaussian" in use("backtest", "sp500", "--model", "gaussian,t-garch", "--html", "r.html")
    assert "<img" in (home / "r.html").read_text(encoding="utf-8")
    (home / "class.csv").write_text("id,name\n007,Zoé\n", encoding="utf-8")
    use("assign", "03", "--roster", "class.csv", "--out", "hw")
    shutil.copytree(home / "hw" / "students", home / "submissions")
    use("grade", "hw", "submissions")
    assert "Zoé" in (home / "hw" / "grades.csv").read_text(encoding="utf-8")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(prefix="riskkit é ") as folder:
        command = install(sys.argv[1], Path(folder))
        check_lab(command, Path(folder))
        check_commands(command, Path(folder))
    print(f"Installed from {sys.argv[1]}: lab, backtest, assign and grade work.")
