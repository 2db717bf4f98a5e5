"""The names of series in pictures."""

import io
import warnings

import numpy as np
import pytest
from helpers import mixed, monthly
from matplotlib.figure import Figure
from matplotlib.text import Annotation
from test_pictures import drawn, names

import urtrend_accessor as ur


def pointed_at(ax):
    return {t.get_text(): t.xy for t in ax.texts if isinstance(t, Annotation) and t.arrow_patch}


@pytest.mark.parametrize("test", [ur.tau_sb, ur.kpss, ur.variance_ratio])
def test_a_crowded_picture_names_the_borderline_series(test):
    result = test(monthly(mixed(60, 200)))
    named = pointed_at(drawn(result))
    distance = (result.statistic - result.critical_value).abs()
    if test is ur.variance_ratio:
        distance = np.minimum(distance, (result.statistic + result.critical_value).abs())
    assert len(named) >= 10
    assert set(named) == set(distance.nsmallest(len(named)).index)
    for name, place in named.items():
        assert place == (result.statistic[name], result.statistic.rank()[name])


def test_crowded_comparisons_and_orders_name_theirs():
    data = monthly(mixed(60, 200))
    compared, orders = ur.compare(data, ["adf", "kpss"]), ur.integration_order(data)
    split = compared.decision.groupby(level=0).nunique() == 2
    assert set() < set(pointed_at(drawn(compared))) <= set(split.index[split])
    nearest = (orders.filter(like="pvalue_") - 0.05).abs().min(axis=1).idxmin()
    assert pointed_at(drawn(orders))[nearest][0] == orders.order[nearest]


def warned(draw):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure = draw().figure
        for kind in ("png", "svg"):
            figure.savefig(io.BytesIO(), format=kind, dpi=40)
    return [str(warning.message) for warning in caught]


def test_letters_that_no_font_has_give_one_warning():
    data = monthly(mixed(60, 2)).set_axis(["a\U0010fff0", "b\U0010fff1"], axis=1)  # private use
    ax = Figure().add_subplot()
    for draw in (
        lambda: ur.tau_sb(data).urtrend.plot(ax),
        lambda: ur.tau_sb(data, window=40).urtrend.plot(Figure().add_subplot()),
        lambda: data.iloc[:, 0].urtrend.diagnose(Figure().subplots(3))[0],
    ):
        (message,) = warned(draw)
        assert "Install a font" in message
    assert set(names(ax)) == {"a□", "b□"}


def test_another_font_supplies_missing_letters():
    name = "ᶁ⌖"  # in matplotlib's STIX fonts, but not in its default
    result, ax = ur.tau_sb(monthly(mixed(60, 1)).set_axis([name], axis=1)), Figure().add_subplot()
    assert warned(lambda: result.urtrend.plot(ax)) == []
    assert names(ax) == [name]
    assert len(ax.get_yticklabels()[0].get_fontfamily()) > 1


def test_names_in_a_legend_stay_text():
    data = monthly(mixed(60, 2)).set_axis([r"$\oops$", "_hidden"], axis=1)
    legend = drawn(ur.tau_sb(data, window=40)).get_legend()
    assert [text.get_text() for text in legend.get_texts()][:2] == list(data)


def test_a_panel_verdict_says_what_to_draw_instead():
    with pytest.raises(ValueError, match=r"screen\(\).urtrend.plot"):
        drawn(ur.panel(monthly(mixed(60, 5)), tests="choi"))
