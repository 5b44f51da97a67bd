"""Charts drawn beforehand, for a page that has BokehJS but no server.

Charts of one structure share a figure. A frame lists the changes that make it show one of them.
"""

import json
from typing import Any

from bokeh.core.serialization import Serializer
from bokeh.embed import json_item

from .blank_figure import Structure
from .chart import Chart
from .live_figure import LiveFigure
from .marks import Look


class Frames:
    def __init__(self) -> None:
        self._figures: dict[tuple[str, Structure], LiveFigure] = {}
        #: The place of each distinct change, by its JSON. Most recur in many frames.
        self._changes: dict[str, int] = {}

    def add(self, chart: Chart) -> dict[str, Any]:
        """The chart's frame: its figure's id, the places of its changes, and its texts."""
        key = chart.name, Structure.of(chart)
        if key not in self._figures:
            self._figures[key] = LiveFigure(chart)
        live = self._figures[key]
        live.update(chart, Look())
        places = []
        for model, name in live.varying():
            new = Serializer(deferred=False).encode(model.lookup(name).get_value(model))
            change = {"kind": "ModelChanged", "model": model.ref, "attr": name, "new": new}
            places.append(self._changes.setdefault(json.dumps(change), len(self._changes)))
        return {"figure": live.figure.id, "changes": places, "texts": live.texts(chart)}

    def shared(self) -> dict[str, Any]:
        """What the frames refer to, in the forms of `embed_item` and `apply_json_patch`."""
        return {
            "figures": [json_item(live.figure) for live in self._figures.values()],
            "changes": list(map(json.loads, self._changes)),
        }
