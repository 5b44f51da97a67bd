"""Where tasks run: in processes on this machine, or on a Dask cluster."""

import loky

from wbrm_core import InputError
from wbrm_core.doors.models import whole_number

from .open_files import workers_within_limit
from .pool import LocalPool, Pool

MAX_WORKERS = 1024


def open_executor(
    workers: int | None = None,
    scheduler: str | None = None,
    *,
    low_priority: bool = False,
    reserved_files: int = 0,
) -> Pool:
    """An executor for a `with` block, which leaves no process behind however it ends.

    `workers` defaults to the cores that this process, or its container, may use. They leave the
    caller room to open `reserved_files` more files.
    """
    if workers is not None:
        whole_number("--workers", workers, 1, MAX_WORKERS)
    if not scheduler:
        count = workers_within_limit(workers or loky.cpu_count(), reserved_files)
        return LocalPool(count, low_priority)
    workers_within_limit(1, reserved_files)  # the connection takes the place of one
    try:
        from .cluster import ClusterPool
    except ImportError as error:
        raise InputError(
            "--scheduler needs Dask. Install wbrm with its cluster extra, wbrm[cluster]."
        ) from error
    return ClusterPool(scheduler)
