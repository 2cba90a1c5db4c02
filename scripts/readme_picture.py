"""Film lesson 03's first explorer in JupyterLab, for the README. Needs the test extra."""

import io
import runpy
import tempfile
from pathlib import Path

from PIL import Image

ROOT = Path(__file__).resolve().parent.parent

if __name__ == "__main__":
    harness = runpy.run_path(str(ROOT / "tests" / "browser" / "conftest.py"))
    with (
        harness["chromium"]() as browser,
        tempfile.TemporaryDirectory() as home,
        harness["running_lab"](browser, Path(home)) as lab,
    ):
        lab.page.set_viewport_size({"width": 1340, "height": 1000})
        lab.open("03_backtesting.ipynb")
        lab.run_all()
        explorer, frames = lab.explorers.first, []
        for key in 2 * ["ArrowRight"] + 5 * ["ArrowLeft"] + 3 * ["ArrowRight"]:
            lab.nudge(explorer, key)
            lab.page.wait_for_timeout(500)
            frames.append(Image.open(io.BytesIO(explorer.screenshot())).convert("RGB"))
    target = ROOT / "docs" / "explorer.gif"
    frames[-1].save(target, save_all=True, append_images=frames[:-1], duration=900, loop=0)
