"""The one way that work leaves the main thread."""

import threading
import weakref
from collections import deque
from collections.abc import Callable, Generator
from dataclasses import replace
from typing import Any

from qtpy.compat import isalive
from qtpy.QtCore import QObject, QTimer, Signal

from ..core.progress import WATCHER, Progress, Report
from .cautions import hearing
from .garbage import freeze_for, let_go

POLL_MILLISECONDS = 30


class CancelledError(Exception):
    """Raised in a worker, from its progress callback, to unwind it."""


class Job:
    """Work on its own thread. It emits no signals, so nothing breaks if its runner is deleted first."""

    def __init__(self, work: Callable[[Report], Any], runner: QObject, after: threading.Thread | None) -> None:
        self.reports: deque[Progress] = deque()
        self.cautions: list[str] = []
        self.result: Any = None
        self.error: Exception | None = None
        self.is_cancelled = False
        self._runner = weakref.ref(runner)
        self.thread = threading.Thread(target=self._run, args=(work, after), name="halftone-job")
        self.thread.start()

    def _run(self, work: Callable[[Report], Any], earlier: threading.Thread | None) -> None:
        WATCHER.set(self._stop_if_cancelled)  # lazy chunks have no progress callback, and ask this instead
        try:
            if earlier is not None:
                earlier.join()  # a cancelled job is still unwinding, and they must not pile up
            self._report(Progress(0.0, "starting"))
            with hearing() as self.cautions:
                self.result = work(self._report)
        except Exception as error:
            self.error = None if self.is_cancelled else error

    def _stop_if_cancelled(self) -> None:
        runner = self._runner()
        self.is_cancelled |= runner is None or not isalive(runner) or not threading.main_thread().is_alive()
        if self.is_cancelled:
            raise CancelledError

    def _report(self, progress: Progress) -> None:
        self._stop_if_cancelled()
        self.reports.append(replace(progress, preview=None))  # a preview is valid only now, and holds the whole run


class JobRunner(QObject):
    """Runs one job at a time, and turns its reports into signals on the main thread."""

    progressed = Signal(object)
    cautioned = Signal(object)
    failed = Signal(object)
    busy_changed = Signal(bool)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._job: Job | None = None
        self._steps: Generator[None, None, None] | None = None
        self._last_thread: threading.Thread | None = None
        self._timer = QTimer(self)
        self._timer.setInterval(POLL_MILLISECONDS)
        self._timer.timeout.connect(self._step)

    @property
    def is_busy(self) -> bool:
        return self._job is not None

    def start(self, work: Callable[[Report], Any], on_done: Callable[[Any], object]) -> None:
        """Call ``work(report)`` on a thread and then ``on_done(result)`` here. Any earlier job is cancelled.

        If ``on_done`` is a generator, the window gets a turn wherever it yields.
        """
        if self._job is not None:
            self._job.is_cancelled = True
        freeze_for(self)
        self._job = Job(work, self, self._last_thread)
        self._steps, self._last_thread = self._course(self._job, on_done), self._job.thread
        self._timer.start()
        self.busy_changed.emit(True)

    def cancel(self) -> None:
        """Give up the job at once. Its thread ends at its next report, and its result is dropped."""
        if self._job is not None:
            self._job.is_cancelled = True
            self._stop()

    def _stop(self) -> None:
        self._job = self._steps = None
        self._timer.stop()
        self.busy_changed.emit(False)
        if not self.is_busy:
            let_go(self)

    def _course(self, job: Job, on_done: Callable[[Any], object]) -> Generator[None, None, None]:
        while True:
            has_ended = not job.thread.is_alive()
            if reports := [job.reports.popleft() for _ in range(len(job.reports))]:
                self.progressed.emit(reports)
            if has_ended:
                break
            yield
        if job.is_cancelled:
            return
        self.cautioned.emit(job.cautions)
        if job.error is not None:
            self.failed.emit(job.error)
        elif isinstance(steps := on_done(job.result), Generator):
            yield from steps

    def _step(self) -> None:
        steps, goes_on = self._steps, False
        if steps is None or steps.gi_running:  # type: ignore[attr-defined]
            return
        try:
            goes_on = next(steps, StopIteration) is not StopIteration
        finally:
            if self._steps is steps and goes_on:
                self._timer.start()  # the pause counts from the end of a step, however long that took
            elif self._steps is steps:
                self._stop()
