"""What run files of format 1 did not record: the states that their formulas chose.

These are those formulas, frozen, so that such a run goes on as it began. Never tune them.
"""

import math
from typing import Any

from ..ensembles.model import Model
from ..matrices.reach import random_reach


def upgraded(header: dict[str, Any]) -> dict[str, Any]:
    """The same header in format 2. The arrays need no change."""
    if header["kind"] == "sweep":
        return header | {"sampling": [_sampling(header["b"], lam) for lam, _ in header["done"]]}
    model = Model(header["b"], header["lam"], header["n"])
    b, lam, n = model.b, model.lam, model.n
    margin = _edge_margin(b, lam) if n >= 2 * _edge_margin(b, lam) + 20 else n // 4
    cost_ratio = _region_seconds(b, lam, n) / _state_seconds(b, lam, n)
    stride = max(1, int(min(cost_ratio, _width(b, lam) + 3, n - 2 * margin)))
    bins = {name: header["layout"][name] for name in ("bin_width", "side_bins")}
    plan = {
        "observables": {
            "participation_ratio": {},
            "shapes": bins,
            "region_widths": {"width_limit": header["layout"]["width_limit"]},
            "centred": bins,
            "aligned": bins,
        },
        "bulk": [margin, n - margin, 1],
        "searched": [margin + stride // 2, n - margin, stride],
    }
    return header | {"plan": plan}


def _sampling(b: int, lam: float) -> dict[str, Any]:
    Model(b, lam, b + 1)  # checks both
    outlier = lam * (math.sqrt(2 * math.log(1 + lam * b)) + 2)
    margin, exact = max(_edge_margin(b, lam), math.ceil(outlier)), _radius(b, lam) < 250
    span = 48 if exact else round(_width(b, lam))
    count = max(1, min(48 if exact else 16, int(0.015 / _region_seconds(b, lam, 2 * margin))))
    states = [margin, margin + count * (span // count), span // count]
    return {"n": 2 * margin + span, "states": states, "exact_energies": exact}


def _radius(b: int, lam: float) -> float:
    return 2 * lam * math.sqrt(2 * b)


def _edge_margin(b: int, lam: float) -> int:
    return math.ceil(1.5 * _radius(b, lam) + 2 * b + 15)


def _width(b: int, lam: float) -> float:
    return max(1.0, min(4.5 * lam**2, 1.3 * _radius(b, lam)))


def _state_seconds(b: int, lam: float, n: int) -> float:
    rows = min(n, int(2 * random_reach(b, lam, 1e-24)) + 60)
    if b <= 12:
        return 6e-6 + rows * (2e-8 + 5e-10 * b**2)
    return 1.5e-5 + rows * (6e-8 + 2e-9 * b + 1e-11 * b**2)


def _region_seconds(b: int, lam: float, n: int) -> float:
    width = min(_width(b, lam), n)
    seconds = 2e-6 + min(n, random_reach(b, lam, 1e-24)) * (1e-8 + 3.5e-10 * b**2)
    if b > 2 and width <= b + b // 5 + 10:
        candidates, rows = min(width, b) ** 2 / 2 + 1, min(n, 2 * random_reach(b, lam, 0.03))
        wide = 6e-4 + 5e-5 * b if width > 2 else 0
        seconds += 1e-4 + candidates * rows * (b + 8) * 1e-8 + wide
    return seconds
