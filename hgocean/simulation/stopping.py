"""Deciding, on all ranks alike, when to write a checkpoint and when to stop early."""

import contextlib
import enum
import signal
import threading
import time
from collections.abc import Iterator

from decomposition.ranks import Ranks
from hgocean.config.settings import Checkpoint
from hgocean.units import SECONDS_PER_DAY

STOP_SIGNALS = (signal.SIGTERM, signal.SIGUSR1, signal.SIGINT)


class Next(enum.IntEnum):
    STEP = 0
    CHECKPOINT = 1
    STOP = 2


class Watch:
    def __init__(self, settings: Checkpoint, ranks: Ranks) -> None:
        self._settings, self._ranks = settings, ranks
        self._began = self._last_checkpoint = time.monotonic()
        self._signalled = False

    @contextlib.contextmanager
    def catching_signals(self) -> Iterator[None]:
        """A signal then only asks for a stop at the end of the step. A second Ctrl-C interrupts at once."""

        def note(number: int, frame: object) -> None:
            if number == signal.SIGINT and self._signalled:
                raise KeyboardInterrupt
            self._signalled = True

        on_main_thread = threading.current_thread() is threading.main_thread()
        before = {number: signal.signal(number, note) for number in STOP_SIGNALS if on_main_thread}
        try:
            yield
        finally:
            for number, handler in before.items():
                signal.signal(number, signal.SIG_DFL if handler is None else handler)

    def decide(self, before: int, now: int) -> Next:
        """After the step from `before` to `now`. Collective."""
        settings, wall, wish = self._settings, time.monotonic(), Next.STEP
        period = round(settings.days * SECONDS_PER_DAY) if settings.days else None
        if wall - self._last_checkpoint > 60 * settings.minutes or (
            period and now // period > before // period
        ):
            wish = Next.CHECKPOINT
        if self._signalled or wall - self._began > 60 * (settings.stop_after_minutes or float("inf")):
            wish = Next.STOP
        agreed = Next(int(self._ranks.largest(wish)))
        if agreed:
            self._last_checkpoint = wall
        return agreed
