"""The clock, the memory limit and the progress line of one solve."""

import math
import sys
import time
from collections.abc import Callable

_QUIET_SECONDS = 1.0
_REFRESH_SECONDS = 0.25


class Stop(Exception):
    """Ends a search early. The message is the reason."""


class Monitor:
    """Solvers call `check` every few milliseconds, and before they allocate much."""

    def __init__(self, time_limit: float = math.inf, memory_limit: float = math.inf) -> None:
        self.time_limit = time_limit
        self.memory_limit = memory_limit  # MiB
        self.interrupted = False
        self.visible = False  # whether to show progress
        self.grace = 0.0  # seconds by which a stop may be put off, while there is no design to return
        self.held = 0  # bytes that outlive the step under way
        self.states = 0
        self.largest_front = 0
        self.describe: Callable[[], str] = lambda: "preparing"
        self._started = time.perf_counter()
        self._shown = 0.0

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    def check(self, working_bytes: float = 0) -> None:
        seconds = self.seconds
        if self.interrupted and seconds >= self.grace:
            raise Stop("an interrupt")
        if seconds >= max(self.time_limit, self.grace):
            raise Stop(f"the time limit of {self.time_limit:g} s")
        if self.held + working_bytes > self.memory_limit * 2**20:
            raise Stop(f"the memory limit of {self.memory_limit:g} MiB")
        if self.visible and seconds > max(_QUIET_SECONDS, self._shown + _REFRESH_SECONDS):
            self._shown = seconds
            print(f"\r{seconds:.0f} s: {self.describe()}\x1b[K", end="", file=sys.stderr, flush=True)

    def count(self, front: int) -> None:
        self.states += front
        self.largest_front = max(self.largest_front, front)

    def clear(self) -> None:
        if self._shown:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)
