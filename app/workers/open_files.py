"""The system's limit on open files, of which every worker takes a share."""

import contextlib
import logging
import sys

import psutil

from wbrm_core import InputError

#: Nine pipe ends for good, and four more while it starts.
FILES_PER_WORKER = 13
#: For imports, the cache and a run file.
OTHER_FILES = 12
#: Asked for beyond what is needed, since each visitor's browser opens several connections.
HEADROOM = 4096

log = logging.getLogger(__name__)


def workers_within_limit(wanted: int, reserved_files: int = 0) -> int:
    """Raise the limit as far as needed. If the system refuses, say so and give fewer workers."""
    if sys.platform == "win32":
        return wanted
    others = psutil.Process().num_fds() + OTHER_FILES + reserved_files
    needed = others + wanted * FILES_PER_WORKER
    limit = _raise_limit(needed + HEADROOM)
    allowed = min(wanted, (limit - others) // FILES_PER_WORKER)
    advice = f"the limit on open files is {limit}. Raise it to {needed} or more (ulimit -n)."
    if allowed < 1:
        raise InputError(f"No worker can start: {advice}")
    if allowed < wanted:
        log.warning("Using %d of %d workers: %s", allowed, wanted, advice)
    return allowed


def _raise_limit(wanted: int) -> int:
    """The limit that holds afterwards."""
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft == resource.RLIM_INFINITY:
        return wanted
    limit = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
    while limit > soft:  # macOS has a ceiling of its own, below the hard limit that it reports
        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (limit, hard))
            return limit
        limit //= 2
    return soft
