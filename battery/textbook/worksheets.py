"""Each textbook result laid out as a student would work it."""

import math
from collections.abc import Iterable, Mapping, Sequence

from reports.record import Result
from reports.text import aligned

_TITLES = {
    "chi-square": "Pearson's chi-square test of frequencies",
    "kolmogorov-smirnov": "Kolmogorov-Smirnov test",
    "serial-pairs": "Serial test of disjoint pairs",
    "gap": "Gap test, for visits to the lower half",
    "runs-up-down": "Runs up and down",
    "runs-above-below": "Runs above and below 1/2",
    "autocorrelation": "Autocorrelation",
}
_SHOWN_LEVELS = ("0.1", "0.05", "0.01")
_READING = (
    "A book rejects where a statistic passes its critical value. At 0.05, each test does so to a sound source one\n"
    "time in 20. The verdict is slower to reject, since its alpha covers all the tests together. It rests on each\n"
    "result's two-sided p, which also counts a fit that is too good, and is cautious where the book's is rough."
)


def worksheets(results: Iterable[Result]) -> list[dict[str, str]]:
    sheets = [
        {"title": f"{_TITLES[each.test]} (n = {each.n:,})", "text": "\n".join(filter(None, _lines(each)))}
        for each in results
        if each.status != "skipped"
    ]
    return [*sheets, {"title": "Reading these figures", "text": _READING}] if sheets else []


def _lines(result: Result) -> list[str]:
    detail, statistic = result.detail, result.statistic
    upper, remark = f"upper-tail p = {detail['p_upper']:.4g}", detail.get("remark", "")
    if "observed" in detail:
        counts = _square(detail) if result.test == "serial-pairs" else _counts(detail)
        summary = f"chi-square = {statistic:.6g}, degrees of freedom = {detail['df']}, {upper}"
        return [*counts, summary, _critical("critical value", detail["critical"]), remark]
    if "d_plus" in detail:
        return [
            f"D+ = {detail['d_plus']:.6g}, D- = {detail['d_minus']:.6g}, D = {statistic:.6g}, {upper}",
            _critical("critical value of D", detail["critical"]),
            f"Stephens' form = {detail['stephens']:.6g}; {_critical('critical value', detail['stephens_critical'])}",
            remark,
        ]
    if "by_lag" in detail:
        keys = "lag", "r", "z", "p_upper", "p_both_sides"
        rows = [[f"{each[key]:.4g}" for key in keys] for each in detail["by_lag"]]
        lines = _aligned([["lag", "r", "z", "upper-tail p", "two-sided p"], *rows])
    else:
        lines = [
            f"runs observed = {statistic:,.0f}, expected = {detail['expected_runs']:,.2f}, "
            f"variance = {detail['variance']:.6g}",
            f"z = {detail['z']:.4g}, {upper}, two-sided p = {detail['p_both_sides']:.4g}",
        ]
    return [*lines, _critical("critical value of |z|", detail["critical"]), remark]


def _critical(name: str, values: Mapping[str, float]) -> str:
    return f"{name}: " + ", ".join(
        f"{values[level]:.{max(3, 4 + _power(values[level]))}g} at {level}" for level in _SHOWN_LEVELS
    )


def _power(value: float) -> int:
    return math.floor(math.log10(value))


def _counts(detail: Mapping) -> list[str]:
    rows = [
        [name, f"{observed:,}", f"{expected:,.2f}", f"{(observed - expected) ** 2 / expected:.3f}"]
        for name, observed, expected in zip(detail["cells"], detail["observed"], detail["expected"], strict=True)
    ]
    return _aligned([["cell", "observed", "expected", "(O-E)^2/E"], *rows])


def _square(detail: Mapping) -> list[str]:
    side = math.isqrt(len(detail["observed"]))
    rows = [
        [
            detail["cells"][first].partition(" x ")[0],
            *(f"{count:,}" for count in detail["observed"][first : first + side]),
        ]
        for first in range(0, side**2, side)
    ]
    least, most = (f"{pick(detail['expected']):,.2f}" for pick in (min, max))
    expected = least if least == most else f"{least} to {most}"
    return [f"observed, by first value (down) and second (across); expected in each cell: {expected}", *_aligned(rows)]


def _aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    return aligned(rows, [column > 0 for column in range(len(rows[0]))])
