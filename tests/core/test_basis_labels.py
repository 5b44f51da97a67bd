"""The labels of the built-in models' basis states, against the energies that they stand for."""

import numpy as np
import pytest

import wbrm_core as wbrm
from wbrm_core.ensembles.physical import MODELS, BuiltIn

FIELDS = np.random.default_rng(0).uniform(-1, 1, 4)


@pytest.mark.parametrize(
    "name, parameters, label, energy",
    [
        ("xxz", {"sites": 4}, "1100", 0.25 + FIELDS @ [0.5, 0.5, -0.5, -0.5]),
        ("xxz", {"sites": 4}, "Néel", -0.75 + FIELDS @ [-0.5, 0.5, -0.5, 0.5]),
        ("bose-hubbard", {"sites": 4, "bosons": 12}, "10, 0,2,0", 46 + FIELDS @ [10, 0, 2, 0]),
        ("dicke", {"splitting": 0.5}, "13,7", 14),
        ("lipkin", {"particles": 8}, "260", 6),
    ],
)
def test_a_label_names_the_level_with_its_energy(name, parameters, label, energy):
    h = wbrm.builtin(name, **parameters).at(1)
    assert wbrm.basis_state(name, label, **parameters)[h.order] @ h.levels == pytest.approx(energy)


@pytest.mark.parametrize("name", MODELS)
def test_a_row_gives_the_label_that_gives_the_row(name):
    model = BuiltIn.of(name)
    for row in 0, 17, model.n - 1:
        assert np.array_equal(model.vector(model.label(row)), np.arange(model.n) == row)


@pytest.mark.parametrize("label", ["", "010", "0111", "01²1", "0,1,0,257", "up", 101])
def test_a_wrong_label_is_refused_with_a_right_one(label):
    with pytest.raises(wbrm.InputError, match="such as 0101"):
        wbrm.basis_state("xxz", label, sites=4)
