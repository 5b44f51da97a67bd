"""A program written against the last release. It prints all that it can see, as JSON.

probe.py write    also saves its runs in the current folder
probe.py read     opens and resumes those that another release saved there
"""

import contextlib
import csv
import inspect
import io
import json
import shutil
import sys
from pathlib import Path

import numpy as np
from scipy import io as scipy_io
from scipy import sparse
from typer.main import get_command

import wbrm_core as wbrm
from wbrm_app import plots
from wbrm_app.cli import cli
from wbrm_app.settings.page import Settings

#: All states searched; every few; wide bins; no bulk; a wide band; weak; in several pieces.
MODELS = [(8, 5, 500), (8, 1.3, 200), (1, 70, 700), (8, 5, 60), (30, 5, 500), (8, 0.3, 200)]
MODELS += [(8, 5, 6000), (4, 3, 200, "unitary", 1.0, 0.5, "poisson")]
SMALL, TIMES = wbrm.Model(4, 3, 150), [0, 0.05, 0.1, 0.12, 2]
SMALL_FLAGS = "--b 4 --lam 3 --n 150 --realizations 2"
COMMANDS = [
    f"run {SMALL_FLAGS} --levels poisson",
    "sweep --b 1 --lam 0.8,1,2,10,20 --realizations 2 --precision 0.1",
    "sweep --model lipkin --param particles=20 --lam 0.5,2",
    "analyze h.npy --emin 20 --emax 80 --csv",
    "analyze h.mtx --quick --csv",
    "estimate h.npy --energy 50",
    f"quench {SMALL_FLAGS} --times 0:1:5 --csv",
    "quench h.npy --times 0:1:5 --csv",
    f"level-statistics {SMALL_FLAGS} --csv",
    "level-statistics h.npy --csv",
]


def draw(rng):
    v = np.triu(np.tril(rng.normal(size=(100, 100)), 3), 1)
    return np.diag(0.5 * np.arange(100)) + v + v.T


def seen(thing, depth=0):
    """Plain data. An object gives all its public attributes."""
    if isinstance(thing, np.ndarray | np.generic):
        return seen(np.ravel(thing).tolist() if thing.ndim else thing.item())
    if isinstance(thing, list | tuple):
        return [seen(item, depth) for item in thing]
    if isinstance(thing, dict):
        return {key: seen(value, depth) for key, value in thing.items()}
    if thing is None or isinstance(thing, int | float | str):
        return thing
    if not type(thing).__module__.startswith("wbrm_core") or depth > 3:
        return type(thing).__name__
    known = PUBLIC.get(type(thing).__name__)
    names = [name for name in dir(thing) if name[0] != "_" and (known or name in vars(thing))]
    attributes = {name: getattr(thing, name) for name in names if name not in NOT_PROMISED}
    return {
        name: seen(value, depth + 1) for name, value in attributes.items() if not callable(value)
    }


PUBLIC = {name: getattr(module, name) for module in (wbrm, plots) for name in module.__all__}
#: Inner parts that have no underscore, and forms that only repeat the attributes.
NOT_PROMISED = {"storage", "reach", "kinds", "tables", "values", "curves"}


def signature(function):
    parameters = inspect.signature(function).parameters.values()
    return {
        each.name: {
            "place": place if each.kind is each.POSITIONAL_OR_KEYWORD else None,
            "default": "required" if each.default is each.empty else repr(each.default),
        }
        for place, each in enumerate(parameters)
        if each.name[0] != "_"
    }


def signatures():
    """Of the functions, of the classes that users make, and of all documented methods."""
    found = {}
    for name, thing in PUBLIC.items():
        found[name] = {}
        if inspect.isfunction(thing) or name in ("Model", "Family", "Hamiltonian", "Region"):
            found[name] = signature(thing)
        for method_name, method in inspect.getmembers(thing, inspect.isfunction):
            if inspect.isclass(thing) and "Parameters\n" in (inspect.getdoc(method) or ""):
                found[f"{name}.{method_name}"] = signature(method)
    for option in "symmetry", "decay", "fill", "levels":  # `runs` tries them: they may be **options
        found["sweep"].pop(option, None)
    return found


def flags():
    return {
        name: {
            flag: {
                "variable": option.envvar,
                "takes a value": not getattr(option, "is_flag", False),
            }
            for option in command.params
            for flag in (*option.opts, *option.secondary_opts)
            if flag.startswith("-")
        }
        for name, command in get_command(cli).commands.items()
    }


def runs(mode):
    fresh = {f"run {m}": wbrm.simulate(wbrm.Model(*m), 2, 7) for m in MODELS} | {
        "run in a range": wbrm.simulate(SMALL, 2, energy_range=(60, 90)),
        "sweep": wbrm.sweep(1, [0.5, 1, 2, 10, 1000], 2, 7),
        "wide sweep": wbrm.sweep(30, [1, 2, 5, 30], 2, 7, precision=0.1),
        "other sweep": wbrm.sweep(
            2, [2], 2, symmetry="unitary", decay=1, fill=0.5, levels="poisson"
        ),
        "quench": wbrm.quench(SMALL, TIMES, 2),
        "level statistics": wbrm.level_statistics(SMALL, 2),
        "drawn run": wbrm.simulate(draw, 2),
        "drawn quench": wbrm.quench(draw, TIMES, 2),
        "drawn level statistics": wbrm.level_statistics(draw, 2),
    }
    found = {}
    for name, result in fresh.items():
        if mode == "write":
            wbrm.save(result, f"{name}.wbrm")
        opened = wbrm.load(f"{name}.wbrm")
        found[f"fresh {name}"], found[f"opened {name}"] = result, opened
        if not name.startswith("drawn"):
            found[f"resumed {name}"] = opened.refine(3)
    return found


def one_matrix():
    h, family = wbrm.Model(4, 3, 100).sample(seed=3, index=1), wbrm.builtin("lipkin", particles=20)
    np.save("h.npy", h.to_dense())
    scipy_io.mmwrite("h.mtx", sparse.coo_array(h.to_dense()))
    region, analysis = wbrm.npt_region(h, 50.2), wbrm.analyze(wbrm.lipkin(20), (10, 20))
    states = wbrm.eigenstates(h, 50, 52)
    return {
        "matrix": [h, h.to_dense(), wbrm.read_matrix("h.mtx").bands, wbrm.read_array("h.npy")],
        "states": [states.energies, np.abs(states.vectors), states.loc_lengths],
        "region": [region, wbrm.spectral_radius(h, 50.2, region)],
        "series": wbrm.series_errors(h, 50, region.p1, region.p2, 10),
        "wigner": wbrm.wigner_ldos(8, 5, [0, 30]),
        "built in": [wbrm.builtin(name).at(1).levels for name in ("dicke", "xxz", "bose-hubbard")],
        "analysis": [analysis, analysis.over((5, 15)), analysis.in_energy.predicted_width()],
        "family sweep": wbrm.sweep_family(family, [0.5, 2]),
        "estimate": wbrm.estimate(h, 50),
    }


def command(line):
    words = line.replace("--csv", "--csv table.csv").split()
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        cli([*words, "--json", "--workers", "1"], standalone_mode=False)
    found = {"json": json.loads(printed.getvalue())}
    if "--csv" in words:
        header, *rows = csv.reader(Path("table.csv").read_text().splitlines())
        found |= {"columns": ",".join(header), "csv": [list(map(cell, row)) for row in rows]}
    return found


def cell(text):
    try:
        return float(text)
    except ValueError:
        return text


def resumed_by_a_command(mode):
    if mode == "write":
        command(f"run {SMALL_FLAGS} --out begun.wbrm")
    shutil.copy("begun.wbrm", "resumed.wbrm")
    return command(f"run {SMALL_FLAGS} --realizations 3 --out resumed.wbrm")


def main(mode):
    found = seen(runs(mode)) | seen(one_matrix())
    found |= {f"wbrm {line}": command(line) for line in COMMANDS}
    found["wbrm run --out"] = resumed_by_a_command(mode)
    keys = dict.fromkeys(name for name in Settings.param if name != "name")
    found |= {"signatures": signatures(), "flags": flags(), "address keys": keys}
    print(json.dumps({"file": wbrm.__file__, "version": wbrm.__version__, "found": found}))


if __name__ == "__main__":
    main(sys.argv[1])
