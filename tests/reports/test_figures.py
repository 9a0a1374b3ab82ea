import re
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest

from reports.figures import results, samplers, tuples
from reports.figures.chart import Axis, Chart, points
from reports.figures.drawing import plotter
from reports.figures.gallery import gallery_of

UNIFORM = np.random.default_rng(1).random(3000).tolist()


def heights(chart, role):
    y = next(layer.y for layer in chart.layers if layer.role == role)
    return y[~np.isnan(y)]


def with_lattice(make_run, make_result, sample, **detail):
    return make_run(results=[make_result("lattice", "fail", detail=detail)], evidence={"sample": sample})


def test_randu_is_drawn_as_fifteen_lines(make_run, make_result, randu_sample):
    (chart,) = tuples.turned(with_lattice(make_run, make_result, randu_sample, vector=[9, -6, 1]))
    levels = np.unique(heights(chart, "dots").round(9))
    assert np.diff(levels) == pytest.approx([118**-0.5] * 14)
    assert "15 planes" in chart.caption
    with plotter() as draw:
        dots = ElementTree.fromstring(draw(chart)).find("path[@class='dots']").get("d")
    assert len(set(re.findall(r"M\d+ (\d+)h0", dots))) == 15


def test_planes_are_found_from_theory_and_at_a_stride(make_run, make_result, randu_sample):
    theory = {"spectral": [{"dim": 2, "vector": [16387, 16383]}, {"dim": 3, "vector": [9, -6, 1]}]}
    assert tuples.visible_planes(make_run(evidence={"sample": randu_sample}, theory=theory)).count == 15
    interleaved = np.column_stack([randu_sample, randu_sample[1000:] + randu_sample[:1000]])[:1500].ravel()
    assert (
        tuples.visible_planes(with_lattice(make_run, make_result, interleaved, vector=[9, -6, 1], stride=2)).stride == 2
    )


def test_planes_that_the_sample_does_not_bear_out_are_not_claimed(make_run, make_result):
    run = with_lattice(make_run, make_result, UNIFORM, vector=[9, -6, 1], residuals=[0.999, 0.001, 0.0])
    assert [chart.title for chart in tuples.turned(run)] == ["Triples"]
    (stacked,) = tuples.folded(run)
    assert np.abs(heights(stacked, "dots")).max() == pytest.approx(0.001)
    assert not list(tuples.folded(with_lattice(make_run, make_result, UNIFORM, vector=[1, 2], residuals=UNIFORM)))


def test_the_edge_zoom_shows_the_lines_of_a_small_multiplier(make_run):
    strip = {"width": 4 / 16807, "points": [[x, 16807 * x % 1] for x in np.array(UNIFORM[:500]) * 4 / 16807]}
    assert not list(tuples.left_edge(make_run(evidence={"strip": strip})))
    (chart,) = tuples.left_edge(make_run(evidence={"strip": strip}, theory={"spectral": [{"dim": 2}]}))
    (dots,) = chart.layers
    assert set((4 * dots.x - dots.y)[::3].round(6)) == {0, 1, 2, 3}


def test_a_histogram_with_uneven_bins_shows_density(make_run):
    counts = {"edges": [None, 0, 1, 3], "observed": [0, 500, 500], "expected": [0, 400, 600]}
    (chart,) = samplers.histogram(make_run(values=1000, evidence={"histogram": counts}))
    assert heights(chart, "bars").tolist() == [0, 0.5, 0.5, 0, 0, 0.25, 0.25, 0]
    assert heights(chart, "target").tolist() == [0.4, 0.4, 0.3, 0.3]


def test_a_missing_tail_falls_to_zero_on_its_own_side(make_run):
    upper = {"probability": [0.1, 0.001, 1e-5], "observed": [1000, 0, 0], "expected": [1000, 10, 0.1]}
    (chart,) = samplers.tails(make_run(evidence={"tails": {"upper": upper}}))
    curve = next(layer for layer in chart.layers if layer.role == "line")
    assert (curve.x.tolist(), curve.y.tolist()) == ([1, 3], [1, 0])


def test_a_slight_misfit_is_drawn_in_standard_errors(make_run, make_result):
    detail = {"observed": [1_008_000, 992_000], "expected": [1e6, 1e6]}
    (chart,) = results.failed_counts(make_run(results=[make_result(status="fail", detail=detail)]))
    assert set(heights(chart, "bars")) == {0, 8, -8}


def test_the_growth_of_evidence_names_the_crossing(make_run):
    history = [
        {"bytes": 2**power, "log10_adjusted_p": log} for power, log in ((16, 0), (17, -5.9), (18, -6.1), (19, -1e299))
    ]
    (chart,) = results.evidence_growth(make_run(history=history))
    assert "by 256 KiB" in chart.caption


def test_unusable_data_is_named_and_spares_the_other_figures(make_run):
    with plotter() as draw:
        gallery = gallery_of(make_run(evidence={"sample": UNIFORM, "qq": {"target": [1]}}), draw)
    assert ([chart.title for chart, _ in gallery.figures], gallery.undrawn) == (["Pairs", "Triples"], ["quantiles"])


def test_ticks_stay_short_for_huge_and_for_narrow_ranges():
    with plotter() as draw:
        svg = draw(Chart("", "", Axis("x", 1e6 - 0.03, 1e6 + 0.03), Axis("y", 0, 4.5e6)))
    assert list(ElementTree.fromstring(svg).itertext()) == [
        *("-0.02", "0", "0.02", "x - 1,000,000"),
        *("0", "1M", "2M", "3M", "4M", "y"),
    ]


def test_drawing_neither_follows_nor_changes_the_users_settings():
    chart = Chart("", "", Axis("x", 0, 1), Axis("y", 0, 1), [points("dots", [0, 1], [0, 1])])
    with plotter() as draw:
        usual = draw(chart)
    with matplotlib.rc_context({"text.usetex": True, "lines.marker": "o"}):
        with plotter() as draw:
            assert draw(chart) == usual
        assert matplotlib.rcParams["text.usetex"]
