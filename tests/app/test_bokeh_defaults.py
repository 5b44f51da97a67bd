"""Bokeh with its defaults spared, against Bokeh as it comes."""

import pytest
from bokeh import models
from bokeh.core.has_props import HasProps
from bokeh.document import Document
from bokeh.model import Model
from bokeh.themes import Theme

from wbrm_app.serving import bokeh_defaults
from wbrm_app.serving.bokeh_check import as_sent, spare_the_defaults
from wbrm_app.serving.bokeh_defaults import replacements

KINDS = [
    kind
    for kind in vars(models).values()
    if isinstance(kind, type) and issubclass(kind, Model) and kind is not models.Model
]


@pytest.fixture
def spare(monkeypatch):
    """`spare_the_defaults`, until the test ends."""

    def replace():
        for owner, name, function in replacements():
            assert name in vars(owner)
            monkeypatch.setattr(owner, name, function)

    return replace


@pytest.mark.filterwarnings("ignore")
def test_each_of_bokehs_models_is_sent_as_before(spare):
    expected = {}
    for kind in KINDS:
        try:
            expected[kind] = as_sent(kind())
        except (ValueError, TypeError):  # it needs arguments
            continue
    assert len(expected) > 200
    spare()
    for kind, sent in expected.items():
        assert as_sent(kind()) == as_sent(kind()) == sent, kind


def test_remembered_defaults_are_bokehs_own(spare):
    def defaults():
        kinds = models.Line, models.Scatter, models.Text, models.Grid, models.DataRange1d
        return [repr(kind().properties_with_values()) for kind in kinds]

    expected = defaults()
    spare()
    assert defaults() == defaults() == expected


def test_a_list_that_is_first_made_on_a_page_reports_its_changes(spare):
    spare()
    models.Plot()
    plot, page, events, label = models.Plot(), Document(), [], models.Label(x=0, y=0, text="a")
    page.add_root(plot)
    assert "center" not in plot._unstable_default_values
    page.on_change(events.append)
    plot.center.append(label)
    assert [event.attr for event in events] == ["center"] and label.id in page.models
    assert plot.properties_with_values(include_defaults=False)["center"] == [label]


def test_models_share_no_list_and_still_follow_a_theme(spare):
    spare()
    first, second = models.Grid(), models.Grid()
    assert first.grid_line_width == 1
    first.tags.append("mine")
    Theme(json={"attrs": {"Grid": {"grid_line_width": 7}}}).apply_to_model(first)
    assert (first.tags, first.grid_line_width) == (["mine"], 7)
    assert first.properties_with_values(include_defaults=False)["grid_line_width"] == 7
    assert (second.tags, second.grid_line_width) == ([], 1)


@pytest.mark.parametrize(
    "surprise",
    [
        None,
        (HasProps, "gone_in_this_version", None),
        (HasProps, "properties_with_values", lambda self, **options: {}),
        (HasProps, "properties_with_values", lambda self: {}),
    ],
    ids=["none", "missing", "other result", "other arguments"],
)
def test_a_surprise_at_start_leaves_plain_bokeh_and_a_log_line(surprise, monkeypatch, caplog):
    ours, plain_create = replacements(), HasProps.__init__
    for owner, name, _ in ours:
        monkeypatch.setattr(owner, name, vars(owner)[name])  # so that it is put back
    if surprise:
        others = [each for each in ours if each[1] != surprise[1]]
        monkeypatch.setattr(bokeh_defaults, "replacements", lambda: [*others, surprise])
    spare_the_defaults()
    assert (HasProps.__init__ is plain_create) == ("plain Bokeh" in caplog.text) == bool(surprise)
    assert '"text": "a"' in as_sent(models.Div(text="a"))[0]
