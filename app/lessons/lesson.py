"""What a lesson is, and what its text may ask of the page."""

from dataclasses import dataclass, field
from typing import Any

from ..settings.page import DYNAMICS_PLOTS, Settings
from ..settings.state import PLOTS, STATE_SETTINGS, StateSettings

_NOT_FOR_LESSONS = ("name", "lessons", "projector", "dark", "pin", "enlarge")
#: What `set:` can set.
CONTROLS = {name: Settings.param[name] for name in Settings.param if name not in _NOT_FOR_LESSONS}
CONTROLS |= {name: StateSettings.param[name] for name in STATE_SETTINGS}

EXPLORE = {"tab": "explore"}
ONE_STATE = {"tab": "state"}
SERIES = {"tab": "state", "view": "series"}
DYNAMICS = {"tab": "dynamics"}
SURVIVAL, PACKET, LEVELS = (
    DYNAMICS | {"dynamics": view} for view in ("survival", "packet", "levels")
)


@dataclass(frozen=True)
class Target:
    """A part of the page that `look:` can point at."""

    css_class: str
    #: The controls under which it is on the page.
    needs: dict[str, str]


TARGETS = {
    **{name: Target(f"chart-{name}", EXPLORE) for name in ("eigenfunction", "ldos", "sweep")},
    **{
        name: Target(f"number-{name}", EXPLORE)
        for name in ("np_mean", "w_l", "predicted", "eta", "loc_length")
    },
    **{
        name: Target(f"chart-{name}", {"tab": "state", "view": view})
        for view, names in PLOTS.items()
        for name in names
    },
    **{
        name: Target(f"chart-{name}", DYNAMICS | {"dynamics": view})
        for view, names in DYNAMICS_PLOTS.items()
        for name in names
    },
    **{
        name: Target(f"number-{name}", SURVIVAL)
        for name in ("decay_time", "predicted_time", "sigma", "plateau", "saturation")
    },
    "time": Target("control-time", PACKET),
    **{name: Target(f"control-{name}", {}) for name in ("b", "lam", "n")},
    "player": Target("control-player", ONE_STATE),
}

#: What `enlarge:` can name, and how many at once.
PLOT_TARGETS = [name for name, target in TARGETS.items() if target.css_class.startswith("chart-")]
MOST_ENLARGED = 2


@dataclass
class Choice:
    text: str
    right: bool
    #: What the student reads after picking it.
    reply: str


@dataclass
class Step:
    title: str
    #: Every control's value, as this step and the earlier ones leave it.
    controls: dict[str, Any]
    paragraphs: list[str] = field(default_factory=list)
    #: How the run that is pinned behind the step's own differs from it.
    compare: dict[str, Any] = field(default_factory=dict)
    targets: list[str] = field(default_factory=list)
    question: str = ""
    choices: list[Choice] = field(default_factory=list)
    #: The plots after `enlarge:`, or None if the step has no such line.
    enlarge: list[str] | None = None

    @property
    def enlarged(self) -> list[str]:
        """The plots that stand large. Unless the step says otherwise, those that it looks at."""
        if self.enlarge is not None:
            return self.enlarge
        return [name for name in dict.fromkeys(self.targets) if name in PLOT_TARGETS][
            :MOST_ENLARGED
        ]


@dataclass
class Lesson:
    #: The file's name without its ending or leading number. It names the lesson in links.
    name: str
    title: str = ""
    summary: str = ""
    steps: list[Step] = field(default_factory=list)
