import math
import subprocess
import sys

import numpy as np
import pytest
from scipy import stats

import wbrm_core as wbrm


def test_a_sample_has_the_models_structure():
    h = wbrm.Model(b=3, lam=2.0, n=400).sample(seed=1, index=2).to_dense()
    distance = np.abs(np.subtract.outer(np.arange(400), np.arange(400)))
    assert np.array_equal(h, h.T)
    assert np.array_equal(np.diag(h), np.arange(1, 401))
    assert np.array_equal(h != 0, distance <= 3)
    elements = h[np.triu(distance <= 3, 1)]
    assert stats.kstest(elements / 2, "norm").pvalue > 0.01
    assert stats.kstest(elements / 2.6, "norm").pvalue < 0.01


def test_seed_and_index_alone_decide_v():
    def v(lam=1.0, n=30, seed=4, index=7):
        h = wbrm.Model(2, lam, n).sample(seed, index).to_dense()
        return np.triu(h, 1)[:30, :30] / lam

    assert np.allclose(v(), v(lam=7.0, n=50))
    assert not np.allclose(v(), v(seed=5))
    assert not np.allclose(v(), v(index=8))
    assert not np.allclose(v(), v(seed=7, index=4))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ((0, 1, 50), "b must be a whole number from 1 to 5,000"),
        ((2.5, 1, 50), "b must be a whole number"),
        ((True, 1, 50), "b must be a whole number"),
        (("8", 1, 50), "b must be a whole number"),
        ((50, 1, 50), "Lower b or raise N"),
        ((1, -1, 50), "from 0 to 1,000,000"),
        ((1, math.nan, 50), "finite"),
        ((1, 10**400, 50), "finite"),
        ((1, 1, math.inf), "N .n. must be a whole number"),
        ((8, 1, 10**9), "memory limit"),
    ],
)
def test_bad_settings_are_refused_by_name(settings, message):
    with pytest.raises(wbrm.InputError, match=message):
        wbrm.Model(*settings)


@pytest.mark.parametrize(("b", "lam"), [(1, 0), (8, 5), (100, 100)])
def test_the_needed_size_has_a_bulk(b, lam):
    needed = wbrm.Model(b, lam, b + 1).needed_n
    assert wbrm.Model(b, lam, needed).has_bulk
    assert not wbrm.Model(b, lam, int(0.8 * needed)).has_bulk


def test_the_core_imports_no_part_of_the_page():
    code = "import sys, wbrm_core; print(*{name.split('.')[0] for name in sys.modules})"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert "scipy" in loaded
    assert not loaded & {"panel", "bokeh", "holoviews", "matplotlib", "wbrm_app"}


@pytest.mark.parametrize("options", [{}, {"levels": "poisson"}, {"decay": 2}])
@pytest.mark.parametrize(("b", "lam"), [(1, 0), (8, 5), (100, 30)])
def test_a_model_without_a_size_takes_one_that_leaves_a_bulk(b, lam, options):
    model = wbrm.Model(b, lam, **options)
    assert model.has_bulk and 200 <= len(model.bulk) < 200 + model.n / 9
