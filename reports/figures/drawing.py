"""Draws charts with Matplotlib, and pares its SVG down to geometry that the page's style sheet colours."""

import contextlib
import io
import math
import re
import threading
from collections.abc import Callable, Iterator
from functools import partial
from xml.etree import ElementTree

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from reports.figures.chart import Axis, Chart
from reports.text import printable
from rng_battery_quiet import silence

# Large enough that whole-number coordinates are finer than a screen's pixels.
_WIDTH, _LONG_WIDTH, _HEIGHT = 640, 1320, 560
_BOXES = {  # left, bottom, width, height
    "wide": (116, 80, 504, 464),
    "long": (140, 90, 1160, 454),
    "square": (116, 80, 464, 464),
    "bare": (40, 0, 560, 560),
}
_STYLE = {
    "svg.fonttype": "none",
    "font.size": 23,
    "text.parse_math": False,
    "path.simplify": False,
    "path.snap": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "xtick.bottom": False,
    "ytick.left": False,
    "xtick.major.pad": 6,
    "ytick.major.pad": 6,
}
_STYLE_IN_USE = threading.Lock()  # Matplotlib's settings are global
_UNITS = ((12, "T"), (9, "G"), (6, "M"), (3, "k"))
_DECIMAL = re.compile(r"-?\d+\.\d+")
_DOT = re.compile(r"M(\d+ \d+)L\1(?!\d)")


@contextlib.contextmanager
def plotter() -> Iterator[Callable[[Chart], str]]:
    """Gives a function from a chart to SVG. One Axes serves all the charts, since making it costs more than drawing."""
    # Matplotlib warns of missing glyphs, but the browser sets the text in its own fonts.
    with _STYLE_IN_USE, matplotlib.style.context(["default", _STYLE]), silence():
        figure = Figure(figsize=(_WIDTH / 72, _HEIGHT / 72), frameon=False)
        axes = figure.add_axes((0, 0, 1, 1))
        axes.spines[:].set_visible(False)
        axes.patch.set_gid("frame")
        axes.set_title("", y=1)  # a fixed place spares Matplotlib measuring every label
        yield partial(_draw, FigureCanvasSVG(figure), axes)


def _draw(canvas: FigureCanvasSVG, axes: Axes, chart: Chart) -> str:
    if not all(math.isfinite(axis.high - axis.low) and axis.low < axis.high for axis in (chart.x, chart.y)):
        raise ValueError("an axis has no extent")
    for earlier in list(axes.lines):
        earlier.remove()
    left, bottom, width, height = _BOXES[chart.frame]
    across = _LONG_WIDTH if chart.frame == "long" else _WIDTH
    canvas.figure.set_size_inches(across / 72, _HEIGHT / 72)
    axes.patch.set_visible(chart.frame != "bare")
    axes.set_position((left / across, bottom / _HEIGHT, width / across, height / _HEIGHT))
    axes.set_xlim(chart.x.low, chart.x.high)
    axes.set_ylim(chart.y.low, chart.y.high)
    for drawn, axis in ((axes.xaxis, chart.x), (axes.yaxis, chart.y)):
        label, ticks = _labelled(axis)
        ticks = {at: printable(text) for at, text in ticks.items() if axis.low <= at <= axis.high}
        drawn.set_ticks(list(ticks), list(ticks.values()))
        drawn.set_label_text(printable(label))
        drawn.set_gid("axis")
    axes.xaxis.set_label_coords(0.5, (34 - bottom) / height)
    axes.yaxis.set_label_coords((24 - left) / width, 0.5)
    for layer in chart.layers:
        x, y = np.clip(layer.x, chart.x.low, chart.x.high), np.clip(layer.y, chart.y.low, chart.y.high)
        axes.plot(x, y, gid=layer.role, clip_on=False)
    svg = io.StringIO()
    canvas.print_svg(svg, metadata={"Date": None})
    return _pared(svg.getvalue(), across)


def _labelled(axis: Axis) -> tuple[str, dict[float, str]]:
    """The axis's label and ticks. A narrow range far from zero is counted from a tick, to keep the numbers short."""
    if axis.ticks is not None:
        return axis.label, axis.ticks
    places = MaxNLocator(nbins=5, steps=[1, 2, 5, 10], integer=axis.whole).tick_values(axis.low, axis.high)
    origin = places[len(places) // 2] if abs(axis.low) > 300 * (axis.high - axis.low) else 0.0
    largest = max(abs(axis.low - origin), abs(axis.high - origin))
    scale, unit = next(((10**power, unit) for power, unit in _UNITS if 10**power * 3 <= largest < 1e15), (1, ""))
    ticks = {
        float(at): re.sub(r"e\+?(-?)0*", r"e\1", f"{(at - origin) / scale:.4g}") + unit if at != origin else "0"
        for at in places
    }
    return axis.label + f" {'-' if origin > 0 else '+'} {abs(origin):,.15g}" * bool(origin), ticks


def _pared(svg: str, width: int) -> str:
    """Without ids, which would clash between the figures of a page, or styles, which are most of the bytes."""
    root = ElementTree.Element("svg", {"viewBox": f"0 0 {width} {_HEIGHT}", "aria-hidden": "true"})
    for group in ElementTree.fromstring(svg).iterfind(".//{*}g[@id='axes_1']/{*}g"):
        outline = "".join(path.get("d", "") for path in group.iterfind(".//{*}path"))
        if outline:
            compact = re.sub(r"\s*([MLz])\s*", r"\1", _rounded(outline))
            ElementTree.SubElement(root, "path", {"class": group.get("id", ""), "d": _DOT.sub(r"M\1h0", compact)})
        for text in group.iterfind(".//{*}text"):
            place = {name: _rounded(value) for name, value in text.items() if name != "style"}
            if place.get("transform", "").startswith("rotate(-0 "):
                del place["transform"]
            if anchor := re.search(r"text-anchor: (\w+)", text.get("style", "")):
                place["text-anchor"] = anchor[1]
            ElementTree.SubElement(root, "text", place).text = text.text
    return ElementTree.tostring(root, encoding="unicode")


def _rounded(numbers: str) -> str:
    return _DECIMAL.sub(lambda match: str(round(float(match[0]))), numbers)
