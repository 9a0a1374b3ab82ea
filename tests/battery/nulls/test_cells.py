import itertools

import numpy as np
import pytest
from scipy import special, stats

from battery.nulls.cells import fit_counts


def partitions(total, parts, largest):
    if parts == 1:
        yield from [(total,)] * (total <= largest)
        return
    for first in range(min(total, largest), -(-total // parts) - 1, -1):
        yield from ((first, *rest) for rest in partitions(total - first, parts - 1, first))


def check_every_level(p_values, masses):
    for level in (1e-2, 1e-4, 1e-6, 1e-8, 5.7e-10, 1e-10):
        assert masses[p_values <= level].sum() <= 1.1 * level


@pytest.mark.parametrize(("cells", "n"), [(2, 20), (3, 30), (3, 55), (4, 40), (5, 50)])
def test_false_alarms_over_every_table_of_small_counts(cells, n):
    tables = np.array(list(partitions(n, cells, n)))
    arrangements = [special.factorial(cells) / special.factorial(np.bincount(table)).prod() for table in tables]
    masses = stats.multinomial.pmf(tables, n, [1 / cells] * cells) * arrangements
    assert masses.sum() == pytest.approx(1)
    check_every_level(
        np.exp([fit_counts(table, np.full(cells, 1 / cells)).tails.two_sided for table in tables]), masses
    )


def test_false_alarms_over_every_table_with_unequal_chances():
    chances = np.array([0.7, 0.2, 0.1])
    tables = np.array([(100 - a - b, a, b) for a, b in itertools.product(range(101), repeat=2) if a + b <= 100])
    check_every_level(
        np.exp([fit_counts(table, chances).tails.two_sided for table in tables]),
        stats.multinomial.pmf(tables, 100, chances),
    )


def test_statistics_are_scipys():
    observed = np.array([1030, 980, 1004, 951, 1035])
    fit = fit_counts(observed, np.full(5, 0.2))
    reference = stats.power_divergence(observed, lambda_="log-likelihood")
    assert fit.statistic == pytest.approx(reference.statistic)
    assert fit.detail()["p_upper"] == pytest.approx(reference.pvalue, rel=2e-3)
    assert fit.detail()["pearson"] == pytest.approx(stats.chisquare(observed).statistic)


def test_a_large_table_with_few_in_each_cell_has_no_drift():
    rng = np.random.default_rng(0)
    chances = np.full(2**14, 2.0**-14)
    p_values = [fit_counts(rng.multinomial(23 * 2**14, chances), chances).detail()["p_upper"] for _ in range(300)]
    assert stats.kstest(p_values, "uniform").pvalue > 1e-3


def test_sparse_cells_are_pooled_and_nothing_is_lost():
    fit = fit_counts(np.array([50, 25, 13, 6, 3, 2, 1]), np.array([32, 16, 8, 4, 2, 1, 1]) / 64)
    assert fit.observed.tolist() == [50, 25, 13, 12]
    assert fit_counts(np.array([5, 6]), np.array([0.5, 0.5])) is None
