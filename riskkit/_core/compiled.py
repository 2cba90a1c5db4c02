"""The one way in which riskkit compiles a function."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from riskkit._core.errors import RiskkitWarning, warn

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first call and keep the machine code on disk.

    Division by zero gives inf or NaN as in numpy, so a kernel reports failure by its result.
    """
    try:
        return cast(Function, numba.njit(cache=True, error_model="numpy")(function))
    except RuntimeError:  # neither the package's folder nor the user's can be written
        _warn_once()
        return cast(Function, numba.njit(error_model="numpy")(function))


@functools.cache
def _warn_once() -> None:
    warn(
        "There is nowhere to keep compiled code, so each start will compile it again. "
        "Set NUMBA_CACHE_DIR to a folder that you can write.",
        RiskkitWarning,
    )
