"""The sliders, presets and progress beside the plots."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import numpy as np
import param

from wbrm_core.ensembles.variant import OPTIONS, PAPER

from ...drawing.typeset import typeset
from ...settings.page import MAIN_SETTINGS, PRESETS, pin_text, run_of
from ...settings.values import as_text
from .component import Component, script, styles

if TYPE_CHECKING:
    from ..session import Session


def _stops(*stretches: tuple[float, float, float]) -> list[float]:
    """A slider's values: round numbers, from stretches of (start, end, step)."""
    values = [np.arange(start, end + step / 2, step) for start, end, step in stretches]
    return np.unique(np.concatenate(values).round(6)).tolist()


_STOPS = {
    "b": _stops((1, 100, 1)),
    "lam": _stops((0, 0.1, 0.01), (0.1, 2, 0.05), (2, 6, 0.1), (6, 20, 0.5), (20, 100, 2)),
    "n": _stops((20, 200, 10), (200, 1000, 25), (1000, 5000, 200), (5000, 20_000, 1000)),
    "decay": _stops((0, 4, 0.25)),
    "fill": _stops((0.05, 1, 0.05)),
    "realizations": _stops((1, 10, 1), (10, 100, 10), (100, 1000, 100), (1000, 10_000, 1000)),
}
_FIELDS = {
    "b": ("Band width $b$", "Band width b"),
    "lam": (r"Coupling $\lambda$", "Coupling λ"),
    "n": ("Matrix size $N$", "Matrix size N"),
    "realizations": ("Realizations", "Realizations"),
    "seed": ("Seed", "Seed"),
    "eta": (r"Chosen $\eta$", "Chosen η"),
}
_CHOICES = {
    "symmetry": ("Symmetry", {"orthogonal": "Orthogonal", "unitary": "Unitary"}),
    "levels": ("Levels", {"ladder": "Ladder", "poisson": "Poisson"}),
}
_OPTION_FIELDS = {
    "decay": ("Decay $a$", "Decay a", "The variance of V at distance d is d to the power −a."),
    "fill": ("Fill $f$", "Fill f", "The probability that an element of the band is present."),
}
_KEPT_ON_RESET = ("tab", "dynamics", "lessons", "projector", "dark")


def slider(name: str, stops: Sequence[float]) -> dict[str, Any]:
    """A field, as assets/scripts/field.js takes it. Without stops it is only an entry."""
    label, spoken = _FIELDS[name]
    return {"name": name, "label": typeset(label), "spoken": spoken, "stops": stops}


class Controls(Component):
    """Each field has the CSS class `control-<setting>`."""

    values = param.Dict({}, doc="The fields' texts.")
    answered = param.Integer(doc="The serial number of the last entry that was taken or refused.")
    status = param.Dict({}, doc="See `Computations.status`.")
    pinned = param.Boolean()
    pinnable = param.String(doc="The address's text for a pin of the result on show, if any.")
    defaults = param.Dict({}, doc="What Reset leaves in the address. None for a key that it drops.")
    changed = param.Integer(doc="How many of the model's options differ from the paper's.")
    mode = param.String(doc="CSS classes that decide which controls are on show.")

    _esm = script("field", "controls")
    _stylesheets = styles("controls")
    _constants = {  # noqa: RUF012
        "fields": [slider(name, _STOPS.get(name, [])) for name in _FIELDS],
        "choices": [
            {"name": name, "label": label, "values": values}
            for name, (label, values) in _CHOICES.items()
        ],
        "options": [
            {
                "name": name,
                "label": typeset(label),
                "spoken": spoken,
                "hint": hint,
                "stops": _STOPS[name],
            }
            for name, (label, spoken, hint) in _OPTION_FIELDS.items()
        ],
        "presets": [
            {"label": label, "values": values | asdict(PAPER)} for label, values in PRESETS.items()
        ],
    }

    def __init__(self, session: "Session") -> None:
        computations = session.computations
        actions = {
            "set": self._set,
            "reset": self._reset,
            "stop": computations.stop,
            "resume": computations.resume,
            "pin": computations.toggle_pin,
        }
        defaults = {
            name: value if name in MAIN_SETTINGS else None
            for name, value in session.defaults.items()
            if name not in _KEPT_ON_RESET
        }
        super().__init__(actions, defaults=defaults, sizing_mode="stretch_both")
        self._session = session
        session.settings.param.watch(
            self._show, [*_FIELDS, *OPTIONS, "pin", "tab", "subject", "projector"]
        )
        computations.param.watch(self._show, ["status"])
        self._show()

    def _set(self, values: dict[str, Any], serial: int = 0) -> None:
        with self._session.batch():
            self._session.apply(**values)
            self.answered = max(self.answered, serial)

    def _reset(self) -> None:
        defaults = self._session.defaults
        self._set({name: value for name, value in defaults.items() if name not in _KEPT_ON_RESET})

    def _show(self, *_: Any) -> None:
        settings, result = self._session.settings, self._session.result
        self.param.update(
            values={name: as_text(getattr(settings, name)) for name in (*_FIELDS, *OPTIONS)},
            changed=len(settings.model.variant.changes),
            status=self._session.computations.status,
            pinned=bool(settings.pin),
            pinnable=pin_text(run_of(result)) if result and result.realizations else "",
            mode=f"on-{settings.tab} of-{settings.subject}" + " projector" * settings.projector,
        )
