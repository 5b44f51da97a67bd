import json
from functools import partial

import numpy as np
import pytest
from scipy import sparse

import wbrm_core as wbrm

CHAIN = wbrm.builtin("xxz", sites=10)


@pytest.fixture
def wbrm_estimate(command):
    return partial(command, "estimate")


def test_one_file_two_files_and_a_model_give_the_librarys_numbers(wbrm_estimate, tmp_path):
    files = [tmp_path / name for name in ("h.npz", "levels.npy", "v.npz")]
    sparse.save_npz(files[0], CHAIN.at(0.5).to_sparse())
    np.save(files[1], CHAIN.at(1).levels)
    sparse.save_npz(files[2], CHAIN.at(1).coupling)
    guess = wbrm.estimate(CHAIN.at(0.5), -0.2, resolution=0.2)
    for source in files[:1], [*files[1:], "--lam", 0.5], ["--model", "xxz"]:
        out = wbrm_estimate(*source, "--energy", -0.2, "--resolution", 0.2, "--json")[1]
        data = json.loads(out, parse_constant=pytest.fail)
        assert wbrm.Region(**data["region"]) == guess.region and data["proved"] is False
        assert data["in_levels"]["predicted_width"] == guess.predicted_width()
        assert data["in_energy"]["resolution"] == pytest.approx(0.2, rel=0.02)
        assert data["in_energy"]["ldos"]["density"] == pytest.approx(guess.in_energy.ldos.density)


def test_the_table_states_the_resolution_and_what_is_not_proved(wbrm_estimate):
    code, out, _ = wbrm_estimate("--model", "xxz", "--energy", 0)
    assert code == 0 and "resolution" in out and "Quick window" in out and "not proved" in out


def test_an_energy_outside_the_spectrum_is_one_line(wbrm_estimate):
    code, out, error = wbrm_estimate("--model", "xxz", "--energy", 99)
    assert (code, out, error.count("\n")) == (2, "", 1) and "choose an energy" in error
