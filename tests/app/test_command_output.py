"""Every command gives the library's result three ways, and loses no file in writing it."""

import csv
import json
import os
import stat
import subprocess
from pathlib import Path

import numpy as np
import pytest

import wbrm_core as wbrm
from tests.servers import WBRM, started, wait_for
from wbrm_core.ensembles.disorder import Disordered
from wbrm_core.ensembles.physical import BuiltIn

H = wbrm.Model(3, 2, 40).sample().to_dense()
BAND, MODEL = "--b 2 --lam 2 --n 90", wbrm.Model(2, 2, 90)
CHAIN = "--model xxz --param sites=6,field=2"
CHAINS = Disordered(BuiltIn.of("xxz", sites=6, field=2))
NEEL = wbrm.basis_state("xxz", "010101", sites=6)
#: With --realizations 3 --seed 4.
AVERAGES = {
    f"run {BAND} --no-regions": lambda: wbrm.simulate(MODEL, 3, 4, regions="none"),
    f"run {CHAIN} --regions quick --share 0.4,0.6": lambda: wbrm.simulate(
        CHAINS.at(0.5), 3, 4, regions="quick", share=(0.4, 0.6)
    ),
    f"analyze {CHAIN} --lam 1": lambda: wbrm.simulate(CHAINS.at(1.0), 3, 4),
    "sweep --b 1 --lam 1:3:2": lambda: wbrm.sweep(1, [1, 3], 3, 4),
    f"sweep {CHAIN} --lam 0.5,1": lambda: wbrm.sweep_family(
        CHAINS, [0.5, 1], realizations=3, seed=4
    ),
    f"quench {CHAIN} --initial 010101 --times 0,1,2": lambda: wbrm.quench(
        CHAINS.at(0.5), [0, 1, 2], 3, 4, initial=NEEL
    ),
    f"level-statistics {CHAIN} --share 0,1": lambda: wbrm.level_statistics(
        CHAINS.at(0.5), 3, 4, share=(0, 1)
    ),
    f"estimate {CHAIN} --initial neel": lambda: wbrm.estimate_ensemble(
        CHAINS.at(0.5), None, 3, 4, initial=NEEL
    ),
}
OF_ONE_MATRIX = {
    "analyze h.npy --share 0.1,0.9": lambda: wbrm.analyze(H, share=(0.1, 0.9)),
    "estimate h.npy --initial state.npy": lambda: wbrm.estimate(H, initial=1j * H[20] + H[21]),
    "sweep h.npy --lam 0.5,1": lambda: wbrm.sweep_family(wbrm.Family(H), [0.5, 1]),
    f"level-statistics {CHAIN}": lambda: wbrm.level_statistics(CHAINS.built_in.at(0.5)),
}
posix = pytest.mark.skipif(os.name != "posix", reason="needs modes and devices")


@pytest.fixture(autouse=True)
def files(command):
    np.save("h.npy", H)
    np.save("state.npy", 1j * H[20] + H[21])


def assert_all_agree(command, line, expected):
    printed = command.json(f"{line} --out r.wbrm --csv r.csv --table values")
    assert printed == wbrm.load("r.wbrm").to_json() == json.loads(json.dumps(expected.to_json()))
    assert Path("r.csv").read_text("utf-8") == expected.to_csv("values")


@pytest.mark.parametrize("line", AVERAGES)
def test_an_average_goes_on_from_its_file_to_the_librarys_result(command, line):
    assert "±" in command.text(f"{line} --seed 4 --realizations 2 --out r.wbrm --csv r.csv")
    assert_all_agree(command, f"{line} --seed 4 --realizations 3", AVERAGES[line]())
    assert "left as it is" in command.refusal(f"{line} --seed 5 --realizations 3 --out r.wbrm")
    assert command.json(f"{line} --seed 5 --realizations 2 --out r.wbrm --force")["seed"] == 5


@pytest.mark.parametrize("line", OF_ONE_MATRIX)
def test_one_matrix_gives_the_librarys_result_and_replaces_no_other(command, line):
    assert "nan" not in command.text(f"{line} --csv r.csv")
    assert_all_agree(command, line, OF_ONE_MATRIX[line]())
    assert "--force" in command.refusal(f"{line} --lam 0.7 --out r.wbrm")


def test_a_mean_of_estimates_is_that_of_each_matrix_alone(command):
    printed = command.json(f"estimate {CHAIN} --energy 0 --realizations 3")["in_energy"]
    widths = [wbrm.estimate(CHAINS.at(0.5).sample(0, i), 0).in_energy.w_90 for i in range(3)]
    assert printed["w_90"] == pytest.approx(np.mean(widths))
    assert printed["w_90_err"] == pytest.approx(np.std(widths, ddof=1) / np.sqrt(3))


def test_a_band_that_is_too_wide_is_undecided_and_shows_the_ratio(command):
    ratio = wbrm.analyze(CHAINS.built_in.at(0.5)).values["width_ratio"].text
    assert f"undecided. w_L/⟨N_p⟩ = {ratio}" in command.text(f"analyze {CHAIN}")
    assert command.json(f"analyze {CHAIN}")["verdict"] == "undecided"


def test_a_chosen_eta_decides_the_verdict(command):
    analysis = wbrm.analyze(H)
    eta = round(analysis.eta, 2)
    assert f"{eta:g}: holds" in command.text(f"analyze h.npy --eta {eta}")
    assert command.json("analyze h.npy --eta 9")["relation"]["in_levels"] == {
        "predicted_width": analysis.in_levels.predicted_width(9),
        "verdict": "fails",
    }


def test_level_statistics_give_the_long_range_curves_beside_their_laws(command):
    text = command.text(f"level-statistics {BAND} --realizations 9 --csv k.csv --table form_factor")
    assert "Σ²(ℓ)" in text and "K(τ)" in text and "GUE" in text
    with Path("k.csv").open() as file:
        found = [float(row["form_factor"]) for row in csv.DictReader(file)]
    assert found == wbrm.level_statistics(MODEL, 9).form_factor.tolist()


@pytest.mark.parametrize(
    "writes", ["analyze h.npy --csv", "quench h.npy --out", "export --workers 0 --out"]
)
def test_another_file_is_replaced_only_by_force(command, writes):
    np.savetxt(target := Path("other.html"), H, delimiter=",", header="a,b", comments="")
    before = target.read_bytes()
    assert "--force" in command.refusal(writes, target)
    assert target.read_bytes() == before
    status, _, error = command(writes, target, "--force")
    assert "--workers" in error if "export" in writes else target.read_bytes() != before
    assert (status == 0) == ("export" not in writes)


def test_a_table_does_not_replace_a_run_file_and_keeps_a_files_mode(command):
    command.text("quench h.npy --out q.wbrm")
    assert "not a table" in command.refusal("analyze h.npy --csv q.wbrm")
    (table := Path("t.csv")).touch(0o600)
    command.text("analyze h.npy --csv t.csv")
    assert os.name != "posix" or stat.S_IMODE(table.stat().st_mode) == 0o600


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("quench h.npy --realizations 100", "--realizations applies only to random"),
        ("quench --model lipkin --realizations 3", "has no random fields"),
        (f"run {CHAIN} --fill 1", "--fill applies only to the random band model"),
        (f"sweep {CHAIN} --precision 0.1", "--precision applies only"),
        ("sweep --eta 1", "--eta applies only"),
        (f"quench {CHAIN} --initial neel --emin 0", "--emin applies only without --initial"),
        ("quench --no-spread", "--no-spread applies only with --initial"),
        (f"quench {CHAIN} --initial 111111", "not a basis state"),
        ("quench h.npy --initial 0101", "--initial: Cannot read"),
        (f"estimate {CHAIN} --initial state.npy", "40 components"),
        ("estimate h.npy --initial state.npy --csv state.npy --force", "own files"),
        ("estimate h.npy", "Give --energy"),
        ("run --table ldos", "--table applies only with --csv"),
        ("run --csv t.csv --table form_factor", "has no table"),
        (f"sweep {CHAIN} --csv t.csv --table ldos", "has no table"),
        (f"analyze {CHAIN} --realizations 2 --csv t.csv --table states", "has no table"),
        ("run --share 0.5", "a pair"),
        ("run --regions fast", "regions must be"),
        ("analyze --model bose-hubbard --param sites=12,bosons=12", "Choose a smaller model"),
    ],
)
def test_what_does_not_apply_is_refused_by_name(command, line, message):
    assert message in command.refusal(line)


def test_a_second_command_is_refused_the_file_that_the_first_is_writing(command):
    line = f"run {BAND} --realizations 1000000 --workers 1 --out both.wbrm"
    with started([*WBRM, *line.split()], stderr=subprocess.DEVNULL):
        wait_for(lambda: list(Path().glob("*.lock")))
        assert "Another program is writing" in command.refusal(line, "--force")


@posix
def test_a_log_keeps_its_lines_and_a_full_or_closed_output_gives_no_traceback():
    line = [*WBRM, "level-statistics", "h.npy", "--csv"]
    (log := Path("log")).write_text("earlier\n")
    with log.open("a") as appended:
        subprocess.run([*line, "/dev/stdout", "--json"], stdout=appended, check=True)
    earlier, printed, header, *_ = log.read_text().splitlines()
    assert (earlier, json.loads(printed)["n"], header[:9]) == ("earlier", 40, "quantity,")

    reader, closed = os.pipe()
    os.close(reader)
    outputs = {"closed.csv": (closed, b"")}
    if Path("/dev/full").exists():
        outputs["full.csv"] = os.open("/dev/full", os.O_WRONLY), b"No space left"
    for table, (output, said) in outputs.items():
        done = subprocess.run([*line, table], stdout=output, stderr=subprocess.PIPE)
        os.close(output)
        assert done.returncode and said in done.stderr and done.stderr.count(b"\n") == bool(said)
        assert Path(table).read_text().startswith("quantity,")
