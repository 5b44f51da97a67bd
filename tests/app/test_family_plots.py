"""The charts of a family's sweep and of a band's profile."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import wbrm_core as wbrm
from wbrm_app.plots import plot_band_profile, plot_family
from wbrm_app.plots.family import family_chart, width_ratio_chart
from wbrm_app.plots.matrix import band_profile_chart


@pytest.fixture(scope="module")
def averaged():
    def draw(rng):
        return wbrm.builtin("xxz", sites=6, seed=rng.integers(99))

    return wbrm.sweep_family(draw, [0.5, 1], realizations=3)


def layers(chart):
    return {layer.name: layer for layer in chart.layers}


def test_too_wide_a_band_shows_the_two_widths_with_their_errors_and_no_prediction(averaged):
    chart, scales = family_chart(averaged), [point.in_levels for point in averaged.points]
    drawn = layers(chart)
    assert "too wide" in chart.title and f"{scales[0].width_ratio:.2g}" in chart.title
    assert chart.title.endswith("(3 realizations)")
    assert not len(drawn["N_p + 2ηb"].x) and not len(drawn["tolerance"].x)
    assert drawn["w_L error"].high == pytest.approx([s.w_l + s.w_l_err for s in scales])
    assert drawn["N_p error"].low == pytest.approx([s.np_mean - s.np_err for s in scales])
    ratios = layers(width_ratio_chart(averaged))["w_L/N_p"]
    assert ratios.y == pytest.approx([s.w_l / s.np_mean for s in scales])


def test_the_prediction_ends_where_it_stops_fitting():
    swept = wbrm.sweep_family(wbrm.builtin("lipkin", particles=20), [2, 3])
    drawn = layers(family_chart(swept))
    assert list(drawn["N_p + 2ηb"].x) == [2] and list(drawn["w_L, undecided"].x) == [3]
    assert not len(drawn["w_L error"].x)


def test_the_profile_leaves_out_empty_distances_and_marks_b():
    analysis = wbrm.analyze(np.diag(np.arange(12.0)) + 2 * (np.eye(12, k=3) + np.eye(12, k=-3)))
    drawn = layers(band_profile_chart(analysis))
    assert (list(drawn["band profile"].x), list(drawn["band profile"].y)) == ([3], [4])
    assert list(drawn["b"].at) == [3]


def test_the_layers_are_there_before_the_data_and_on_a_users_axes(averaged):
    diagonal = wbrm.analyze(np.diag([1.0, 2, 3]))
    for chart, result in (
        (family_chart, averaged),
        (width_ratio_chart, averaged),
        (band_profile_chart, diagonal),
    ):
        assert layers(chart(None)).keys() == layers(chart(result)).keys()
    assert plot_family(averaged, ratio=True, ax=Figure().subplots()).has_data()
    assert plot_band_profile(diagonal, ax=Figure().subplots()).get_title()
