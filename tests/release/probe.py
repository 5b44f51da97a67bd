"""A program written against the last release. It prints what it finds, as JSON.

probe.py write FOLDER    also saves its runs there
probe.py read FOLDER     opens and resumes those that another release saved
"""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np

import wbrm_core as wbrm

#: All states searched; every few; wide bins; no bulk; a wide band; in several pieces.
MODELS = [(8, 5, 500), (8, 1.3, 200), (1, 70, 700), (8, 5, 60), (30, 2, 400), (8, 5, 16_000)]
#: Its peak is narrower than the last release's bins, so a new run has other curves and widths.
WEAK = (8, 0.3, 200)
#: A new run takes N_p from fewer states, so that only its other numbers stay exactly.
WIDE = (30, 5, 500)
SWEEPS = [(1, [0.5, 1, 2, 10, 1000]), (30, [1, 2, 5, 30])]
SCALARS = "np_mean np_err w_l w_l_err w_f w_f_err w_90 eta eta_err loc_length loc_length_err"


def numbers(found):
    if isinstance(found, wbrm.SweepResult):
        points = [[p.lam, p.n, p.np_mean, p.np_err, p.realizations] for p in found.points]
        return [*np.ravel(points), found.log_fit.parameters["c"], found.log_fit.errors["c"]]
    curves = found.ldos, found.eigenfunction, found.centred, found.aligned
    arrays = [array for curve in curves for array in (curve.epsilon, curve.density, curve.error)]
    arrays += [found.np_distribution.width, found.np_distribution.probability]
    return [*(getattr(found, name) for name in SCALARS.split()), *np.concatenate(arrays)]


def apart_from_the_peak(found):
    scalars = found.np_mean, found.np_err, found.loc_length, found.loc_length_err
    return [*scalars, *found.centred.density, *found.aligned.density]


def apart_from_the_regions(found):
    scalars = found.w_l, found.w_l_err, found.w_f, found.loc_length, found.loc_length_err
    return [*scalars, *found.ldos.density, *found.eigenfunction.density, *found.centred.density]


def command(*words):
    line = [sys.executable, "-m", "wbrm_app", *words, "--json", "--workers", "1"]
    return json.loads(subprocess.run(line, capture_output=True, check=True).stdout)


def main(mode, folder):
    fresh = {f"run {m}": wbrm.simulate(wbrm.Model(*m), 2, 7) for m in (*MODELS, WEAK, WIDE)}
    fresh |= {f"sweep {b}": wbrm.sweep(b, lams, 2, 7) for b, lams in SWEEPS}
    found = {}
    for name, result in fresh.items():
        if mode == "write":
            wbrm.save(result, folder / f"{name}.wbrm")
        opened = wbrm.load(folder / f"{name}.wbrm")
        found[f"fresh {name}"], found[f"opened {name}"] = numbers(result), numbers(opened)
        found[f"resumed {name}"] = numbers(opened.refine(3))
    found[f"fresh run {WEAK}"] = apart_from_the_peak(fresh[f"run {WEAK}"])
    found[f"fresh run {WIDE}"] = apart_from_the_regions(fresh[f"run {WIDE}"])

    h = wbrm.Model(4, 3, 100).sample(seed=3, index=1)
    analysis, region = wbrm.analyze(wbrm.lipkin(20), (10, 20)), wbrm.npt_region(h, 50.2)
    found["one matrix"] = [*h.to_dense().ravel(), region.p1, region.p2, region.width]
    found["series"] = list(wbrm.series_errors(h, 50, region.p1, region.p2, 10))
    found["wigner"] = list(wbrm.wigner_ldos(8, 5, [0, 30]))
    found["analysis"] = [
        *np.concatenate([analysis.energies, analysis.p1, analysis.p2, analysis.loc_lengths]),
        *(analysis.in_levels.np_mean, analysis.in_energy.predicted_width(), analysis.loc_length),
    ]
    np.save(folder / "h.npy", h.to_dense())
    keys = {
        "run": command("run", "--b", "2", "--lam", "3", "--n", "100", "--realizations", "2"),
        "sweep": command("sweep", "--b", "1", "--lam", "0.8,1,2,10,20", "--realizations", "2"),
        "analyze": command("analyze", str(folder / "h.npy"), "--emin", "20", "--emax", "80"),
    }
    values = {name: [float(value) for value in values] for name, values in found.items()}
    print(json.dumps({"file": wbrm.__file__, "numbers": values, "json": keys}))


main(sys.argv[1], Path(sys.argv[2]))
