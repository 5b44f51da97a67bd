"""A chart as a file."""

from dataclasses import replace

from .chart import Chart


def export(chart: Chart, suffix: str) -> bytes:
    """The data as "csv", or the figure as "pdf", "svg" or "png"."""
    # Imported here, so that only a worker that is asked for a figure loads Matplotlib.
    if suffix == "csv":
        from .table import to_csv

        return to_csv(chart).encode()
    from .printing import to_bytes

    return to_bytes(replace(chart, title=chart.full_title), suffix)
