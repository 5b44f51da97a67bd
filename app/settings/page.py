"""The settings that all tabs share."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import param

from wbrm_core import InputError, Model
from wbrm_core.doors.jobs import RunResult
from wbrm_core.doors.models import OPTIONS, Variant

from .values import as_text, checked, shortened

#: Each tab's folder in app/page, and its title.
TABS = {
    "explore": "Explore",
    "state": "One state",
    "dynamics": "Dynamics",
    "paper": "Paper",
    "matrix": "Your matrix",
}
DYNAMICS_VIEWS = {
    "survival": "Survival",
    "packet": "Spreading packet",
    "levels": "Level statistics",
    "long_range": "Long range",
}
DYNAMICS_PLOTS = {
    "survival": ("survival", "strength"),
    "packet": ("profile", "packet", "energy-spread"),
    "levels": ("spacings", "ratios", "gap-ratio", "regions"),
    "long_range": ("number-variance", "form-factor"),
}
#: Every link and pin spells these out. The model's options follow only where they are changed.
MAIN_SETTINGS = ("b", "lam", "n", "realizations", "seed")
#: The settings that decide the numbers.
RUN_SETTINGS = (*MAIN_SETTINGS, *OPTIONS)

PRESETS: dict[str, dict[str, float]] = {
    "Shoulders": {"b": 8, "lam": 5, "n": 500},
    "Weak coupling": {"b": 8, "lam": 1, "n": 500},
    "Strong coupling": {"b": 8, "lam": 15, "n": 1000},
    "Tridiagonal": {"b": 1, "lam": 10, "n": 500},
    "Breit–Wigner": {"b": 50, "lam": 1, "n": 600},
    "Wide band": {"b": 50, "lam": 5, "n": 1000},
}


class Settings(param.Parameterized):
    """Each name is also a key of the page's address. Change them through `Session.apply`."""

    b = param.Integer(8, bounds=(1, 100), label="b", doc="The band width.")
    lam = param.Number(5.0, bounds=(0, 100), label="λ", doc="The coupling.")
    n = param.Integer(500, bounds=(20, 20_000), label="N", doc="The number of levels.")
    realizations = param.Integer(
        100, bounds=(1, 10_000), label="Realizations", doc="How many matrices are averaged."
    )
    seed = param.Integer(0, bounds=(0, 2**63 - 1), label="The seed", doc="Chooses V.")
    eta = param.Number(1.0, bounds=(0, 5), label="η", doc="The η of the prediction N_p + 2ηb.")

    tab: Any = param.Selector(objects=list(TABS), label="The tab", doc="The tab on show.")
    lessons = param.Boolean(False, doc="Whether the lessons stand beside the tab.")
    projector = param.Boolean(False, doc="Whether type and lines are enlarged for a room.")
    dark = param.Boolean(None, doc="Whether the page is dark. Left out, it follows the system.")
    enlarge = param.String("", doc="The plot that fills its tab, or two with a comma between.")

    scale: Any = param.Selector(
        objects=["log", "linear"], doc="The vertical scale of an eigenfunction."
    )
    centre: Any = param.Selector(
        objects=["energy", "centroid", "edges"],
        doc="What the averaged eigenfunction is centred on.",
    )
    wigner = param.Boolean(False, doc="Whether the LDOS has Wigner's equation over it.")
    breit_wigner = param.Boolean(
        False, label="Breit–Wigner", doc="Whether the LDOS has the Breit–Wigner curve."
    )
    semicircle = param.Boolean(False, doc="Whether the LDOS has the semicircle over it.")
    regime: Any = param.Selector(
        objects=["all", "weak", "strong"], doc="The part of ⟨N_p⟩(λ) on show."
    )
    pin = param.String("", doc="The pinned run: b,lam,n,realizations,seed, and then any options.")

    dynamics: Any = param.Selector(
        objects=list(DYNAMICS_VIEWS),
        label="The view of Dynamics",
        doc="The view of Dynamics on show.",
    )
    subject: Any = param.Selector(
        objects=["model", "matrix"], doc="What One state and Dynamics study."
    )
    start: Any = param.Selector(
        objects=["levels", "neel"],
        doc="Where a quench of the spin chain starts: in its levels, or in the Néel state.",
    )
    time_scale: Any = param.Selector(
        objects=["log", "linear"], doc="The scale of time in the plot of the survival probability."
    )
    survival_scale: Any = param.Selector(
        objects=["log", "linear"], doc="The scale of the survival probability."
    )
    moment = param.Integer(
        30, bounds=(0, 100), doc="Percent of the way through the packet's times."
    )

    @property
    def model(self) -> Model:
        return model_of(self.run)

    @property
    def run(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in RUN_SETTINGS}


for _name, _option in OPTIONS.items():
    Settings.param.add_parameter(
        _name,
        param.Selector(objects=list(_option.choices), label=f"The {_name}", doc=_option.meaning)
        if _option.choices
        else param.Number(
            _option.default, bounds=_option.limits, label=f"The {_name}", doc=_option.meaning
        ),
    )

SETTING_NAMES = tuple(name for name in Settings.param if name != "name")


def name_of(values: Mapping[str, Any]) -> str:
    """Such as b8-lam5, for a file's name."""
    return "-".join(
        f"{name}-{value}" if isinstance(value, str) else name + as_text(value)
        for name, value in values.items()
    )


def model_of(run: Mapping[str, Any]) -> Model:
    return Model(run["b"], run["lam"], run["n"], **Variant.of(run).changes)


def run_of(result: RunResult) -> dict[str, Any]:
    """The settings that give `result`."""
    if result.model is None:
        raise InputError(
            "The page opens only results of the random model, not those of a built-in model or "
            "of your own matrices. Open it with wbrm_core.load."
        )
    if result.energy_range or result.settings.keys() & {"initial", "share"}:
        raise InputError("The sliders cannot describe this run. Open it with wbrm_core.load.")
    return {**asdict(result.model), "realizations": result.realizations, "seed": result.seed}


def pin_text(run: dict[str, Any]) -> str:
    names = RUN_SETTINGS if Variant.of(run).changes else MAIN_SETTINGS
    return ",".join(as_text(run[name]) for name in names)


def pinned_run(text: str) -> dict[str, Any]:
    """The settings that `pin_text` wrote."""
    parts = text.split(",")
    if not len(MAIN_SETTINGS) <= len(parts) <= len(RUN_SETTINGS):
        raise InputError(
            f"The pin must be {','.join(MAIN_SETTINGS)}, not {shortened(text)!r}. "
            f"{','.join(OPTIONS)} may follow."
        )
    return {
        name: checked(Settings.param[name], part)
        for name, part in zip(RUN_SETTINGS, parts, strict=False)
    }
