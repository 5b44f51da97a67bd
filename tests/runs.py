"""Runs that leave out what a test does not look at."""

from dataclasses import replace

from wbrm_core.jobs.job import complete
from wbrm_core.observables.shapes import Shapes
from wbrm_core.runs.pipeline import Run
from wbrm_core.runs.planning import plan_by_formula


def shapes_only(model, realizations, fine=True):
    """The search for regions would take most of the time. `fine` is for the peak's bins."""
    plan = plan_by_formula(model)
    observables = [
        each if fine or not isinstance(each, Shapes) else Shapes(each.bin_width, each.side_bins)
        for each in plan.observables
    ]
    plan = replace(plan, searched=plan.searched[:1], observables=tuple(observables))
    return complete(Run(model, plan, realizations))


def summary(result):
    """Two results with the same numbers, curves and warnings have equal summaries."""
    return result.to_json()
