"""A family's sweep as JSON data."""

from typing import Any

from ..sweeps.family_sweep import FamilySweep


def sweep_summary(sweep: FamilySweep) -> dict[str, Any]:
    return sweep.to_json()
