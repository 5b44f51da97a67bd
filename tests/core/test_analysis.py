from concurrent.futures import ThreadPoolExecutor
from functools import reduce
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import io, sparse

import wbrm_core as wbrm
from wbrm_core.ensembles.physical.lipkin import ORBITALS
from wbrm_core.jobs.job import complete
from wbrm_core.one_matrix import analysis as stages
from wbrm_core.one_matrix.analysis import Analysis, shapes_job
from wbrm_core.runs import prepared
from wbrm_core.runs.spectrum import regions_job, spectrum_job

LEVELS = {
    "uneven": lambda rng, n: np.cumsum(rng.exponential(1, n) ** 2),
    "degenerate": lambda rng, n: np.sort(rng.integers(0, n // 3 + 1, n)) * 3.0,
    "graded": lambda rng, n: np.sort(10 ** rng.uniform(-6, 6, n)),
    "equal": lambda rng, n: np.zeros(n),
}


@st.composite
def matrices(draw, kinds=tuple(LEVELS), decades=(0, 0, 8)):
    n, b = draw(st.integers(2, 16)), draw(st.sampled_from([1, 2, 3, 5, 8, 16]))
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    levels = LEVELS[draw(st.sampled_from(kinds))](rng, n)
    sizes = 10 ** (draw(st.sampled_from(decades)) * rng.uniform(-1, 0.3, (n, n)))
    coupling = draw(st.sampled_from([0.2, 1, 3])) * sizes * rng.standard_normal((n, n))
    upper = np.triu(np.tril(coupling, b), 1)
    return np.diag(levels) + upper + upper.T


def window_by_definition(matrix, energy):
    """Written afresh from the words of the definition, for a matrix with a sorted diagonal."""
    levels, n = np.diag(matrix), len(matrix)
    first = max([k for k in range(n) if levels[k] < energy], default=0)
    last = min([k for k in range(n) if levels[k] > energy], default=n - 1)
    convergent = []
    for p1 in range(first + 1):
        for p2 in range(last, n):
            out = [k for k in range(n) if not p1 <= k <= p2]
            u = (matrix - np.diag(levels))[np.ix_(out, out)] / (energy - levels[out])[:, None]
            if (radius := np.abs(np.linalg.eigvals(u)).max(initial=0)) < 1 - 1e-9:
                convergent.append((p2 - p1, radius, p1))
    width, least, _ = min(convergent)
    p1 = min(p1 for w, radius, p1 in convergent if w == width and radius < least + 1e-9)
    return p1 + 1, p1 + width + 1


def windows(analysis):
    return list(zip(analysis.p1.tolist(), analysis.p2.tolist(), strict=True))


@pytest.mark.parametrize("kind", LEVELS)
@given(data=st.data())
def test_windows_of_a_file_equal_the_definitions(tmp_path_factory, kind, data):
    matrix = data.draw(matrices([kind]))
    shuffle = np.array(data.draw(st.permutations(range(len(matrix)))))
    shuffled = matrix[np.ix_(shuffle, shuffle)]
    path = tmp_path_factory.getbasetemp() / "shuffled.mtx"
    io.mmwrite(path, sparse.coo_array(shuffled), precision=17)
    analysis = wbrm.analyze(wbrm.read_matrix(path))

    order = np.argsort(np.diag(shuffled), kind="stable")
    in_order = shuffled[np.ix_(order, order)]
    exact = np.linalg.eigvalsh(matrix)
    assert analysis.energies == pytest.approx(exact, rel=0, abs=1e-13 * np.abs(exact).max())
    assert windows(analysis) == [window_by_definition(in_order, e) for e in analysis.energies]


@given(
    matrices(["uneven", "degenerate"], decades=[0]),
    st.sampled_from([1e-250, 1.602e-19, 1e-3, 27.2114, 1e15, 1e250]),
    st.sampled_from([0, -7.3, 1e3, -1e4]),
)
def test_scaling_and_shifting_change_no_window(matrix, scale, shift):
    before = wbrm.analyze(matrix)
    after = wbrm.analyze(scale * (matrix + shift * np.eye(len(matrix))))
    assert windows(after) == windows(before)
    assert after.energies / scale - shift == pytest.approx(before.energies, abs=1e-9)
    assert after.in_energy.np_mean / scale == pytest.approx(before.in_energy.np_mean)
    assert after.in_energy.w_l / scale == pytest.approx(before.in_energy.w_l, rel=1e-6)
    assert after.in_levels.w_l == pytest.approx(before.in_levels.w_l, rel=1e-6, nan_ok=True)


@pytest.mark.parametrize("b", [1, 4])
def test_the_small_states_of_a_graded_matrix_keep_their_own_digits(b):
    """H = DAD with A well conditioned, so H⁻¹ = D⁻¹A⁻¹D⁻¹ gives the smallest energies in full."""
    sizes, n = 10 ** np.linspace(-6, 6, 40), 40
    upper = np.triu(np.tril(np.random.default_rng(b).uniform(-0.4, 0.4, (n, n)) / b, b), 1)
    tame, grading = np.eye(n) + upper + upper.T, np.outer(sizes, sizes)
    lowest = 1 / np.linalg.eigvalsh(np.linalg.inv(tame) / grading)[::-1][:8]
    analysis = wbrm.analyze(tame * grading)
    assert analysis.energies[:8] == pytest.approx(lowest, rel=1e-9, abs=0)
    assert windows(analysis)[:8] == [window_by_definition(tame * grading, e) for e in lowest]


def test_windows_of_a_disordered_chain_equal_the_definitions():
    """Sorting scatters its few couplings over a wide band."""
    hopping, disorder = np.eye(70, k=1) + np.eye(70, k=-1), np.random.default_rng(1).random(70)
    analysis = wbrm.analyze(hopping + np.diag(9 * disorder))
    matrix = analysis.hamiltonian.to_dense()
    assert analysis.hamiltonian.b > 55
    expected = [window_by_definition(matrix, energy) for energy in analysis.energies[5::15]]
    assert windows(analysis)[5::15] == expected


def test_a_huge_shift_costs_no_digits_where_windows_hang_on_the_last_ones():
    matrix = wbrm.Model(b=1, lam=8.0, n=300).sample().to_dense()
    assert windows(wbrm.analyze(matrix + 1e13 * np.eye(300))) == windows(wbrm.analyze(matrix))


@pytest.fixture(scope="module")
def model_matrix():
    return wbrm.Model(b=8, lam=5.0, n=1500).sample().to_sparse()


@pytest.fixture(scope="module")
def of_model(model_matrix):
    return wbrm.analyze(model_matrix, (100, 1400))


def test_one_large_sample_gives_the_models_averages(of_model):
    for scale in (of_model.in_levels, of_model.in_energy):
        assert scale.np_mean == pytest.approx(51.1, rel=0.03)
        assert scale.w_l == pytest.approx(64.5, rel=0.06)
        assert scale.w_f == pytest.approx(64.5, rel=0.06)
        assert scale.predicted_width(0.5) == pytest.approx(scale.np_mean + 8)
    assert of_model.loc_length == pytest.approx(19.0, rel=0.03)
    assert of_model.eta == pytest.approx((of_model.in_levels.w_l - of_model.in_levels.np_mean) / 16)
    assert not of_model.warnings


def test_slices_of_the_spectrum_add_up_to_the_dense_answer(model_matrix, of_model, monkeypatch):
    monkeypatch.setattr(prepared, "TASK_SECONDS", 0.01)
    assert len(prepared.prepare(of_model.hamiltonian).cuts) > 3
    with ThreadPoolExecutor(2) as executor:
        analysis = wbrm.analyze(model_matrix, (700, 800), executor)
    energies, vectors = np.linalg.eigh(model_matrix.toarray())
    assert analysis.energies == pytest.approx(energies)
    assert analysis.loc_lengths == pytest.approx(1 / (vectors**4).sum(axis=0))
    assert windows(analysis) == windows(of_model)

    levels = np.arange(1.0, 1501)
    epsilon, weights = energies - levels[:, None], vectors**2
    states, rows = (energies >= 700) & (energies <= 800), (levels >= 700) & (levels <= 800)
    for result in (analysis, of_model.over((700, 800))):
        for curve, chosen, count in (
            (result.in_energy.eigenfunction, np.s_[:, states], states.sum()),
            (result.in_energy.ldos, np.s_[rows], rows.sum()),
        ):
            step = curve.epsilon[1] - curve.epsilon[0]
            bins = np.rint((epsilon[chosen] - curve.epsilon[0]) / step).astype(int).ravel()
            expected = np.bincount(bins, weights[chosen].ravel(), len(curve.epsilon)) / count / step
            assert curve.density == pytest.approx(expected, rel=1e-3, abs=1e-20)
            assert curve.density.sum() * step == pytest.approx(1)


def test_widths_in_levels_and_in_energy_differ_by_the_local_spacing(model_matrix):
    """Two copies of the model, with spacings 1 and 10, one after the other."""
    block = model_matrix[:600, :600]
    analysis = wbrm.analyze(
        sparse.block_diag([block, 10 * block + 2000 * sparse.eye_array(600)]), (100, 500)
    )
    wide = analysis.over((3000, 7000))
    assert wide.in_levels.np_mean == pytest.approx(analysis.in_levels.np_mean)
    assert wide.in_levels.w_l == pytest.approx(analysis.in_levels.w_l, rel=0.02)
    assert wide.in_energy.w_l == pytest.approx(10 * analysis.in_energy.w_l, rel=0.02)
    assert wide.in_energy.predicted_width() == pytest.approx(10 * wide.in_levels.predicted_width())


@pytest.mark.parametrize(
    ("matrix", "expected"),
    [
        ([[-3.5]], [(1, 1)]),
        ([[0.0]], [(1, 1)]),
        (np.diag([3.0, 1, 2, 2, 7]), [(1, 2), (1, 4), (1, 4), (3, 5), (4, 5)]),
        (np.ones((4, 4)) + np.diag([0, 0, 0, 1]), None),
        (np.zeros((3, 3)), [(1, 3)] * 3),
    ],
)
def test_the_smallest_the_diagonal_and_the_full_matrix_work(matrix, expected):
    analysis = wbrm.analyze(matrix)
    expected = expected or [window_by_definition(matrix, e) for e in analysis.energies]
    assert windows(analysis) == expected
    for scale in (analysis.in_levels, analysis.in_energy):
        assert np.isfinite([scale.np_mean, scale.w_l, scale.w_f, scale.predicted_width()]).all()
    assert any("diagonal" in w for w in analysis.warnings) == (analysis.hamiltonian.b == 0)


@pytest.mark.parametrize(
    ("energy_range", "message"),
    [((9, 10), "No state"), ((3, 1), "lowest first"), ((np.nan, 1), "finite"), (5, "low, high")],
)
def test_a_useless_range_is_refused_before_any_state_is_solved(energy_range, message, monkeypatch):
    monkeypatch.delattr(stages, "without_regions")
    with pytest.raises(wbrm.InputError, match=message):
        wbrm.analyze(np.diag([1.0, 2, 3]), energy_range)


def test_a_large_diagonal_matrix_of_equal_levels_needs_no_vectors():
    analysis = wbrm.analyze(sparse.diags_array(np.arange(6000.0) // 3000))
    assert set(windows(analysis)) == {(1, 3001), (3000, 6000)}
    assert analysis.loc_length == 1


def test_the_range_defaults_to_the_central_half_and_may_be_open():
    analysis = wbrm.analyze(np.diag(np.arange(8.0)))
    assert (analysis.energy_range, analysis.averaged) == ((2, 5), slice(2, 6))
    assert analysis.over((None, 3.5)).energy_range == (0, 3.5)
    assert analysis.over((6, None)).averaged == slice(6, 8)


def test_doubtful_averages_come_with_a_warning():
    ring = np.roll(np.eye(12), 1, axis=0)
    warnings = " ".join(wbrm.analyze(ring + ring.T, (0.5, 2)).warnings)
    assert "degenerate" in warnings and "No level" in warnings and "shoulders" in warnings


def test_regions_still_to_come_are_left_out_of_averages_and_blank_in_the_table(of_model):
    spectrum = complete(spectrum_job(prepared.prepare(of_model.hamiltonian)))
    job = regions_job(spectrum)
    job.absorb(next(job.tasks())())
    partial = Analysis(spectrum, job.result(), complete(shapes_job(spectrum, (None, None))))
    assert 0 < job.progress < 1
    assert partial.in_levels.np_mean == pytest.approx(51.1, rel=0.1)
    assert partial.to_csv().splitlines()[1].split(",")[2:6] == [""] * 4


def test_no_task_on_a_users_matrix_can_be_cached():
    first = spectrum_job(prepared.prepare(wbrm.lipkin(8)))
    tasks = list(first.tasks())
    spectrum = complete(first)
    tasks += [*regions_job(spectrum).tasks(), *shapes_job(spectrum, (None, None)).tasks()]
    assert [task.key for task in tasks] == [None] * 3


@pytest.mark.parametrize("particles", [4, 5])
def test_lipkin_is_a_block_of_the_many_particle_hamiltonian(particles):
    def k(i, j):
        one = np.outer(np.eye(3)[i], np.eye(3)[j])
        return sum(
            reduce(np.kron, [one if p == q else np.eye(3) for q in range(particles)])
            for p in range(particles)
        )

    whole = sum(energy * k(i, i) for i, energy in enumerate(ORBITALS))
    whole -= 1.3 / (2 * particles) * sum(k(i, j) @ k(i, j) for i, j in permutations(range(3), 2))
    n1, n2 = np.diag(k(1, 1)), np.diag(k(2, 2))
    pairs = [(a, c) for a in range(0, particles + 1, 2) for c in range(0, particles - a + 1, 2)]
    pairs.sort(key=lambda pair: np.dot(pair, ORBITALS[1:]))
    symmetric = np.array([(n1 == a) & (n2 == c) for a, c in pairs], float)
    symmetric /= np.linalg.norm(symmetric, axis=1, keepdims=True)
    assert wbrm.lipkin(particles, 1.3).to_dense() == pytest.approx(symmetric @ whole @ symmetric.T)


def test_windows_of_the_lipkin_model_equal_the_definitions():
    analysis = wbrm.analyze(wbrm.lipkin(12, 0.8))
    matrix = analysis.hamiltonian.to_dense()
    assert windows(analysis) == [window_by_definition(matrix, e) for e in analysis.energies]
