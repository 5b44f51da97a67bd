"""Bokeh works out a property's default afresh whenever it is read.

It reads them all to create a model, to send one, and to find a page's models after each new plot.
That is over a third of the time that a tab takes to open, so the answers are kept for each class.
"""

from functools import cache
from typing import Any

from bokeh.core.has_props import HasProps
from bokeh.core.property.descriptors import PropertyDescriptor

_IMMUTABLE = (type(None), bool, int, float, str)


@cache
def remember_defaults() -> None:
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
        if self.name in (model.__dict__.get("__themed_values__") or ()):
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

    for owner, name, method in (
        (PropertyDescriptor, "has_unstable_default", has_unstable_default),
        (PropertyDescriptor, "_get_default", get_default),
        (HasProps, "_overridden_defaults", classmethod(find_overrides)),
    ):
        setattr(owner, name, method)
