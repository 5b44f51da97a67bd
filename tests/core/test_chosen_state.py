"""A quench from a chosen state, against dense solutions, SciPy's Bessel functions and QuSpin."""

import numpy as np
import pytest
from scipy import linalg, special

import wbrm_core as wbrm
from wbrm_core.cautions import codes
from wbrm_core.ensembles.ensemble import generator
from wbrm_core.runs.dynamics.quench import quench_run
from wbrm_core.states import propagation

TIMES = np.array([3.0, 0, 1e-7, 0.2, 50, 0.2])
NEEL = wbrm.basis_state("xxz", "neel", sites=8)


def chain(rng, field=1.0):
    return wbrm.builtin("xxz", sites=8, field=field, seed=rng.integers(2**31)).at(1)


def hermitian(n, is_complex):
    a = np.random.default_rng(n).normal(size=(2, n, n))
    a = a[0] + 1j * a[1] if is_complex else a[0]
    return (a + a.conj().T) / np.sqrt(n) + np.diag(np.linspace(3, -3, n))


def by_dense_solver(matrix, h0, vector, times):
    """F and δE."""
    energies, c = linalg.eigh(matrix)
    states = c @ (np.exp(-1j * np.outer(energies, times)) * (c.conj().T @ vector)[:, None])
    moved = h0 @ states - np.vdot(vector, h0 @ vector) * states
    return np.abs(vector.conj() @ states) ** 2, np.linalg.norm(moved, axis=0)


@pytest.mark.parametrize("phase", [0, 1e-9, 0.7, 40, 3000])
def test_the_coefficients_are_bessel_functions_and_the_rest_vanish(phase):
    even, odd = propagation.coefficients(np.array([phase]))
    n = np.arange(propagation.series_length(phase) + 1)
    expected = np.where(n, 2, 1) * np.array([1, -1j, -1, 1j])[n % 4] * special.jv(n, phase)
    assert even[0] == pytest.approx(expected[:-1:2].real, abs=1e-12)
    assert odd[0] == pytest.approx(expected[1::2].imag, abs=1e-12)
    assert abs(expected[-1]) < 2e-15


@pytest.mark.parametrize("kept", [32, 1024], ids=["in many series", "in one"])
@pytest.mark.parametrize("complex_matrix", [False, True])
@pytest.mark.parametrize("complex_state", [False, True])
def test_any_state_evolves_as_the_eigenstates_say(kept, complex_matrix, complex_state, monkeypatch):
    monkeypatch.setattr(propagation, "MOST_KEPT", kept)
    matrix, vector = hermitian(100, complex_matrix), hermitian(100, complex_state)[7]
    vector /= np.linalg.norm(vector)
    q = wbrm.quench(matrix, TIMES, initial=vector)
    survival, spread = by_dense_solver(matrix, np.diag(matrix.diagonal()), vector, TIMES)
    assert q.survival == pytest.approx(survival, abs=1e-11) == q.smooth
    assert q.spread == pytest.approx(spread, abs=1e-11)
    assert q.mean_energy == pytest.approx(np.vdot(vector, matrix @ vector).real)
    assert np.isnan(q.speed) and not {"speed", "plateau"} & q.values.keys()


def test_a_family_takes_the_state_in_the_basis_that_it_was_given_in():
    h0, v, vector = hermitian(30, False), hermitian(30, True), np.eye(30)[4]
    q = wbrm.quench(wbrm.Family(h0, v).at(0.4), TIMES, initial=vector)
    survival = by_dense_solver(h0 + 0.4 * v, h0, vector, TIMES)[0]
    assert q.survival == pytest.approx(survival, abs=1e-9)


@pytest.mark.parametrize("lam, shift", [(2, 0), (1e-12, 0), (2, 1e9)])
def test_one_level_of_a_long_ladder_gives_what_its_eigenstates_give(lam, shift):
    matrix = wbrm.Model(3, lam, 900).sample().to_dense() + shift * np.eye(900)
    chosen = wbrm.quench(matrix, TIMES, initial=np.eye(900)[449])
    level = wbrm.quench(matrix, TIMES, energy_range=(shift + 450, shift + 450))
    for name in "survival", "smooth", "spread", "sigma", "speed":
        assert getattr(chosen, name) == pytest.approx(getattr(level, name), rel=1e-6, abs=0), name
    shared = np.isin(chosen.packet_offsets, level.packet_offsets)
    assert chosen.packet[:, shared] == pytest.approx(level.packet, abs=1e-9)
    assert chosen.mean_energy == shift + 450


@pytest.mark.parametrize("field", [1.0, 8.0])
def test_the_decay_of_the_neel_state_and_its_errors_are_those_of_quspin(field):
    from quspin.basis import spin_basis_1d
    from quspin.operators import hamiltonian

    basis, times, rows = spin_basis_1d(8, Nup=4, pauli=False), np.linspace(0, 20, 11), []
    neel = np.eye(basis.Ns)[basis.index("01010101")]
    for index in range(4):
        fields = np.random.default_rng(generator(3, index).integers(2**31)).uniform(
            -field, field, 8
        )
        terms = [[axes, [[1.0, i, i + 1] for i in range(7)]] for axes in ("xx", "yy", "zz")]
        terms.append(["z", [[h, i] for i, h in enumerate(fields)]])
        checks = dict.fromkeys(("check_herm", "check_symm", "check_pcon"), False)
        operator = hamiltonian(terms, [], basis=basis, dtype=np.float64, **checks)
        rows.append(np.abs(neel @ operator.evolve(neel, 0, times, rtol=1e-11, atol=1e-11)) ** 2)
    q = wbrm.quench(lambda rng: chain(rng, field), times, 4, seed=3, initial=NEEL)
    assert q.survival == pytest.approx(np.mean(rows, axis=0), abs=1e-8)
    assert q.survival_err == pytest.approx(np.std(rows, axis=0, ddof=1) / 2, abs=1e-8)
    assert wbrm.quench(operator, times, initial=neel).survival == pytest.approx(rows[-1], abs=1e-8)


def test_the_survival_alone_evolves_no_vector_and_nothing_is_diagonalized(monkeypatch):
    h = chain(np.random.default_rng(0))
    for name in "eigh", "eigvalsh", "eig_banded":
        monkeypatch.setattr(linalg, name, None)
    whole = wbrm.quench(h, TIMES, initial=NEEL)
    monkeypatch.setattr(propagation, "_terms", None)
    alone = wbrm.quench(h, TIMES, initial=NEEL, spread=False)
    assert np.array_equal(alone.survival, whole.survival) and "spread" not in alone.to_frame()


def test_the_strength_function_has_the_exact_moments_and_tells_the_two_shapes_apart():
    q = wbrm.quench(chain, [1], 8, initial=NEEL, spread=False)
    weights = q.strength.density * q.strength.bin_widths
    assert (weights.sum(), weights @ q.strength.epsilon) == pytest.approx((1, 0), abs=5e-3)
    assert weights @ q.strength.epsilon**2 == pytest.approx(7 / 4, rel=0.02)
    assert q.fits.gaussian.misfit < q.fits.breit_wigner.misfit
    assert 0 < q.gaussian_width_err < 0.2 * q.values["gaussian_width"].value

    weak = wbrm.quench(wbrm.Model(60, 1, 300), [0.1], 12, initial=np.eye(300)[150], spread=False)
    assert weak.fits.breit_wigner.misfit < weak.fits.gaussian.misfit / 2
    assert weak.fits.breit_wigner.width == pytest.approx(2 * np.pi, rel=0.15)


@pytest.mark.parametrize("matrix", [np.zeros((3, 3)), 5 * np.eye(3), np.diag([1, 2, 3])])
def test_an_eigenstate_stays_and_has_no_width(matrix):
    q = wbrm.quench(matrix, TIMES, initial=[0, 1, 0])
    assert q.survival == pytest.approx(1, abs=1e-12) and not q.spread.any() and q.sigma == 0
    assert np.isnan(q.fits.gaussian.width) and codes(q.warnings) == {"unresolved"}


def test_a_shift_for_each_realization_moves_only_the_mean_energy():
    def shifted(rng):
        h = chain(rng)
        return h.to_dense()[np.ix_(*[h.order.argsort()] * 2)] + 1e6 * rng.normal() * np.eye(70)

    plain, moved = (wbrm.quench(draw, TIMES, 3, initial=NEEL) for draw in (chain, shifted))
    for name in "survival", "smooth", "spread":
        assert getattr(moved, name) == pytest.approx(getattr(plain, name), abs=1e-7)
    assert moved.strength.density == pytest.approx(plain.strength.density, abs=1e-3)


@pytest.mark.parametrize("source", [chain, wbrm.Model(2, 1, 70)], ids=["function", "model"])
def test_a_saved_quench_keeps_its_state_and_goes_on_like_an_unbroken_one(source, tmp_path):
    vector = NEEL + 1j * np.roll(NEEL, 1)
    wbrm.save(wbrm.quench(source, TIMES, 2, initial=vector), tmp_path / "q.wbrm")
    resumed = wbrm.load(tmp_path / "q.wbrm", source).refine(3)
    assert resumed.to_json() == wbrm.quench(source, TIMES, 3, initial=vector).to_json()
    assert "initial_rescaled" in codes(resumed.warnings)


def test_two_states_share_no_task_and_no_file():
    runs = [quench_run(wbrm.Model(2, 1, 2000), [1], 1, initial=np.eye(1, 2000, k)) for k in (9, 10)]
    assert len({next(run.tasks()).key for run in runs}) == len({run.settings for run in runs}) == 2


@pytest.mark.parametrize(
    "keywords, message",
    [
        ({"initial": NEEL[1:]}, "69 components"),
        ({"initial": 0 * NEEL}, "is zero"),
        ({"initial": NEEL, "share": (0, 1)}, "not both"),
        ({"initial": NEEL, "times": [1e6]}, "limit of 1,000,000"),
        ({"spread": False}, "only to a quench from an initial state"),
    ],
)
def test_what_cannot_work_is_refused_before_the_work(keywords, message):
    with pytest.raises(wbrm.InputError, match=message):
        quench_run(chain, **{"times": [1], "realizations": 1} | keywords)


def test_a_family_built_on_another_keeps_the_basis_that_the_user_gave():
    rng = np.random.default_rng(0)
    matrices = rng.normal(size=(3, 12, 12)) + 1j * rng.normal(size=(3, 12, 12))
    (h0, v, w), state = matrices + matrices.conj().swapaxes(1, 2), np.eye(12)[3]
    turned = wbrm.Family(h0, v).at(0.7)
    energies, vectors = np.linalg.eigh(h0 + 0.7 * v + w)
    expected = abs(abs(vectors[3]) ** 2 @ np.exp(-0.3j * energies)) ** 2
    for family in wbrm.Family(turned, w), wbrm.Family(w, turned):
        assert wbrm.quench(family.at(1), [0.3], initial=state).survival == pytest.approx(expected)


def test_a_label_in_place_of_a_vector_is_pointed_to_basis_state():
    with pytest.raises(wbrm.InputError, match="basis_state"):
        wbrm.quench(wbrm.builtin("xxz", sites=4).at(1), [1], initial="0101")
