"""Bokeh goes through all of a model's properties to create it, to send it and to find its children.

Of some fifty, a few are set. For the others it works out the default afresh each time, and makes
an empty list or dict that the model then keeps. That would be most of the time that a tab takes
to open, and most of its memory. So defaults are kept for each class, and left alone until read.

`bokeh_check` puts these routines in place, and `wbrm serve --plain-bokeh` leaves them out.
"""

from collections import defaultdict
from collections.abc import Callable
from functools import cache
from typing import Any

from bokeh.core.has_props import HasProps
from bokeh.core.property.descriptors import PropertyDescriptor
from bokeh.core.property.singletons import Intrinsic, Undefined
from bokeh.core.property.wrappers import PropertyValueContainer
from bokeh.model import Model, util

_IMMUTABLE = (type(None), bool, int, float, str)

#: An owner, the name of one of its functions, and the function to put there.
Replacement = tuple[Any, str, Any]


def replacements() -> list[Replacement]:
    return [*_remembering(), _creating(), _sending(), _finding_children()]


def _remembering() -> list[Replacement]:
    find_default = PropertyDescriptor._get_default
    find_if_unstable = PropertyDescriptor.has_unstable_default
    find_overrides: Any = cache(vars(HasProps)["_overridden_defaults"].__func__)
    defaults: dict[tuple[type, str], Any] = {}
    unstable: dict[tuple[type, str], bool] = {}

    def has_unstable_default(self: Any, model: HasProps) -> bool:
        """Whether each model gets a default of its own, such as a new list."""
        key = type(model), self.name
        if key not in unstable:
            unstable[key] = find_if_unstable(self, model)
        return unstable[key]

    def get_default(self: Any, model: HasProps) -> Any:
        if self.name in _themed(model):
            return find_default(self, model)
        key = type(model), self.name
        if key in defaults:
            return defaults[key]
        if self.name in model._unstable_default_values:
            return model._unstable_default_values[self.name]
        default = find_default(self, model)
        if isinstance(default, _IMMUTABLE) and not has_unstable_default(self, model):
            defaults[key] = default
        return default

    return [
        (PropertyDescriptor, "has_unstable_default", has_unstable_default),
        (PropertyDescriptor, "_get_default", get_default),
        (HasProps, "_overridden_defaults", classmethod(find_overrides)),
    ]


def _creating() -> Replacement:
    #: For each class, the properties whose default is shared, or is an empty list or dict.
    waiting: dict[type, set[str]] = defaultdict(set)

    def create(self: HasProps, **properties: Any) -> None:
        super(HasProps, self).__init__()
        self._property_values, self._unstable_default_values = {}, {}
        self._unstable_themed_values = {}
        for name, value in properties.items():
            if isinstance(value, HasProps) and name in _holding_models(type(self)):
                self._unstable_default_values[name] = None  # or one would be made, to compare with
            if value is not Undefined and value is not Intrinsic:
                setattr(self, name, value)
        can_wait = waiting[type(self)]
        for name, descriptor in _descriptors(type(self)):
            if name in can_wait or name in properties:
                continue
            if not descriptor.has_unstable_default(self) or _is_empty(descriptor._get(self)):
                can_wait.add(name)
        self._initialized = True

    return HasProps, "__init__", create


def _sending() -> Replacement:
    list_all = HasProps.properties_with_values

    def properties_with_values(self: HasProps, **options: bool) -> dict[str, Any]:
        if options != {"include_defaults": False} or _themed(self):
            return list_all(self, **options)
        made = self._unstable_default_values
        return {
            name: descriptor.get_value(self)
            for name, descriptor in _descriptors(type(self))
            if (
                name in self._property_values
                or (name in made and not isinstance(made[name], PropertyValueContainer))
            )
            and descriptor.serialized
        }

    return HasProps, "properties_with_values", properties_with_values


def _finding_children() -> Replacement:
    visit_all, visit = (
        util.visit_immediate_value_references,
        util.visit_value_and_its_immediate_references,
    )

    def visit_children(model: Any, visitor: Callable[[Any], None]) -> None:
        if not isinstance(model, HasProps) or _themed(model):
            return visit_all(model, visitor)
        holding = _holding_models(type(model))
        for values in model._property_values, model._unstable_default_values:
            for name, value in tuple(values.items()):
                if name not in holding or isinstance(value, _IMMUTABLE):
                    continue
                if isinstance(value, Model):
                    visitor(value)
                else:
                    visit(value, visitor)

    return util, "visit_immediate_value_references", visit_children


@cache
def _descriptors(kind: type[HasProps]) -> list[tuple[str, Any]]:
    return [(name, kind.lookup(name)) for name in kind.properties(_with_props=True)]


@cache
def _holding_models(kind: type[HasProps]) -> set[str]:
    """Without aliases, which keep no value of their own."""
    plain = (name for name, each in _descriptors(kind) if isinstance(each, PropertyDescriptor))
    return set(plain).intersection(kind.properties_with_refs())


def _themed(model: HasProps) -> Any:
    """The names of the properties that a theme has set."""
    return vars(model).get("__themed_values__") or ()


def _is_empty(value: Any) -> bool:
    return isinstance(value, PropertyValueContainer) and not value
