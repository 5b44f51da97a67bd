"""A quench against matrix exponentials, exact laws and the reference table."""

import json
import zipfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import linalg, sparse
from scipy.sparse.linalg import expm_multiply

import wbrm_core as wbrm
from wbrm_core.jobs.job import complete
from wbrm_core.one_matrix import region_size
from wbrm_core.runs.dynamics import blocks
from wbrm_core.runs.dynamics.quench import quench_run, times_for
from wbrm_core.runs.prepared import prepare
from wbrm_core.theory import decay

TIMES = [0, 1e-7, 0.03, 0.4, 2.5]


def by_exponential(matrix, starts, times):
    """F, δE and P[time, j, start], with no eigenstates."""
    matrix = sparse.csc_array(matrix)
    levels, first = matrix.diagonal().real, np.eye(matrix.shape[0], dtype=complex)[:, starts]
    weights = np.abs([expm_multiply(-1j * time * matrix, first) for time in times]) ** 2
    distances = np.subtract.outer(levels, levels[starts]) ** 2
    survival = weights[:, starts, range(len(starts))].mean(axis=1)
    return survival, np.sqrt((weights * distances).sum(axis=1).mean(axis=1)), weights


def by_dense_solver(h, starts, times):
    """F, δE, the smooth part, the plateau and the saturation, by their definitions."""
    energies, c = linalg.eigh(h.to_dense())
    distances = np.subtract.outer(h.levels, h.levels[starts]) ** 2
    rows = []
    for time in times:
        packets = (c * np.exp(-1j * energies * time)) @ c[starts].conj().T
        own = packets[starts, range(len(starts))] * np.exp(1j * h.levels[starts] * time)
        spread = np.sqrt((np.abs(packets) ** 2 * distances).sum(axis=0).mean())
        rows.append((np.mean(np.abs(own) ** 2), spread, abs(own.mean()) ** 2))
    w = np.abs(c) ** 2
    saturation = np.sqrt((w @ w[starts].T * distances).sum(axis=0).mean())
    return *np.transpose(rows), (w[starts] ** 2).sum(axis=1).mean(), saturation


def shuffled_sparse(n, is_complex):
    random = np.random.default_rng(n)
    v = sparse.random_array((n, n), density=4 / n, rng=random) * (1 + 1j if is_complex else 1)
    return (v + v.conj().T + sparse.diags_array(random.normal(size=n))).tocsr()


@pytest.mark.parametrize(
    "matrix",
    [
        wbrm.Model(3, 2, 500).sample().to_sparse() / 10,
        wbrm.Model(3, 2, 150, symmetry="unitary").sample().to_sparse() / 5,
        shuffled_sparse(120, False),
        shuffled_sparse(121, True),
    ],
    ids=["banded", "complex banded", "sparse", "complex sparse"],
)
def test_one_matrix_evolves_as_its_exponential_does(matrix):
    found = wbrm.quench(matrix, TIMES)
    low, high = found.energy_range
    levels = matrix.diagonal().real
    starts = np.flatnonzero((levels >= low) & (levels <= high))
    assert len(starts) == pytest.approx(len(levels) / 2, abs=1)
    survival, spread, _ = by_exponential(matrix, starts, TIMES)
    assert found.survival == pytest.approx(survival, abs=1e-8, rel=0)
    assert found.spread == pytest.approx(spread, rel=1e-7)
    assert found.realizations == 1 and not found.warnings


def test_one_level_survives_as_in_qutip():
    import qutip

    operator = qutip.num(30) + 0.7 * qutip.momentum(30) + 0.3 * qutip.position(30) ** 3
    start = qutip.fock(30, 12)
    expected = [abs(start.overlap((-1j * t * operator).expm() * start)) ** 2 for t in TIMES]
    found = wbrm.quench(operator, TIMES, energy_range=(11.5, 12.5))
    assert found.survival == pytest.approx(expected, abs=1e-8, rel=0)


@pytest.mark.parametrize("seconds", [np.inf, 0], ids=["exact", "quick"])
def test_a_few_energies_estimate_the_npt_region_of_one_matrix(seconds, monkeypatch):
    monkeypatch.setattr(
        region_size, "chosen_search", lambda *_, **__: "exact" if seconds else "quick"
    )
    h = wbrm.Hamiltonian(wbrm.Model(3, 4, 120).sample().to_sparse() / 10)
    size, whole = complete(region_size.region_size_job(prepare(h), range(30, 90))), wbrm.analyze(h)
    assert abs(size.energy - whole.in_energy.np_mean) < 3 * size.energy_err < 0.3 * size.energy
    assert size.decay_time(1) == pytest.approx(10 / (size.levels + 6))
    assert size.proved == bool(seconds)


@pytest.mark.parametrize("symmetry", ["orthogonal", "unitary"])
def test_the_packet_is_that_of_the_exponential(symmetry):
    matrix = wbrm.Model(2, 1.5, 80, symmetry=symmetry).sample().to_sparse()
    found = wbrm.quench(matrix, TIMES, energy_range=(40, 42))
    weights = by_exponential(matrix, [39, 40, 41], TIMES)[2]
    expected = np.mean([weights[:, 39 + k + found.packet_offsets, k] for k in range(3)], axis=0)
    assert found.packet == pytest.approx(expected, abs=1e-9)
    assert found.packet_times.tolist() == TIMES


def test_wide_bins_of_the_packet_are_centred_and_hold_all_of_it():
    found = wbrm.quench(wbrm.Model(8, 7, 300), [0, 0.1], 2)
    width = found.packet_offsets[1] - found.packet_offsets[0]
    assert width == 3 and found.packet[0, found.packet_offsets == 0] == pytest.approx(1 / 3)
    assert width * found.packet.sum(axis=1) == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize(
    "options",
    [{}, {"symmetry": "unitary"}, {"decay": 1}, {"fill": 0.4}, {"levels": "poisson"}, {"b": 1}],
    ids=str,
)
def test_a_model_in_blocks_equals_dense_diagonalization(options):
    model, times = wbrm.Model(**{"b": 3, "lam": 2, "n": 420} | options), [0.1, 7.0, 900.0]
    job = quench_run(model, times, 1)
    assert len(job.plan.schedule.pieces) > 1
    found = wbrm.quench(model, times, 1)
    ours = found.survival, found.spread, found.smooth, found.plateau, found.saturation
    expected = by_dense_solver(model.sample(), list(model.bulk), times)
    for value, dense in zip(ours, expected, strict=True):
        assert value == pytest.approx(dense, rel=1e-7, abs=1e-9)


def test_too_few_states_are_noticed_and_more_are_taken(monkeypatch):
    h = wbrm.Model(3, 4, 600).sample()
    near = wbrm.Hamiltonian.rows_near
    monkeypatch.setattr(
        wbrm.Hamiltonian,
        "rows_near",
        lambda h, *args: (
            range(300, 310) if args[2:] == (blocks.LEFT_OUT / 100,) else near(h, *args)
        ),
    )
    states = blocks.states_on(h, range(300, 310))
    assert 10 < len(states) < 600
    assert np.sum(states.on_all_rows(600)[:, 300:310] ** 2) == pytest.approx(10, abs=1e-8)


#: b, λ, symmetry; F(0.05), F(0.2), F(∞) and δE²(∞)/σ², from dense solutions of 30 matrices.
TABLE = [
    (8, 0.3, "orthogonal", 0.9965, 0.949, 0.651, 1.87),
    (8, 1, "orthogonal", 0.962, 0.555, 0.178, 1.73),
    (8, 5, "orthogonal", 0.356, 0.072, 0.059, 1.16),
    (1, 10, "orthogonal", 0.637, 0.304, 0.308, 0.049),
    (30, 2, "orthogonal", 0.556, 0.036, 0.052, 1.91),
    (30, 2, "unitary", 0.555, 0.019, 0.036, 1.96),
]


@pytest.mark.parametrize("row", TABLE, ids=lambda row: str(row[:3]))
def test_the_reference_table(row):
    b, lam, symmetry, *expected = row
    model = wbrm.Model(b, lam, wbrm.Model(b, lam, 100).needed_n + 110, symmetry=symmetry)
    q, variance = wbrm.quench(model, [0.05, 0.2], 12), 2 * b * lam**2
    values = np.array([*q.survival, q.plateau, q.saturation**2 / variance])
    errors = np.array(
        [*q.survival_err, q.plateau_err, 2 * q.saturation * q.saturation_err / variance]
    )
    # The table has errors of its own, about as large as ours, and is rounded.
    assert np.all(np.abs(values - expected) < 4 * errors + 5e-4)
    assert np.all(errors < 0.1 * values)


@pytest.mark.parametrize("decay_power, fill", [(0, 1), (1, 0.5)])
def test_the_short_time_laws(decay_power, fill):
    model, time = wbrm.Model(4, 3, 300, decay=decay_power, fill=fill), 1e-5
    q, d = wbrm.quench(model, [time], 12), np.arange(1.0, 5)
    variances = 2 * 9 * fill * d**-decay_power
    assert abs(q.sigma - np.sqrt(variances.sum())) < 4 * q.sigma_err < 0.1 * q.sigma
    assert abs(q.speed - np.sqrt(variances @ d**2)) < 4 * q.speed_err < 0.1 * q.speed
    assert 1 - q.survival == pytest.approx(1 - decay.early_survival(q.sigma, q.times), rel=1e-5)
    assert q.spread == pytest.approx(q.speed * time, rel=1e-5)


def test_the_smooth_part_is_the_transform_of_the_measured_ldos():
    model, times = wbrm.Model(8, 5, 300), np.linspace(0, 0.15, 7)
    q, ldos = wbrm.quench(model, times, 3), wbrm.simulate(model, 3).ldos
    phases = np.exp(-1j * np.outer(times, ldos.epsilon))
    transform = np.trapezoid(ldos.density * phases, ldos.epsilon)
    assert q.smooth == pytest.approx(np.abs(transform) ** 2, abs=2e-3)


def test_each_limit_law_fits_its_own_regime_and_not_the_other():
    strong = wbrm.quench(wbrm.Model(12, 20, 760), np.linspace(0, 0.02, 9), 1)
    assert strong.smooth == pytest.approx(
        decay.semicircle_decay(strong.sigma, strong.times), abs=0.03
    )
    weak = wbrm.quench(wbrm.Model(60, 1, 400), np.linspace(0.1, 0.5, 5), 2)
    assert weak.smooth == pytest.approx(decay.exponential_decay(2 * np.pi, weak.times), rel=0.25)
    assert np.abs(weak.smooth - decay.semicircle_decay(weak.sigma, weak.times)).max() > 0.1


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.integers(1, 12), st.integers(0, 999), st.sampled_from([1e-40, 1, 1e40]))
def test_any_matrix_in_any_unit(n, seed, unit):
    a = np.random.default_rng(seed).integers(-1, 2, size=(n, n))
    plain = wbrm.quench(a + a.T, TIMES)
    scaled = wbrm.quench((a + a.T) * unit, np.divide(TIMES, unit))
    assert scaled.survival == pytest.approx(plain.survival, abs=1e-9)
    assert scaled.spread / unit == pytest.approx(plain.spread, abs=1e-7)
    assert scaled.plateau == pytest.approx(plain.plateau)
    assert plain.survival[0] == 1 and plain.spread[0] == 0
    assert np.all(plain.smooth <= plain.survival + 1e-12)
    assert np.isfinite(times_for(wbrm.Hamiltonian((a + a.T) * unit))).all()


def ladder(lam, n=120):
    v = np.triu(np.tril(np.random.default_rng(0).normal(size=(n, n)), 3), 1)
    return np.diag(np.arange(float(n))) + lam * (v + v.T)


@pytest.mark.parametrize("lam, n", [(1e-7, 120), (1e-12, 120), (1e-40, 120), (1e-12, 900)])
def test_the_weakest_coupling_gives_first_order_theory(lam, n):
    q, starts = wbrm.quench(ladder(lam, n), TIMES), slice(n // 4, n - n // 4)
    squares = (ladder(1, n) - ladder(0, n))[starts] ** 2 / (n // 2)
    gaps = np.subtract.outer(np.arange(n)[starts], np.arange(n))
    spread = [np.sqrt(np.sum(4 * squares * np.sin(gaps * t / 2) ** 2)) for t in TIMES]
    assert q.spread / lam == pytest.approx(spread, rel=1e-5)
    assert q.speed / lam == pytest.approx(np.sqrt(np.sum(squares * gaps**2)))
    assert q.sigma / lam == pytest.approx(np.sqrt(squares.sum()))
    assert q.saturation / lam == pytest.approx(np.sqrt(2 * squares.sum()), rel=1e-5)


def test_the_strongest_coupling_leaves_the_spread_its_digits():
    strong, stronger = (wbrm.quench(ladder(lam), np.divide(TIMES, lam)) for lam in (1e7, 1e12))
    assert stronger.spread == pytest.approx(strong.spread, rel=1e-5)
    assert stronger.saturation == pytest.approx(strong.saturation, rel=1e-3)
    assert stronger.speed / 1e12 == pytest.approx(strong.speed / 1e7)


def test_rounding_does_not_widen_the_states_of_a_long_ladder_for_ever(monkeypatch):
    h, solve = wbrm.Hamiltonian(ladder(2, 1500)), blocks.states_by_index
    exact = blocks.states_on(h, range(700, 710))

    def rounded(*arguments):
        states = solve(*arguments)
        return replace(states, vectors=states.vectors * (1 - 1e-9))

    monkeypatch.setattr(blocks, "states_by_index", rounded)
    assert len(blocks.states_on(h, range(700, 710))) == len(exact) < 500


def test_equal_starting_levels_are_counted():
    h = wbrm.builtin("xxz", sites=6, field=0).at(1)
    (caution,) = wbrm.quench(h, [1], energy_range=(h.levels[5], h.levels[5])).warnings
    assert caution.code == "equal_starts" and "initial=" in caution
    assert f"over {np.sum(h.levels == h.levels[5])} equal levels" in caution


def test_the_plateau_of_a_degenerate_spectrum_is_the_mean_over_time():
    q = wbrm.quench(np.ones((5, 5)), np.arange(8) * np.pi / 20)  # one period
    assert q.plateau == pytest.approx(q.survival.mean()) == pytest.approx(17 / 25)


def test_the_decay_time_is_right_or_else_withheld():
    steps = np.array([0.02, 0.2, 0.5, 1.5])
    found = [wbrm.quench([[0, 1], [1, 0]], np.arange(0, 2, step)).decay_time for step in steps]
    assert found[:2] == pytest.approx([np.arccos(np.exp(-0.5))] * 2, rel=0.01)
    assert np.isnan(found[2:]).all()


def test_without_coupling_nothing_moves():
    q = wbrm.quench(wbrm.Model(8, 0, 400), TIMES, 2)
    assert q.survival == pytest.approx(1) and q.smooth == pytest.approx(1) and q.plateau == 1
    assert not q.spread.any() and not q.saturation and q.packet.sum() == pytest.approx(len(TIMES))


@pytest.mark.parametrize(
    "times",
    [[-1], [0, np.nan], [np.inf], [], np.zeros(2001), [[1, 2]], [[1], [1, 2]], "1", [1j], None],
)
def test_bad_times_are_refused_before_a_matrix_is_drawn(times):
    with pytest.raises(wbrm.InputError, match="time"):
        wbrm.quench(lambda rng: pytest.fail("drawn"), times)


def test_other_limits_are_stated():
    with pytest.raises(wbrm.InputError, match="over the limit of 2 GB"):
        wbrm.quench(wbrm.Model(100, 100, 20_000), [1])
    with pytest.raises(wbrm.InputError, match="No level"):
        wbrm.quench(np.eye(2), [1], energy_range=(3, 4))
    with pytest.raises(wbrm.InputError, match="overflow"):
        wbrm.quench(np.diag([0, 1]), [1e305])
    assert "rounding" in wbrm.quench(np.diag([0, 1]), [1e15]).warnings[0]
    assert "too small" in wbrm.quench(wbrm.Model(8, 5, 40), [1], 2).warnings[0]


def test_a_saved_quench_goes_on_like_an_unbroken_one(tmp_path):
    model = wbrm.Model(2, 1, 330, fill=0.7)
    wbrm.save(wbrm.quench(model, TIMES, 2, seed=5), tmp_path / "q.wbrm")
    resumed = wbrm.load(tmp_path / "q.wbrm").refine(3)
    with ThreadPoolExecutor(2) as executor:
        whole = wbrm.quench(model, TIMES, 3, seed=5, executor=executor)
    for name in "survival", "survival_err", "spread", "packet", "plateau":
        assert np.array_equal(getattr(resumed, name), getattr(whole, name))


def test_a_function_is_an_ensemble_with_errors_from_its_scatter(tmp_path):
    def draw(rng):
        return np.array([[0, 1], [1, 0]]) * rng.normal()

    q = wbrm.quench(draw, [0.8], 300)
    assert abs(q.survival - (1 + np.exp(-2 * 0.8**2)) / 2) < 3 * q.survival_err < 0.08
    wbrm.save(q, tmp_path / "q.wbrm")
    assert wbrm.load(tmp_path / "q.wbrm").survival == q.survival
    with pytest.raises(wbrm.InputError, match="give your function again"):
        wbrm.load(tmp_path / "q.wbrm").refine(400)


@pytest.mark.parametrize("change", [{"times": [-1]}, {"times": 3}, {"stride": 0.5}, {"unit": [1]}])
def test_a_damaged_file_is_refused(change, tmp_path):
    wbrm.save(wbrm.quench(np.eye(2), [1]), tmp_path / "q.wbrm")
    with zipfile.ZipFile(tmp_path / "q.wbrm") as old, zipfile.ZipFile(tmp_path / "bad", "w") as new:
        header = json.loads(old.read("run.json"))
        header["plan"]["observables"]["evolution"] |= change
        for name in old.namelist():
            new.writestr(name, json.dumps(header) if name == "run.json" else old.read(name))
    with pytest.raises(wbrm.InputError, match="damaged"):
        wbrm.load(tmp_path / "bad")
