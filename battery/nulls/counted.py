"""Counts beside their expectations, as a record keeps them for the chart of counts."""

from collections.abc import Sequence
from typing import Any

import numpy as np

MOST_BARS = 256


def counts_evidence(
    labels: Sequence[Any] | np.ndarray,
    observed: Sequence[int] | np.ndarray,
    expected: Sequence[float] | np.ndarray | float,
    trials: int | None = None,
    noun: str = "value",
) -> dict[str, Any]:
    """For `evidence["counts"]`. Each count should be binomial, in `trials` trials: by default, the sum of the counts.

    A lottery gives its number of draws. Of many cells, neighbours are joined, and `labels` is read only at the joins.
    """
    counts = np.asarray(observed, np.int64)
    means = np.broadcast_to(np.asarray(expected, float), counts.shape)
    width = -(-len(counts) // MOST_BARS)
    starts = range(0, len(counts), width)
    ends = [min(start + width, len(counts)) - 1 for start in starts]
    return {
        "noun": noun,
        "labels": [
            f"{labels[a]}" if a == b else f"{labels[a]}..{labels[b]}" for a, b in zip(starts, ends, strict=True)
        ],
        "observed": np.add.reduceat(counts, starts).tolist(),
        "expected": [float(f"{mean:.12g}") for mean in np.add.reduceat(means, starts)],
        # Joined balls of a lottery vary less than a binomial count of all the balls drawn would.
        "trials": int(counts.sum()) if trials is None or width > 1 else int(trials),
    }
