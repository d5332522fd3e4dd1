"""The one way that work leaves the main thread."""

import threading
import weakref
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from qtpy.compat import isalive
from qtpy.QtCore import QObject, QTimer, Signal

from ..core.progress import Progress, Report

POLL_MILLISECONDS = 30


class CancelledError(Exception):
    """Raised in a worker, from its progress callback, to unwind it."""


class Job:
    """Work on its own thread. It emits no signals, so nothing breaks if its runner is deleted first."""

    def __init__(self, work: Callable[[Report], Any], runner: QObject, after: threading.Thread | None) -> None:
        self.reports: deque[Progress] = deque()
        self.result: Any = None
        self.error: Exception | None = None
        self.is_cancelled = False
        self._runner = weakref.ref(runner)
        self.thread = threading.Thread(target=self._run, args=(work, after), name="halftone-job")
        self.thread.start()

    def _run(self, work: Callable[[Report], Any], earlier: threading.Thread | None) -> None:
        try:
            if earlier is not None:
                earlier.join()  # a cancelled job is still unwinding, and they must not pile up
            self._report(Progress(0.0, "starting"))
            self.result = work(self._report)
        except Exception as error:
            self.error = None if self.is_cancelled else error

    def _report(self, progress: Progress) -> None:
        runner = self._runner()
        self.is_cancelled |= runner is None or not isalive(runner) or not threading.main_thread().is_alive()
        if self.is_cancelled:
            raise CancelledError
        self.reports.append(replace(progress, preview=None))  # a preview is valid only now, and holds the whole run


class JobRunner(QObject):
    """Runs one job at a time, and turns its reports into signals on the main thread."""

    progressed = Signal(object)
    failed = Signal(object)
    busy_changed = Signal(bool)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._current: tuple[Job, Callable[[Any], object]] | None = None
        self._last_thread: threading.Thread | None = None
        self._timer = QTimer(self)
        self._timer.setInterval(POLL_MILLISECONDS)
        self._timer.timeout.connect(self._poll)

    @property
    def is_busy(self) -> bool:
        return self._current is not None

    def start(self, work: Callable[[Report], Any], on_done: Callable[[Any], object]) -> None:
        """Call ``work(report)`` on a thread and then ``on_done(result)`` here. Any earlier job is cancelled."""
        if self._current is not None:
            self._current[0].is_cancelled = True
        job = Job(work, self, self._last_thread)
        self._current, self._last_thread = (job, on_done), job.thread
        self._timer.start()
        self.busy_changed.emit(True)

    def cancel(self) -> None:
        """Give up the job at once. Its thread ends at its next report, and its result is dropped."""
        if self._current is not None:
            self._current[0].is_cancelled = True
            self._stop()

    def _stop(self) -> None:
        self._current = None
        self._timer.stop()
        self.busy_changed.emit(False)

    def _poll(self) -> None:
        if (current := self._current) is None:
            return
        job, on_done = current
        if job.thread.is_alive():
            if reports := [job.reports.popleft() for _ in range(len(job.reports))]:
                self.progressed.emit(reports)
            return
        try:
            if job.reports:
                self.progressed.emit(list(job.reports))
            if job.error is not None:
                self.failed.emit(job.error)
            elif not job.is_cancelled:
                on_done(job.result)
        finally:
            if self._current is current:
                self._stop()
