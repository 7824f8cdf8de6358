"""Work that the browser asks for. It runs between cells, one job at a time.

JupyterLab may hand a widget's messages to another thread, even while a cell runs. A figure's
function would then read half-made variables, take the cell's prints, and be deaf to the stop
button. So every job goes to the loop that runs the cells.
"""

import asyncio
import signal
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress

Job = Callable[[], object]
PAUSE = 0.004  # seconds between jobs, in which a cell or a newer request can get in


class Worker:
    """Two queues of jobs. The second is served only while the first is empty.

    due: what a learner is waiting for. Each owner, such as a figure, has only its latest job.
    ahead: what may be wanted next, for the one figure that asked most recently.
    """

    def __init__(self) -> None:
        self.loop: asyncio.AbstractEventLoop | None = None
        self.due: dict[object, Job] = {}
        self.ahead: list[Job] = []
        self.is_scheduled = False

    def use_current_loop(self) -> None:
        """Work from now on where the present cell runs."""
        with suppress(RuntimeError):  # outside a kernel, no loop is running
            self.loop = asyncio.get_running_loop()

    def ask(self, owner: object, job: Job, ahead: Sequence[Job] = ()) -> None:
        """Replace the owner's waiting job, and the jobs ahead if some are given.

        Any thread may call this. With no kernel, the jobs are done at once.
        """
        if self.loop is not None and self.loop.is_running():
            self.loop.call_soon_threadsafe(self._enqueue, owner, job, ahead)
        else:
            for each in job, *ahead:
                each()

    def _enqueue(self, owner: object, job: Job, ahead: Sequence[Job]) -> None:
        self.due[owner] = job
        if ahead:
            self.ahead = list(ahead)
        self._schedule()

    def _schedule(self) -> None:
        has_jobs = self.due or self.ahead
        if self.loop and has_jobs and not self.is_scheduled:
            self.is_scheduled = True
            self.loop.call_later(PAUSE, self._do_one_job)

    def _do_one_job(self) -> None:
        try:
            with suppress(KeyboardInterrupt), _stop_button_enabled():
                if self.due:
                    longest_waiting = next(iter(self.due))
                    job = self.due.pop(longest_waiting)
                    job()
                elif self.ahead:
                    job = self.ahead.pop(0)
                    job()
        finally:
            self.is_scheduled = False
            self._schedule()


@contextmanager
def _stop_button_enabled() -> Iterator[None]:
    """Let the stop button raise KeyboardInterrupt. Between cells, a kernel ignores it."""
    try:
        previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    except ValueError:  # only the main thread can receive signals
        yield
        return
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)


WORKER = Worker()
