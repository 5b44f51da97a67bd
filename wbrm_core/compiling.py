"""Word that a kernel is being compiled, which takes seconds and would look like a hang."""

import logging
from collections.abc import Callable
from functools import cache

NOTICE = "Compiling the inner loops for this computer. That takes up to a minute, once."


@cache
def announce() -> None:
    """Say so once in this process: on standard error, unless logging is set up otherwise."""
    logging.getLogger(__name__).warning(NOTICE)


def _announce_start(under_way: bool) -> None:
    if under_way:
        announce()


#: Called with True as a kernel's compilation begins, and with False as it ends. A worker process
#: replaces it, to tell its parent.
report: Callable[[bool], None] = _announce_start
