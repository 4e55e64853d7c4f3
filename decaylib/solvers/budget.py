"""When a search must stop early: at a deadline, or on Ctrl-C."""

from __future__ import annotations

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager


class Budget:
    """A flag that the solvers poll, so that they stop only where their bounds are valid."""

    def __init__(self, seconds: float = math.inf) -> None:
        self.deadline = time.perf_counter() + seconds
        self.interrupted = False

    @property
    def spent(self) -> bool:
        """Whether it is time to stop."""
        return self.interrupted or time.perf_counter() > self.deadline

    @contextmanager
    def catching_interrupt(self) -> Iterator[None]:
        """Make the first Ctrl-C spend the budget. A second one interrupts as usual."""
        if threading.current_thread() is not threading.main_thread():
            yield
            return

        def stop(*_: object) -> None:
            if self.interrupted:
                raise KeyboardInterrupt
            self.interrupted = True

        previous = signal.signal(signal.SIGINT, stop)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, previous)
