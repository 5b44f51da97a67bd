"""`make bench`: each speed target, as a ratio to a baseline that is timed in the same run."""

import math
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from statistics import median

import numpy as np
from threadpoolctl import threadpool_limits

import wbrm_core as wbrm
from wbrm_app.workers.executors import open_executor
from wbrm_core.npt.definition import region_by_definition
from wbrm_core.npt.region import npt_regions
from wbrm_core.runs.warmup import warm_up
from wbrm_core.states.solver import states_by_index

from . import (
    completion,
    dynamics,
    large_matrices,
    latency,
    matrix_page,
    mean_field,
    startup,
    symmetry,
)
from .baseline import central_half, plain_averages
from .memory import with_peak_bytes

MAX_MEGABYTES = 500
#: A run is planned and summed up once, whatever its length.
TIMED_TOGETHER = 10


@dataclass(frozen=True)
class Measured:
    ratio: float
    detail: str
    within_memory: bool = True


def timed(function: Callable, *arguments: object) -> tuple[float, object]:
    start = time.perf_counter()
    value = function(*arguments)
    return time.perf_counter() - start, value


def equal_errors(model: wbrm.Model, seeds: int, cheap_seeds: int) -> Measured:
    """The time to a given standard error is the time of a realization times its variance.

    A variance needs many more realizations than a time does. So the baseline's is taken, on the
    same matrices as ours, from the fast routines on the baseline's own states.
    """

    def on_central_half(h: wbrm.Hamiltonian) -> tuple[float, float]:
        states = states_by_index(h, central_half(h.n).start, central_half(h.n).stop)
        return np.diff(npt_regions(h, states.energies)).mean(), states.loc_lengths.mean()

    plain_times, our_times = [], []
    for seed in range(seeds):
        seconds, plain = timed(lambda seed: plain_averages(model.sample(seed)), seed)
        if not np.allclose(plain, on_central_half(model.sample(seed)), rtol=1e-6):
            raise AssertionError(f"The baseline and wbrm disagree on {model}, seed {seed}.")
        plain_times.append(seconds)
        our_times.append(timed(wbrm.simulate, model, TIMED_TOGETHER, seed)[0] / TIMED_TOGETHER)
    theirs = [on_central_half(model.sample(seed)) for seed in range(cheap_seeds)]
    results = (wbrm.simulate(model, 1, seed) for seed in range(cheap_seeds))
    ours = [(result.np_mean, result.loc_length) for result in results]
    variance_gain = float(np.min(np.var(theirs, axis=0) / np.var(ours, axis=0)))
    plain_time, our_time = median(plain_times), median(our_times)
    return Measured(
        variance_gain * plain_time / our_time,
        f"{1e3 * our_time:.0f} ms against {1e3 * plain_time:.0f} ms a realization; "
        f"variance ÷ {variance_gain:.2f}",
    )


def coupled_state() -> Measured:
    model, plain_time, our_time, states = wbrm.Model(50, 2.0, 500), 0.0, 0.0, 3
    for seed in range(states):
        h = model.sample(seed)
        energy = np.linalg.eigvalsh(h.to_dense())[250]
        seconds, plain = timed(region_by_definition, h, energy)
        repeats = [timed(wbrm.npt_region, h, energy) for _ in range(5)]
        if repeats[0][1] != plain:
            raise AssertionError(f"The search and the definition disagree at seed {seed}.")
        plain_time += seconds / states
        our_time += median(seconds for seconds, _ in repeats) / states
    return Measured(plain_time / our_time, f"{1e3 * our_time:.1f} ms against {plain_time:.1f} s")


def _at_both_sizes() -> list[float]:
    """Seconds at N = 5,000 and 50,000."""
    warm_up()
    models = wbrm.Model(8, 5.0, 5_000), wbrm.Model(8, 5.0, 50_000)
    times = [[timed(wbrm.simulate, model, 1, seed)[0] for model in models] for seed in range(5)]
    return np.median(times, axis=0).tolist()


def tenfold_size() -> Measured:
    (small, large), peak = with_peak_bytes(_at_both_sizes)
    megabytes = peak / 1e6
    detail = f"{large:.2f} s against {small:.3f} s; {megabytes:.0f} MB"
    return Measured(large / small, detail, megabytes < MAX_MEGABYTES)


def two_workers() -> Measured:
    model, seconds = wbrm.Model(8, 5.0, 2000), {1: math.inf, 2: math.inf}
    for workers in 1, 2, 1, 2:
        with open_executor(workers) as pool:
            wbrm.simulate(model, 40, 1, pool)  # starts and warms every worker
            seconds[workers] = min(seconds[workers], timed(wbrm.simulate, model, 200, 0, pool)[0])
    return Measured(seconds[1] / seconds[2], f"{seconds[2]:.1f} s against {seconds[1]:.1f} s")


def analyze_cost(regions: str) -> Measured:
    return Measured(*large_matrices.analyze_against_eigh(regions))


def page_complete(query: str) -> Measured:
    return Measured(*completion.in_dense_units(query))


def page_latency() -> Measured:
    ours, bare = latency.median_seconds()
    return Measured(ours / bare, f"{1e3 * ours:.0f} ms against {1e3 * bare:.0f} ms")


#: Work, how to measure it, the target and the aim. An aim below its target means less is better.
TARGETS = (
    ("b=8, λ=5, N=500", partial(equal_errors, wbrm.Model(8, 5.0, 500), 8, 600), 7, 20),
    ("b=8, λ=5, N=2000", partial(equal_errors, wbrm.Model(8, 5.0, 2000), 3, 200), 70, 150),
    ("b=50, λ=5, N=1000", partial(equal_errors, wbrm.Model(50, 5.0, 1000), 3, 60), 5, 15),
    ("One coupled state, b=50, λ=2, N=500", coupled_state, 2000, 10_000),
    ("The page complete at b=50, λ=2, N=1000", partial(page_complete, "b=50&lam=2&n=1000"), 15, 5),
    ("The opening page complete", partial(page_complete, ""), 4, 2),
    ("N=50,000 against N=5,000", tenfold_size, 13, 10),
    ("A quench, b=8, λ=5, N=2000", lambda: Measured(*dynamics.against_dense()), 5, 30),
    ("A quench, N=30,000 against N=3,000", lambda: Measured(*dynamics.tenfold_size()), 13, 10),
    ("Néel, F alone against SciPy", lambda: Measured(*dynamics.neel_state("SciPy", False)), 4, 12),
    ("Néel, F and δE against SciPy", lambda: Measured(*dynamics.neel_state("SciPy", True)), 4, 6),
    (
        "Néel, F alone against QuSpin",
        lambda: Measured(*dynamics.neel_state("QuSpin", False)),
        1,
        7,
    ),
    ("Néel, 20 sites ÷ 1 GB", lambda: Measured(*dynamics.twenty_sites()), 1, 0.6),
    ("Level statistics ÷ eigvalsh", lambda: Measured(*dynamics.against_eigvalsh()), 1.25, 1.05),
    ("Unitary against orthogonal", lambda: Measured(*symmetry.unitary_cost()), 4, 2),
    ("Quick against exact", lambda: Measured(*large_matrices.quick_against_exact()), 1, 0),
    ("estimate against eigh", lambda: Measured(*large_matrices.against_eigh()), 5, 20),
    ("analyze, no regions, against eigh", partial(analyze_cost, "none"), 1.6, 1.2),
    ("analyze, quick, against eigh", partial(analyze_cost, "quick"), 8, 4),
    ("estimate in 1 GB", lambda: Measured(*large_matrices.size_in_a_gigabyte()), 1, 3.8),
    ("The LDOS alone", lambda: Measured(*large_matrices.against_plain_recurrence()), 1, 3),
    ("The page at N=924", lambda: Measured(*matrix_page.first_look()), 200, 1000),
    ("The mean field", lambda: Measured(*mean_field.least_gain()), 5, 20),
    ("Two workers against one", two_workers, 1.6, 1.9),
    ("Start: command to three plots", lambda: Measured(*startup.from_command()), 1.5, 1.1),
    ("Start: a second visitor's page", lambda: Measured(*startup.second_visitor()), 1.5, 1.1),
    ("Start: no kernel compiled", lambda: Measured(*startup.very_first_start()), 3.7, 2),
    ("Releasing λ, against a bare page", page_latency, 1.8, 1.2),
)


def main(words: list[str]) -> int:
    """Print the rows whose names hold any of `words`, or all. Returns how many miss."""
    warm_up()
    missed = 0
    print("| Work | Measured | Target | Aim | Met | Detail |\n|---|---|---|---|---|---|")
    for name, measure, target, aim in TARGETS:
        if words and not any(word in name for word in words):
            continue
        with threadpool_limits(1):
            found = measure()
        sign, bound = (1, "≥") if aim > target else (-1, "≤")
        met = found.within_memory and sign * found.ratio >= sign * target
        verdict = "no" if not met else "aim" if sign * found.ratio >= sign * aim else "target"
        missed += not met
        cells = (
            name,
            f"{found.ratio:.{2 if found.ratio < 20 else 0}f}×",
            f"{bound} {target:,}×",
            f"{aim:,}×",
            verdict,
            found.detail,
        )
        print("|", " | ".join(cells), "|", flush=True)
    return missed


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
