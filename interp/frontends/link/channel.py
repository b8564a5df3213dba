"""The only state that both threads touch: requests going in, and messages coming out in order."""

import threading
from collections import deque
from collections.abc import Callable

from interp.frontends.link.messages import (
    Echo,
    Finished,
    Message,
    Output,
    Plot,
    Prompt,
    Query,
    Request,
    Run,
)

# What may wait for the window, in characters. It is about what the console draws in one frame.
CAPACITY = 20_000
_LINE_COST = 40


def _cost(message: Message) -> int:
    if isinstance(message, Output):
        return len(message.text) + _LINE_COST * message.text.count("\n")
    if isinstance(message, Echo):
        return 4 * len(message.line) + 8 * _LINE_COST
    return CAPACITY if isinstance(message, Plot) else _LINE_COST


class Channel:
    def __init__(self, wake: Callable[[], None]) -> None:
        """`wake` is called, on the interpreter's thread, when messages begin to wait."""
        self._wake = wake
        self._changed = threading.Condition()
        self._requests: deque[Request] = deque()
        self._messages: list[Message] = []
        self._load = 0
        self._serving: type[Request] | None = None
        self._closed = False
        self.stopping = False  # whether the request being served has been told to stop

    # The window's side

    def submit(self, request: Request) -> None:
        with self._changed:
            self._requests.append(request)
            self._changed.notify_all()

    def collect(self) -> list[Message]:
        with self._changed:
            messages, self._messages, self._load = self._messages, [], 0
            self._changed.notify_all()
        return messages

    def stop(self, interrupt: Callable[[], None]) -> None:
        """Drop the lines that wait. If a request is being served, drop its output and stop it."""
        with self._changed:
            self._requests = deque(each for each in self._requests if isinstance(each, Query))
            if self._serving:
                self.stopping = True
                self._messages = [each for each in self._messages if not isinstance(each, Output)]
                interrupt()
            self._changed.notify_all()

    def close(self, interrupt: Callable[[], None]) -> None:
        with self._changed:
            self._closed = True
            self.stop(interrupt)

    @property
    def idle(self) -> bool:
        with self._changed:
            waiting = self._requests and not self._closed
            return not (self._serving or waiting or self._messages)

    @property
    def running(self) -> bool:
        """Whether lines are being run or are waiting, or their outcome has yet to be collected."""
        with self._changed:
            untold = any(isinstance(each, Finished) for each in self._messages)
            return untold or self._serving is Run or self.waiting_lines > 0

    @property
    def waiting_lines(self) -> int:
        with self._changed:
            return sum(len(each.lines) for each in self._requests if isinstance(each, Run))

    # The interpreter's side

    def take(self) -> Request | None:
        """Wait for the next request. None means that there will be no more."""
        with self._changed:
            self._changed.wait_for(lambda: self._requests or self._closed)
            if self._closed:
                return None
            self._serving = type(self._requests[0])
            return self._requests.popleft()

    def take_during_input(self, *, wait: bool) -> Request | None:
        """The next query or line from the console; None after a stop, or if none is there yet."""
        with self._changed:
            while not self.stopping:
                for at, request in enumerate(self._requests):
                    if isinstance(request, Query) or request.origin.is_input:
                        del self._requests[at]
                        return request
                if not wait:
                    break
                self._changed.wait()
            return None

    def post(self, message: Message) -> None:
        """It waits while the window is behind, so that a flood cannot fill the memory."""
        with self._changed:
            self._changed.wait_for(lambda: self._load < CAPACITY or self.stopping or self._closed)
            if not (self.stopping and isinstance(message, Output)):
                self._append(message)

    def finish(self, prompt: Prompt) -> None:
        """End a request. It is one step, so that whoever gets the prompt finds the channel idle."""
        with self._changed:
            self._serving, self.stopping = None, False
            self._append(prompt)

    def _append(self, message: Message) -> None:
        if self._closed:
            return
        self._messages.append(message)
        self._load += _cost(message)
        if len(self._messages) == 1:
            self._wake()
