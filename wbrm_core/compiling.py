"""Word that a kernel is being compiled, which takes seconds and would look like a hang."""

import logging
from collections.abc import Callable
from functools import cache

NOTICE = "Compiling the inner loops for this computer. That takes up to a minute, once."

log = logging.getLogger(__name__)
log.setLevel(logging.INFO)


@cache
def announce() -> None:
    """Say so once in this process: on standard error, unless logging is set up otherwise."""
    # It is no fault, but Python shows nothing below a warning until logging is set up.
    log.log(logging.INFO if log.hasHandlers() else logging.WARNING, NOTICE)


def _announce_start(under_way: bool) -> None:
    if under_way:
        announce()


#: Called with True as a kernel's compilation begins, and with False as it ends. A worker process
#: replaces it, to tell its parent.
report: Callable[[bool], None] = _announce_start
