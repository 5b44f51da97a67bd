"""Where tasks run: in processes on this machine, or on a Dask cluster."""

from wbrm_core import InputError
from wbrm_core.errors import whole_number

from .pool import LocalPool, Pool

MAX_WORKERS = 1024


def open_executor(
    workers: int | None = None, scheduler: str | None = None, *, low_priority: bool = False
) -> Pool:
    """An executor for a `with` block, which leaves no process behind however it ends."""
    if workers is not None:
        whole_number("--workers", workers, 1, MAX_WORKERS)
    if not scheduler:
        return LocalPool(workers, low_priority)
    try:
        from .cluster import ClusterPool
    except ImportError as error:
        raise InputError(
            "--scheduler needs Dask. Install wbrm with its cluster extra, wbrm[cluster]."
        ) from error
    return ClusterPool(scheduler)
