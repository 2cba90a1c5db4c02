"""Add up the CPU time that numba spends compiling."""

import time
from typing import Any

from numba.core import event


class CompileClock(event.Listener):
    def __init__(self) -> None:
        self.seconds, self._depth = 0.0, 0  # a kernel compiles the kernels that it calls
        event.register("numba:compile", self)

    def on_start(self, _event: Any) -> None:
        self.seconds -= 0 if self._depth else time.process_time()
        self._depth += 1

    def on_end(self, _event: Any) -> None:
        self._depth -= 1
        self.seconds += 0 if self._depth else time.process_time()
