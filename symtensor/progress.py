"""Progress bars on standard error."""

from __future__ import annotations

import sys
import time
from collections.abc import Collection, Iterable, Iterator
from typing import Any, TypeVar

DELAY = 0.5  # seconds that a loop runs before it gets a bar; a long task is several such loops
_LOG_INTERVAL = 10  # seconds between updates of a bar that goes to a file

AnyStep = TypeVar("AnyStep")


def _has_terminal() -> bool:
    try:
        return sys.stderr.isatty()
    except (AttributeError, ValueError):  # It is missing or closed.
        return False


def progress_bar(done: int, total: int, shown: bool = True, **options: Any) -> Any:
    from tqdm import tqdm

    return tqdm(
        initial=done,
        total=total,
        disable=not shown or sys.stderr is None,
        mininterval=0.2 if "ipykernel" in sys.modules or _has_terminal() else _LOG_INTERVAL,
        **options,
    )


def tracked(steps: Collection[AnyStep], task: str) -> Iterable[AnyStep]:
    """Go through the steps. On a terminal a slow loop shows a bar, which is erased when it ends."""
    if not _has_terminal():
        return steps
    import threading

    # The page answers in other threads, and its user is not at the server's terminal.
    return _with_bar(steps, task) if threading.current_thread() is threading.main_thread() else steps


def _with_bar(steps: Collection[AnyStep], task: str) -> Iterator[AnyStep]:
    due, rest = time.monotonic() + DELAY, iter(steps)
    for done, step in enumerate(rest, 1):
        yield step
        if time.monotonic() >= due and done < len(steps):
            # Steps differ too much in length for an estimate of the time that is left.
            layout = "{desc} |{bar:20}| {n}/{total}"
            yield from progress_bar(
                done, len(steps), iterable=rest, desc=task, leave=False, bar_format=layout
            )
            return
