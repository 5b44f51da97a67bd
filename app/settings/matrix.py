"""What a visitor can set of a built-in model or an upload."""

import math
from typing import Any

import param

from wbrm_core.doors.jobs import EnergyRange
from wbrm_core.doors.models import MAX_COUPLING, MODELS, BuiltIn

from ..plots.matrix import UNITS

#: The key of each parameter of any built-in model, and that parameter's own name.
PARAMETER_KEYS = {f"model_{p.name}": p.name for model in MODELS.values() for p in model.parameters}
ALL_STATES = -math.inf, math.inf


class MatrixSettings(param.Parameterized):
    """Each name is also a key of the page's address. None leaves the choice to the matrix."""

    model: Any = param.Selector(objects=list(MODELS), label="The model", doc="The built-in model.")
    file = param.String("", doc="The name of the uploaded H or H₀, in place of a built-in model.")
    v_file = param.String("", doc="The name of the uploaded V.")
    file_id = param.String("", doc="A hash of the uploaded files' content.")
    model_lam = param.Number(
        None,
        bounds=(-MAX_COUPLING, MAX_COUPLING),
        label="λ",
        doc="The coupling. Left out, a typical one.",
    )
    model_max_lam = param.Number(
        None,
        bounds=(-MAX_COUPLING, MAX_COUPLING),
        label="The last λ",
        doc="Where the sweep over λ ends. Left out, the matrix decides.",
    )
    model_realizations = param.Integer(
        1,
        bounds=(1, 10_000),
        label="Realizations",
        doc="How many draws of a built-in model's random fields are averaged.",
    )
    emin = param.Number(
        None, label="The lowest energy", doc="The lowest energy that is averaged over."
    )
    emax = param.Number(
        None,
        label="The highest energy",
        doc="The highest. Without both, the central half of the states.",
    )
    all_states = param.Boolean(False, doc="Whether all states are averaged, at every λ.")
    units: Any = param.Selector(
        objects=[None, *UNITS],
        label="The units",
        doc="The scale of the widths. Left out, the matrix decides.",
    )

    @property
    def energy_range(self) -> EnergyRange:
        return ALL_STATES if self.all_states else (self.emin, self.emax)

    def built_in(self, **changes: Any) -> BuiltIn:
        """The chosen model, as it would be after these changes."""
        values = self.param.values() | changes
        given = {p.name: values[f"model_{p.name}"] for p in MODELS[values["model"]].parameters}
        return BuiltIn.of(values["model"], **{k: v for k, v in given.items() if v is not None})


for key, name in PARAMETER_KEYS.items():
    MatrixSettings.param.add_parameter(
        key, param.Number(None, label=name, doc="A built-in model's parameter: see below.")
    )

MATRIX_SETTINGS = tuple(name for name in MatrixSettings.param if name != "name")
