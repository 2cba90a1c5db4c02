"""The one way in which riskkit compiles a function."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first call and keep the machine code on disk.

    Division by zero gives inf or NaN as in numpy, so a kernel reports failure by its result.
    """
    return cast(Function, numba.njit(cache=True, error_model="numpy")(function))
