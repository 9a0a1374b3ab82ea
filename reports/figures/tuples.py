"""Consecutive values as points: pairs, the corner of their square, and tuples turned to show their planes."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from reports.contents import Result, RunContents
from reports.figures.chart import Axis, Chart, Floats, Layer, floats, has_list, line, points
from reports.summary import numbers
from reports.summary.entries import strongest_first

_MOST_POINTS = 1500  # enough to see a pattern, in 15 kB
_MOST_PLANES = 60  # more would blur into each other
_FEWEST_TUPLES = 50
_WIDEST_ZOOM = 0.5
_TUPLE_NAMES = {2: "pairs", 3: "triples"}


@dataclass(frozen=True)
class Planes:
    """Tuples x for which vector . x is a constant plus an integer."""

    vector: list[int]
    stride: int
    tuples: Floats
    count: int


def pairs(run: RunContents) -> Iterator[Chart]:
    sample = floats(run.evidence.get("sample", []))[: _MOST_POINTS + 1]
    if len(sample) > 1 and not (run.verdict == "pass" and _is_coarse(run)):
        few_values = len(np.unique(sample)) <= 30
        caption = f"{len(sample) - 1:,} values, each against the next. A sound source " + (
            "of few values makes a full, even grid." if few_values else "fills the square without a pattern."
        )
        dots = points("markers" if few_values else "dots", sample[:-1], sample[1:])
        yield Chart("Pairs", caption, _unit("x[n]"), _unit("x[n+1]"), [dots], frame="square")


def corner(run: RunContents) -> Iterator[Chart]:
    zoom = run.evidence.get("corner")
    if zoom and len(zoom["points"]) and zoom["side"] <= _WIDEST_ZOOM and not _is_coarse(run, zoom["side"]):
        side = float(zoom["side"])
        x, y = np.array(zoom["points"][:_MOST_POINTS], dtype=np.float64).T / side
        ticks = {0.0: "0", 1.0: f"{side:.2g}"}
        caption = (f"The corner of the square of pairs, magnified {numbers.number(round(1 / side))} times. ") + (
            "A lattice too fine to see in the whole square shows here as rows of points."
            if _lattices_found(run)
            else "Independent values are scattered here too, without a pattern."
        )
        axes = Axis("x[n]", 0, 1, ticks), Axis("x[n+1]", 0, 1, ticks)
        yield Chart("Corner zoom", caption, *axes, [points("dots", x, y)], frame="square")


def left_edge(run: RunContents) -> Iterator[Chart]:
    """The steep lines of a small multiplier are too many for the corner, but few in a thin strip."""
    zoom = run.evidence.get("strip")
    has_lattice = run.theory.get("spectral") or _lattices_found(run)
    if zoom and len(zoom["points"]) and zoom["width"] <= _WIDEST_ZOOM and has_lattice:
        width = float(zoom["width"])
        x, y = np.array(zoom["points"][:_MOST_POINTS], dtype=np.float64).T
        caption = (
            f"The left edge of the square of pairs, stretched {numbers.number(round(1 / width))} times. "
            "Where a small value decides the next one, the pairs fall on lines."
        )
        across = Axis("x[n]", 0, 1, {0.0: "0", 1.0: numbers.number(float(f"{width:.2g}"))})
        yield Chart("Edge zoom", caption, across, _unit("x[n+1]"), [points("dots", x / width, y)], frame="square")


def turned(run: RunContents) -> Iterator[Chart]:
    """Planes edge-on where they are few enough to see; otherwise triples from an arbitrary side."""
    sample = floats(run.evidence.get("sample", []))
    if planes := visible_planes(run):
        name = _TUPLE_NAMES.get(len(planes.vector), f"{len(planes.vector)}-tuples")
        spaced = f" of values {planes.stride} apart" if planes.stride > 1 else ""
        caption = (
            f"{name.capitalize()}{spaced}, turned to look along the planes at right angles to "
            f"{_spelled(planes.vector)}. These {len(planes.tuples):,} fall on "
            f"{numbers.counted(planes.count, 'plane')}, where independent values would fill the gaps."
        )
        yield _view(f"{name.capitalize()}, edge-on", caption, planes.tuples, floats(planes.vector))
    elif len(sample) > 2 and not _is_coarse(run):
        triples = _tuples(sample, 3, 1)[:_MOST_POINTS]
        caption = (
            f"{len(triples):,} triples in the unit cube, which looks denser where it is deeper."
        ) + " The planes show only from certain angles." * bool(_lattices_found(run))
        yield _view("Triples", caption, triples, floats([-0.25, -0.35, 1.0]))


def folded(run: RunContents) -> Iterator[Chart]:
    """For a lattice whose planes are too many to tell apart, or lie in bits that the sample does not show."""
    found = [result for result in _lattices_found(run) if has_list(result, "residuals")]
    gathered = [result for result in found if _circular_mean(floats(result.detail["residuals"]))[0] > 0.5]
    if gathered and not visible_planes(run):
        strongest = strongest_first(gathered)[0]
        offsets = floats(strongest.detail["residuals"])[:_MOST_POINTS]
        offsets = (offsets - _circular_mean(offsets)[1] + 0.5) % 1 - 0.5
        caption = (
            f"The planes that the test {strongest.test} found, laid on top of one another. "
            "Independent values would fill the frame from top to bottom; these keep to the plane."
        )
        across = Axis("offset, in plane spacings", -0.5, 0.5, {-0.5: "-0.5", 0.0: "0", 0.5: "0.5"})
        dots = points("dots", np.arange(len(offsets)) + 0.5, offsets)
        yield Chart("Planes, stacked", caption, Axis("tuple", 0, len(offsets), whole=True), across, [dots])


def visible_planes(run: RunContents) -> Planes | None:
    """The lowest-dimensional family of planes, from the tests or from theory, that the sample itself bears out."""
    sample = floats(run.evidence.get("sample", []))
    claims = [result.detail for result in _lattices_found(run)]
    claims += run.theory.get("spectral", [])
    laws = {(tuple(claim["vector"]), int(claim.get("stride") or 1)) for claim in claims if "vector" in claim}
    for vector, stride in sorted(laws, key=lambda law: (len(law[0]), law[1], sum(map(abs, law[0])), law[0])):
        few = len(vector) > 1 and 0 < sum(map(abs, vector)) < 10 * _MOST_PLANES
        if not few or len(sample) - (len(vector) - 1) * stride < _FEWEST_TUPLES:
            continue
        tuples = _tuples(sample, len(vector), stride)
        heights = tuples @ floats(vector)
        concentration, offset = _circular_mean(heights)
        levels = np.round(heights - offset)
        if concentration > 0.95 and np.ptp(levels) < _MOST_PLANES:
            return Planes([int(entry) for entry in vector], stride, tuples, len(np.unique(levels)))
    return None


def _is_coarse(run: RunContents, side: float = 1.0) -> bool:
    """Whether a picture would show only the grid of a few outcomes, which are better seen in the chart of counts."""
    if not run.range or (side == 1 and "counts" not in run.evidence):
        return False
    return (run.range[1] - run.range[0] + 1) * side <= 64


def _lattices_found(run: RunContents) -> list[Result]:
    return [result for result in run.results if result.status == "fail" and result.family == "lattice"]


def _view(title: str, caption: str, tuples: Floats, normal: Floats) -> Chart:
    """A true rotation, with `normal` pointing up the page."""
    up = normal / np.linalg.norm(normal)
    right = np.cos(2.0 * np.arange(len(up)) + 0.4)  # any direction that lines up with no edge of the cube
    right -= (right @ up) * up
    turn = np.column_stack([right / np.linalg.norm(right), up])
    seen = (tuples - 0.5) @ turn
    layers = [points("dots", *seen.T)]
    if len(up) <= 3:
        layers.insert(0, _cube(turn))
    reach = 1.03 * max(float(np.nanmax(np.abs([layer.x, layer.y]))) for layer in layers)
    return Chart(title, caption, Axis("", -reach, reach, {}), Axis("", -reach, reach, {}), layers, "bare")


def _cube(turn: Floats) -> Layer:
    corners = np.array(list(itertools.product((-0.5, 0.5), repeat=len(turn))))
    lift = np.full(len(turn), np.nan)
    edges = [(a, b, lift) for a, b in itertools.combinations(corners, 2) if np.count_nonzero(a != b) == 1]
    return line("outline", *(np.concatenate(edges) @ turn).T)


def _tuples(sample: Floats, length: int, stride: int) -> Floats:
    return np.lib.stride_tricks.sliding_window_view(sample, (length - 1) * stride + 1)[:, ::stride]


def _circular_mean(turns: Floats) -> tuple[float, float]:
    """How tightly the values gather modulo 1, from 0 to 1, and where."""
    mean = np.exp(2j * np.pi * turns).mean()
    return float(abs(mean)), float(np.angle(mean) / (2 * np.pi))


def _spelled(vector: Sequence[int]) -> str:
    return f"({', '.join(map(str, vector))})" if len(vector) <= 12 else "the vector that the lattice test found"


def _unit(label: str) -> Axis:
    return Axis(label, 0, 1, {0.0: "0", 0.5: "0.5", 1.0: "1"})
