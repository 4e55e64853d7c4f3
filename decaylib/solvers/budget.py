"""When a search must stop early: at a deadline, or on Ctrl-C."""

from __future__ import annotations

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

from decaylib.items import number


class Budget:
    """A flag that the solvers poll, so that they stop only where their bounds are valid."""

    def __init__(self, seconds: float = math.inf) -> None:
        self.deadline = time.perf_counter() + seconds
        self._interrupt = threading.Event()

    @property
    def interrupted(self) -> bool:
        """Whether Ctrl-C was pressed."""
        return self._interrupt.is_set()

    @property
    def spent(self) -> bool:
        """Whether it is time to stop."""
        return self.interrupted or time.perf_counter() > self.deadline

    def part(self, share: float) -> Budget:
        """Return a budget with a share of the time that is left, which Ctrl-C spends too."""
        part = Budget(share * (self.deadline - time.perf_counter()))
        part._interrupt = self._interrupt
        return part

    @contextmanager
    def catching_interrupt(self) -> Iterator[None]:
        """Make the first Ctrl-C spend the budget. A second one interrupts as usual."""
        if threading.current_thread() is not threading.main_thread():
            yield
            return

        def stop(*_: object) -> None:
            if self.interrupted:
                raise KeyboardInterrupt
            self._interrupt.set()

        previous = signal.signal(signal.SIGINT, stop)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, previous)


@contextmanager
def limited(time_limit: float | None, interruptible: bool) -> Iterator[Budget]:
    """Provide the budget that a user's arguments ask for."""
    seconds = math.inf if time_limit is None else time_limit
    budget = Budget(number("time limit", seconds, 1e-300, math.inf, "a number of seconds above 0"))
    with budget.catching_interrupt() if interruptible else nullcontext():
        yield budget
