"""`wbrm analyze` and `wbrm sweep` on one file, on two, and on a built-in model."""

import json

import numpy as np
import pytest

import wbrm_core as wbrm

RANDOM = np.random.default_rng(0)
LEVELS, V = RANDOM.permutation(30) / 2, np.triu(np.tril(RANDOM.normal(size=(30, 30)), 3))
V = V + V.T


@pytest.fixture(autouse=True)
def files(command):
    np.savetxt("levels.txt", LEVELS)
    np.save("v.npy", V)
    np.savez("both.npz", H0=np.diag(LEVELS), V=V)


@pytest.mark.parametrize(
    ("source", "matrix"),
    [
        ("levels.txt v.npy --lam 0.3", np.diag(LEVELS) + 0.3 * V),
        ("both.npz both.npz --name H0 --v-name V", np.diag(LEVELS) + V),
        ("v.npy --lam -2", 3 * np.diag(np.diag(V)) - 2 * V),
        ("--model lipkin --param particles=8 --lam 2", wbrm.lipkin(8, 2).to_dense()),
        (
            "--model xxz --param sites=6,field=2 --param seed=1",
            wbrm.builtin("xxz", sites=6, field=2, seed=1).at(0.5).to_dense(),
        ),
    ],
    ids=["two files", "two names", "one file", "lipkin", "xxz"],
)
def test_analyze_takes_every_way_to_name_a_matrix(command, source, matrix):
    states = json.loads(command(f"analyze {source} --json")[1])["states"]
    assert [state["energy"] for state in states] == pytest.approx(np.linalg.eigvalsh(matrix))


def test_sweep_gives_the_numbers_of_analyze_with_a_verdict(command):
    line = "sweep levels.txt v.npy --lam 2,0.1"
    points = json.loads(command(f"{line} --json")[1])["points"]
    assert [(point["lam"], point["proved"]) for point in points] == [(0.1, True), (2, True)]
    expected = wbrm.analyze(np.diag(LEVELS) + 2 * V).in_energy
    assert points[1]["in_energy"]["w_l"] == pytest.approx(expected.w_l)
    assert points[1]["in_energy"]["predicted_width"] == pytest.approx(expected.predicted_width())
    assert points[0]["in_levels"]["verdict"] == "undecided"
    table = " ".join(command(f"{line} --quick")[1].split())
    assert "undecided quick" in table and table.count("not proved") == 1


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("analyze", "Give a file, two for H₀ and V, or --model"),
        ("analyze v.npy --model xxz", "not both"),
        ("analyze v.npy --param sites=4", "--param applies only to a built-in"),
        ("analyze v.npy --v-name V", "second file"),
        ("analyze --model xxz --name H", "--name applies only to a file"),
        ("analyze --model xxz --param sites", "such as sites=12"),
        ("analyze --model xxz --param name=1", "no parameter 'name'"),
        ("analyze levels.txt both.npz", "(--v-name)"),
        ("analyze levels.txt v.npy --csv v.npy", "own file"),
        ("sweep v.npy --seed 1", "--seed applies only to random matrices"),
        ("sweep --quick", "--quick applies only to a file or --model"),
        ("sweep v.npy --quick --exact", "not both"),
        ("sweep v.npy --lam 1 --emin 1000", "No λ gave a result"),
    ],
)
def test_bad_input_is_one_line_that_names_the_remedy(command, line, message):
    assert message in command.refusal(line)
