"""Dependence between the rows of a batch, and between calls, when every row is asked the same question.

Each test is Fisher's, on which side of the sample's own median a token lies. None needs the law, so a wrong law is
not mistaken for dependence.
"""

from dataclasses import replace

import numpy as np

from battery.fit.checks.serial import check_any_lag
from battery.fit.wording import percent
from battery.nulls import tails
from battery.nulls.hypergeometric import hypergeometric
from battery.outcome import Insight, Outcome

FAMILY = "independence"
_LEAST_DRAWS, _LEAST_PAIRED, _MOST_PAIRED = 40, 32, 256
_SHARED = "Look for one uniform, or one vector of Gumbel noise, that serves several rows."
_STALE = "Look for a key or a seed that is used again, or noise that is kept from one call to the next."


def check_independence(tokens: np.ndarray, cause: str = "") -> list[Outcome]:
    """`tokens` has a line for each call. `cause` is what is known of why rows might be alike."""
    values, counts = np.unique(tokens, return_counts=True)
    if len(values) < 2 or tokens.size < _LEAST_DRAWS:
        return []
    high = tokens > values[np.argmin(abs(np.cumsum(counts[:-1]) / tokens.size - 0.5))]
    outcomes = [_at_a_lag(tokens, high)]
    if len(tokens) >= _LEAST_PAIRED:
        outcomes += [_pairs(tokens[:, :_MOST_PAIRED], high[:, :_MOST_PAIRED], "rows"), _balance(high)]
    if tokens.shape[1] >= _LEAST_PAIRED:
        outcomes.append(_pairs(tokens[:_MOST_PAIRED].T, high[:_MOST_PAIRED].T, "calls"))
    if words := _plain_copies(tokens, cause):
        return [replace(each, finding=words, insight=Insight.CAUSE) for each in outcomes]
    return outcomes


def _plain_copies(tokens: np.ndarray, cause: str) -> str:
    calls, rows = tokens.shape
    if (tokens == tokens[:, :1]).all():
        return (
            f"The rows of a batch share their randomness: in each of {calls:,} calls, all {rows:,} rows with the same "
            f"input got the same token. {cause or _SHARED}"
        )
    if (tokens == tokens[0]).all():
        return f"Every call repeats the same randomness: {calls:,} calls gave the same {rows:,} tokens. {_STALE}"
    return ""


def _alike(first: np.ndarray, second: np.ndarray, tokens: np.ndarray) -> str:
    by_chance = float(((np.unique(tokens, return_counts=True)[1] / tokens.size) ** 2).sum())
    same = float((first == second).mean())
    if same < (1 + 3 * by_chance) / 4:
        return ""
    return f" They get the same token {percent(same)} of the time, where chance gives {percent(by_chance)}."


def _at_a_lag(tokens: np.ndarray, high: np.ndarray) -> Outcome:
    share, flat, rows = float(high.mean()), tokens.ravel(), tokens.shape[1]
    outcome = check_any_lag(high.ravel().astype(np.uint8), np.array([1 - share, share]))
    lag = outcome.detail["lag"]
    calls, alike = round(lag / rows), _alike(flat[:-lag], flat[lag:], tokens)
    # Rows in different calls may stand at the same lag, so the pairs within one call must bear it out.
    within = lag < rows and _tilt(high[:, :-lag], high[:, lag:]) >= _tilt(high[:-1, -lag:], high[1:, :lag])
    if within:
        finding = f"The rows of a batch are dependent: those {lag:,} apart go together.{alike} {_SHARED}"
    else:
        calls = max(calls, 1)
        moved = f", {abs(lag - calls * rows):,} rows away" if lag % rows else ""
        later = "the next call" if calls == 1 else f"the call {calls:,} later"
        finding = f"Calls are dependent: a row's token goes with that of {later}{moved}.{alike} {_STALE}"
    return replace(outcome, finding=finding, insight=Insight.LAW, test="any-lag", family=FAMILY)


def _tilt(first: np.ndarray, second: np.ndarray) -> float:
    """It grows as the evidence of dependence does."""
    return first.size * float((first & second).mean() - first.mean() * second.mean()) ** 2 if first.size else 0.0


def _pairs(tokens: np.ndarray, high: np.ndarray, what: str) -> Outcome:
    """Every pair of columns."""
    n, width = high.shape
    marked, both = high.sum(axis=0), high.T.astype(float) @ high
    spread = np.sqrt(np.maximum(marked * (n - marked), 1))
    surprise = np.triu(abs(n * both - np.outer(marked, marked)) / np.outer(spread, spread), 1)
    one, other = divmod(int(surprise.argmax()), width)
    log_p = hypergeometric(both[one, other], marked[one], marked[other], n).two_sided if one != other else 0.0
    alike = _alike(tokens[:, one], tokens[:, other], tokens)
    finding = (
        f"Rows {one} and {other} of a batch are dependent.{alike} {_SHARED}"
        if what == "rows"
        else f"Calls {one + 1} and {other + 1} are dependent.{alike} {_STALE}"
    )
    log_p = tails.bonferroni(log_p, max(width * (width - 1) / 2, 1))
    return Outcome(n, both[one, other], log_p, finding, {what: [one, other]}, Insight.PATTERN, f"two-{what}", FAMILY)


def _balance(high: np.ndarray) -> Outcome:
    """The two halves of a batch, which show a slight dependence among all its rows."""
    first, second = (part.sum(axis=1) for part in np.array_split(high, 2, axis=1))
    first, second = first > first.mean(), second > second.mean()
    count = int((first & second).sum())
    both = hypergeometric(count, int(first.sum()), int(second.sum()), len(first))
    finding = "The rows of a batch are dependent: " + (
        "its two halves make up for each other. Are its uniforms stratified, or drawn without replacement?"
        if both.too_low
        else f"its two halves lean the same way. {_SHARED}"
    )
    return Outcome(len(first), count, both.two_sided, finding, {}, Insight.PATTERN, "halves", FAMILY)
