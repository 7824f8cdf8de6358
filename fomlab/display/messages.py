"""The kernel's half of the conversation with `script/widget.js`.

The browser sends two kinds of request, in which stops are a list with one for each control:

- {"go": stops} asks to move the controls.
- {"now": stops or None, "ahead": [stops, ...], "seen": serial or None, "number": N} asks for
  the state to show now, and for those that may be wanted next. Each state that is sent has a
  serial number, and "seen" is that of the latest to arrive. The kernel says "answered N" once
  it has sent the state for now. `script/asking.js` waits for that.
"""

from collections import deque
from collections.abc import Callable, Sequence
from functools import partial
from time import perf_counter
from typing import NamedTuple

from fomlab.display import Json
from fomlab.display.board import Board
from fomlab.display.state import encode, key_of
from fomlab.display.timing import Stopwatch
from fomlab.display.worker import WORKER

QUICK = 0.3  # seconds. A slower job, done ahead of time, would hold up the learner's next move
BUDGET = 4.0  # seconds of work ahead for one request, since a hub's cores are shared
REMEMBERED = 400  # of the states sent. A request asks for at most 200


class Sent(NamedTuple):
    """A state that has been sent."""

    serial: int
    epoch: int
    key: str


class Messenger:
    """It answers the requests of one figure, with the states that `state_at` computes."""

    def __init__(
        self, board: Board, state_at: Callable[[Sequence[int]], Json], stopwatch: Stopwatch
    ) -> None:
        self.board = board
        self.state_at = state_at
        self.stopwatch = stopwatch
        self.serial = 0
        self.seconds_ahead = 0.0  # spent since the latest request
        self.sent: deque[Sent] = deque(maxlen=REMEMBERED)
        board.picture.on_msg(self._receive)

    def _receive(self, _widget: object, request: Json, _buffers: object) -> None:
        if "go" in request:
            self.board.go(request["go"])
            return
        seen = request["seen"]
        now = partial(self._answer, request["now"], seen, request["number"])
        ahead = [partial(self._send_if_quick, stops, seen) for stops in request["ahead"]]
        WORKER.ask(self, now, ahead)

    def send(self, stops: Sequence[int] | None, seen: int | None) -> None:
        """Compute the state at these stops and send it, unless there is no need."""
        picture = self.board.picture
        is_closed = picture.comm is None
        if stops is None or is_closed or self._is_on_its_way(stops, seen):
            return
        epoch = picture.epoch
        state = self.state_at(stops)
        self.serial += 1
        self.sent.append(Sent(self.serial, epoch, key_of(stops)))
        picture.send(encode(state | {"epoch": picture.epoch, "serial": self.serial}))

    def _answer(self, stops: Sequence[int] | None, seen: int | None, number: int) -> None:
        self.seconds_ahead = 0.0
        try:
            self.send(stops, seen)
        finally:
            self.board.picture.send(f"answered {number}")

    def _send_if_quick(self, stops: Sequence[int], seen: int | None) -> None:
        if self.stopwatch.seconds <= QUICK and self.seconds_ahead < BUDGET:
            start = perf_counter()
            self.send(stops, seen)
            self.seconds_ahead += perf_counter() - start

    def _is_on_its_way(self, stops: Sequence[int], seen: int | None) -> bool:
        """Whether this state was sent, but had yet to arrive when the browser asked."""
        if seen is None:
            return False
        epoch = self.board.picture.epoch
        unseen = [sent.key for sent in self.sent if sent.serial > seen and sent.epoch == epoch]
        return key_of(stops) in unseen
