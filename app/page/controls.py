"""The sidebar: the controls of the subject on show, and the progress of its tab."""

from collections.abc import Sequence
from dataclasses import asdict
from html import escape
from typing import Any

import numpy as np
import param

from wbrm_core.doors.files import megabytes
from wbrm_core.doors.jobs import STEPS, even_lams
from wbrm_core.doors.models import MODELS, OPTIONS, PAPER

from ..drawing.typeset import plain, typeset
from ..settings.matrix import MATRIX_SETTINGS
from ..settings.page import MAIN_SETTINGS, PRESETS, pin_text, run_of
from ..settings.values import as_text
from .parts.component import Component, script, styles
from .session import Session
from .subjects.choice import FILES, MatrixChoice
from .subjects.model_runs import ModelRuns


def _stops(*stretches: tuple[float, float, float]) -> list[float]:
    """A slider's values: round numbers, from stretches of (start, end, step)."""
    values = [np.arange(start, end + step / 2, step) for start, end, step in stretches]
    return np.unique(np.concatenate(values).round(6)).tolist()


_STOPS = {
    "b": _stops((1, 100, 1)),
    "lam": _stops((0, 0.1, 0.01), (0.1, 2, 0.05), (2, 6, 0.1), (6, 20, 0.5), (20, 100, 2)),
    "n": _stops((20, 200, 10), (200, 1000, 25), (1000, 5000, 200), (5000, 20_000, 1000)),
    "realizations": _stops((1, 10, 1), (10, 100, 10), (100, 1000, 100), (1000, 10_000, 1000)),
}
_LABELS = {
    "b": "Band width $b$",
    "lam": r"Coupling $\lambda$",
    "n": "Matrix size $N$",
    "realizations": "Realizations",
    "seed": "Seed",
    "eta": r"Chosen $\eta$",
}
#: A multiple of the sweep's steps, so that a matrix's slider can rest on each of its points.
_MATRIX_SLIDER_STEPS = 5 * STEPS
_KEPT_ON_RESET = ("tab", "dynamics", "subject", "lessons", "projector", "dark")


def slider(name: str, stops: Sequence[float] = (), label: str = "") -> dict[str, Any]:
    """A field, as assets/scripts/field.js takes it. Without stops it is only an entry."""
    label = label or _LABELS[name]
    return {"name": name, "label": typeset(label), "spoken": escape(plain(label)), "stops": stops}


def _option_control(name: str, option: Any) -> dict[str, Any]:
    if option.choices:
        values = {choice: choice.capitalize() for choice in option.choices}
        return {"name": name, "label": option.label, "values": values, "hint": option.meaning}
    label = f"{option.label} ${option.symbol}$" if option.symbol else option.label
    return slider(name, _stops(option.slider), label) | {"hint": option.meaning}


class Controls(Component):
    """Each field has the CSS class `control-<setting>`."""

    values = param.Dict({}, doc="The fields' texts.")
    answered = param.Integer(doc="The serial number of the last entry that was taken or refused.")
    status = param.Dict({}, doc="See `Tab.status`.")
    pinned = param.Boolean()
    pinnable = param.String(doc="The address's text for a pin of the result on show, if any.")
    defaults = param.Dict({}, doc="What Reset leaves in the address. None for a key that it drops.")
    changed = param.Integer(doc="How many of the model's options differ from the paper's.")
    unused = param.List(doc="See `Tab.unused_controls`.")
    mode = param.String(doc="CSS classes that decide which controls are on show.")
    matrix = param.Dict({}, doc="Plain texts on the matrix. Empty for the model.")

    _esm = script("field", "matrix-controls", "controls")
    _stylesheets = styles("controls", "matrix-controls")
    _constants = {  # noqa: RUF012
        "fields": [slider(name, _STOPS.get(name, [])) for name in _LABELS],
        "options": [_option_control(name, option) for name, option in OPTIONS.items()],
        "models": [
            {
                "name": name,
                "title": model.title,
                "parameters": [slider(f"model_{p.name}", label=p.label) for p in model.parameters],
            }
            for name, model in MODELS.items()
        ],
        "lam": slider("model_lam", label=_LABELS["lam"]),
        "count": slider("model_realizations", _STOPS["realizations"], _LABELS["realizations"]),
        "max_lam": slider("model_max_lam", label=r"Sweep $\lambda$ up to"),
        "presets": [
            {"label": label, "values": values | asdict(PAPER)} for label, values in PRESETS.items()
        ],
    }

    def __init__(self, session: Session) -> None:
        self._runs = session.shared(ModelRuns)
        actions: dict[str, Any] = {
            "set": self._set,
            "reset": self._reset,
            "stop": lambda: session.tab().stop(),
            "resume": lambda: session.tab().resume(),
            "pin": self._runs.toggle_pin,
            "remove_v": lambda: session.shared(MatrixChoice).remove_v(),
        }
        defaults = {
            name: value if name in MAIN_SETTINGS else None
            for name, value in session.defaults.items()
            if name not in _KEPT_ON_RESET
        }
        super().__init__(session.guarded(actions), defaults=defaults, sizing_mode="stretch_both")
        self._session = session
        self._heard = 0
        session.param.watch(self._show, ["revision"])

    def _set(self, values: dict[str, Any], serial: int = 0) -> None:
        self._heard = max(self._heard, serial)
        if values.keys() <= set(MATRIX_SETTINGS):
            self._session.shared(MatrixChoice).change(**values)
        else:
            self._session.change(**values)

    def _reset(self) -> None:
        defaults = self._session.defaults
        self._session.tab().reset_zoom()
        self._set({name: value for name, value in defaults.items() if name not in _KEPT_ON_RESET})

    def _show(self, *_: Any) -> None:
        settings, result, tab = self._session.settings, self._runs.run.value, self._session.tab()
        modes = {
            f"of-{tab.subject_kind}": True,
            "projector": settings.projector,
            "lessons": settings.lessons,
        }
        self.param.update(
            values={
                name: as_text(getattr(settings, name)) for name in (*_LABELS, *OPTIONS, "subject")
            },
            changed=len(settings.model.variant.changes),
            status=tab.status,
            unused=[*tab.unused_controls, *(() if len(tab.subjects) > 1 else ["subject"])],
            pinned=bool(settings.pin),
            pinnable=pin_text(run_of(result)) if result and result.realizations else "",
            mode=" ".join(name for name, is_on in modes.items() if is_on),
            matrix=self._matrix() | tab.control_values if tab.subject_kind == "matrix" else {},
        )
        self.answered = self._heard  # after the values, which the script takes from then on

    def _matrix(self) -> dict[str, Any]:
        choice = self._session.shared(MatrixChoice)
        settings, limits = choice.settings, choice.limits
        origin, subject = choice.origin, choice.subject
        size = f"N = {origin.family.n:,}" if origin else ""
        if choice.matrix:
            where = "first realization" if choice.average else "sorted basis"
            size += f", b = {choice.matrix.h.b:,} in the {where}"
        fields = (origin.address if origin else {}) | {
            "model_lam": subject.lam if subject else settings.model_lam,
            "model_max_lam": choice.max_lam,
            "model_realizations": settings.model_realizations,
        }
        return {
            **{name: as_text(value) for name, value in fields.items()},
            **{end: [as_text(getattr(settings, end))] * 2 for end in ("emin", "emax")},
            "model": FILES if settings.file else settings.model,
            "all_states": settings.all_states,
            "central_half": settings.energy_range == (None, None),
            "stops": [0, *even_lams(choice.max_lam, _MATRIX_SLIDER_STEPS)],
            "is_random": choice.is_random,
            "has_files": bool(choice.uploaded),
            "terms": origin.terms if origin else [],
            "notes": origin.notes if origin else [],
            "size": size,
            "limits": (
                f"Limits: {megabytes(limits.max_bytes)}, {limits.max_n:,} rows, "
                f"{limits.max_elements:,} band elements. No other visitor can see your files."
            ),
        }
