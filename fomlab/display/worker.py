"""Work that the browser asks for. It runs between cells, one job at a time.

JupyterLab may hand a widget's messages to another thread, even while a cell runs. A figure's
function would then read half-made variables and be deaf to the stop button. So every job goes
to the loop that runs the cells. That loop is also free while a cell waits in an `await`.

Under `%gui qt` or `%matplotlib tk`, the toolkit's own loop takes over between cells, and a job
sent to the kernel's loop would wait for the next cell. So there a job is done at once, by the
thread that asks, and nothing is done ahead.
"""

import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

Job = Callable[[], object]
PAUSE = 0.004  # seconds between jobs, in which a cell or a newer request can get in


class Worker:
    """Two queues of jobs. The second is served only while the first is empty.

    due: what a learner is waiting for. Each owner, such as a figure, has only its latest job.
    ahead: what each owner may want next. The one that asked most recently is served first.
    turn: a lock that is held during each job. A cell waits for it before it begins.
    """

    def __init__(self) -> None:
        self.kernel: Any = None
        self.due: dict[object, Job] = {}
        self.ahead: dict[object, list[Job]] = {}
        self.turn = threading.RLock()
        self.is_cell_running = False
        self.is_scheduled = False

    def attach(self, shell: Any) -> None:
        """Work from now on in the kernel of this IPython shell, if it has one."""
        kernel = getattr(shell, "kernel", None)
        if kernel is self.kernel or not hasattr(kernel, "io_loop"):
            return
        self.kernel = kernel
        self.is_cell_running = shell.displayhook.exec_result is not None
        shell.events.register("pre_run_cell", self._before_cell)
        shell.events.register("post_run_cell", self._after_cell)

    def ask(self, owner: object, job: Job, ahead: Sequence[Job] = ()) -> None:
        """Replace the owner's waiting job, and its jobs ahead.

        Any thread may call this. With no kernel, the jobs are done at once.
        """
        if self.kernel is None:
            for each in job, *ahead:
                each()
            return
        if self._has_gui_loop:
            with self.turn:
                if not self.is_cell_running:
                    _do(job)
                    return
        self.kernel.io_loop.add_callback(self._enqueue, owner, job, ahead)

    @property
    def _has_gui_loop(self) -> bool:
        return self.kernel.eventloop is not None

    def _before_cell(self, _info: object) -> None:
        with self.turn:
            self.is_cell_running = True
            self.ahead.clear()  # their states would be stale once the cell has run

    def _after_cell(self, _result: object) -> None:
        self.is_cell_running = False

    def _enqueue(self, owner: object, job: Job, ahead: Sequence[Job]) -> None:
        if self._has_gui_loop:  # which may take over before any pause has passed
            with self.turn:
                _do(job)
            return
        self.due[owner] = job
        self.ahead.pop(owner, None)
        if ahead and not self.is_cell_running:
            self.ahead[owner] = list(ahead)
        self._schedule()

    def _schedule(self) -> None:
        if (self.due or self.ahead) and not self.is_scheduled:
            self.is_scheduled = True
            self.kernel.io_loop.call_later(PAUSE, self._do_one_job)

    def _do_one_job(self) -> None:
        try:
            with self.turn:
                if self.due or self.ahead:
                    _do(self._next_job())
        finally:
            self.is_scheduled = False
            self._schedule()

    def _next_job(self) -> Job:
        if self.due:
            longest_waiting = next(iter(self.due))
            return self.due.pop(longest_waiting)
        latest, jobs = next(reversed(self.ahead.items()))
        if len(jobs) == 1:
            del self.ahead[latest]
        return jobs.pop(0)


def _do(job: Job) -> None:
    with suppress(KeyboardInterrupt), _stop_button_enabled():
        job()


@contextmanager
def _stop_button_enabled() -> Iterator[None]:
    """Let the stop button raise KeyboardInterrupt. Between cells, a kernel ignores it."""
    if threading.current_thread() is not threading.main_thread():  # which alone gets signals
        yield
        return
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)


WORKER = Worker()
