"""Tables, units, and the description of the machine."""

import platform
import re
from collections.abc import Iterable, Sequence
from importlib import metadata
from pathlib import Path

import psutil
from joblib import cpu_count

_LIBRARIES = (
    *("riskkit", "numpy", "scipy", "pandas", "numba", "matplotlib", "jupyterlab", "ipywidgets"),
    *("hmmlearn", "arch", "QuantLib", "pyfeng"),
)


class Disagreement(Exception):
    """riskkit and a peer gave different answers, so their times cannot be compared."""


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print each row as soon as it is measured."""
    print(f"| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |")
    print()


def duration(seconds: float) -> str:
    value, unit = (seconds, "s") if seconds >= 0.9995 else (1000 * seconds, "ms")
    return f"{value:.0f} {unit}" if value >= 9.95 else f"{value:.2g} {unit}"


def times(ratio: float) -> str:
    return f"{ratio:,.0f}×" if ratio >= 20 else f"{ratio:.1f}×"


def megabytes(size: float) -> str:
    return f"{size / 1e6:,.0f} MB"


def machine() -> str:
    info = Path("/proc/cpuinfo")
    named = info.exists() and re.search(r"model name\s*: (.*)", info.read_text(encoding="utf-8"))
    versions = [f"{name} {_version(name)}" for name in _LIBRARIES]
    return (
        f"{named[1] if named else platform.processor()}, {cpu_count()} cores, "
        f"{psutil.virtual_memory().total / 1e9:.0f} GB, {platform.system()} {platform.machine()}. "
        f"Load at the start: {psutil.getloadavg()[0]:.1f}.\n"
        f"Python {platform.python_version()}, {', '.join(versions)}."
    )


def _version(name: str) -> str:
    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        return "absent"
