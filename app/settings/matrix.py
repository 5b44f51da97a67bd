"""What a visitor can set in the "Your matrix" tab."""

from typing import Any

import param

from wbrm_core.ensembles.family import MAX_COUPLING
from wbrm_core.ensembles.physical import MODELS, BuiltIn
from wbrm_core.runs.spectrum import EnergyRange

from ..plots.matrix import UNITS

#: The key of each parameter of any built-in model, and that parameter's own name.
PARAMETER_KEYS = {f"model_{p.name}": p.name for model in MODELS.values() for p in model.parameters}


class MatrixSettings(param.Parameterized):
    """Each name is also a key of the page's address. None leaves the choice to the matrix."""

    model: Any = param.Selector(objects=list(MODELS), label="The model")
    model_lam = param.Number(None, bounds=(-MAX_COUPLING, MAX_COUPLING), label="λ")
    model_max_lam = param.Number(None, bounds=(-MAX_COUPLING, MAX_COUPLING), label="The last λ")
    emin = param.Number(None, label="The lowest energy")
    emax = param.Number(None, label="The highest energy")
    units: Any = param.Selector(objects=[None, *UNITS], label="The units")

    @property
    def energy_range(self) -> EnergyRange:
        return self.emin, self.emax

    def built_in(self, **changes: Any) -> BuiltIn:
        """The chosen model, as it would be after these changes."""
        values = self.param.values() | changes
        given = {p.name: values[f"model_{p.name}"] for p in MODELS[values["model"]].parameters}
        return BuiltIn.of(values["model"], **{k: v for k, v in given.items() if v is not None})


for key, name in PARAMETER_KEYS.items():
    MatrixSettings.param.add_parameter(key, param.Number(None, label=name))

MATRIX_SETTINGS = tuple(name for name in MatrixSettings.param if name != "name")
