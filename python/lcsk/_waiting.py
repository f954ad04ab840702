"""Waits for a call, passes on what it has to say, and stops it on Ctrl-C or at its time limit."""

import math
import os
import sys
import time
import warnings
from collections.abc import Callable
from typing import Any, TypeAlias

from . import _core
from ._errors import InputWarning

Progress: TypeAlias = bool | Callable[[int, int], object]

POLL_SECONDS = 0.1
# A step that cannot be interrupted may take longer, and then ends in the background.
GRACE_SECONDS = 1.5

os.register_at_fork(before=_core.end_idle_threads)


class Listener:
    """Turns a call's messages into warnings, and shows its progress."""

    def __init__(self, progress: Progress = False, quiet: bool = False) -> None:
        self._progress = progress
        self._quiet = quiet
        self._shown = (0, 0)
        self._line_is_open = False

    def hear(self, call: _core.Call) -> None:
        messages = call.take_messages()
        self._show(call.progress())
        for kind, text in messages:
            self.end_line()
            if kind == "warning" or (kind == "hint" and not self._quiet):
                warnings.warn(text, InputWarning, stacklevel=_levels_to_caller())
            elif self._prints():
                print(f"lcsk: {text}", file=sys.stderr)

    def end_line(self) -> None:
        if self._line_is_open:
            print(file=sys.stderr)
        self._line_is_open = False

    def _prints(self) -> bool:
        return bool(self._progress) and not callable(self._progress)

    def _show(self, counts: tuple[int, int]) -> None:
        if counts == self._shown:
            return
        done, total = self._shown = counts
        if callable(self._progress):
            self._progress(done, total)
        elif self._progress:
            print(f"\rlcsk: {100 * done // total}%, {done:,} of {total:,} pairs", end="", file=sys.stderr, flush=True)
            self._line_is_open = True


def wait_for(call: _core.Call, listener: Listener, meanwhile: Callable[[], object] = lambda: None) -> Any:
    """The call's answer. Whatever is raised here stops the work first."""
    try:
        deadline = time.monotonic() + (call.time_limit() or math.inf)
        meanwhile()
        while not call.wait(min(POLL_SECONDS, max(deadline - time.monotonic(), 0))):
            listener.hear(call)
            if time.monotonic() >= deadline:
                raise TimeoutError("stopped by time_limit; where the output is a results file, finished pairs are "
                                   "kept, and the same call continues")
        listener.hear(call)
    except BaseException:
        call.request_stop()
        call.wait(GRACE_SECONDS)
        raise
    finally:
        listener.end_line()
    return call.take_answer()


def _levels_to_caller() -> int:
    """A warning should point at the user's line, however deep in the package it arises."""
    level, frame = 1, sys._getframe(1)
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    return level
