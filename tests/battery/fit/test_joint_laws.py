"""Matrices, directions, subsets, tables and complex draws: sound and faulty samplers of each."""

import collections
import itertools
import random

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, special, stats
from scipy.spatial.transform import Rotation

from battery import InputError, check_sampler
from battery.fit import Subsets, Vector
from battery.fit.joint.wishart import _LogChiSquares
from battery.fit.laws.selection import EvenSelection, WeightedSelection

SCALE = np.array([[1, 0.5, 0.2], [0.5, 2, 0.1], [0.2, 0.1, 3]])
FACTOR = np.linalg.cholesky(SCALE)
MU = np.array([0.6, 0, 0.8])
WEIGHTS = np.arange(1.0, 13) ** 2
MATRIX_NORMAL = stats.matrix_normal(np.ones((3, 2)), SCALE, [[1, 0.6], [0.6, 1]])
URN = stats.multivariate_hypergeom([5, 10, 15, 20], 12)
LONG_WEIGHTS = np.linspace(1, 3, 200)


def unit(rows):
    return rows / np.linalg.norm(rows, axis=-1, keepdims=True)


def gram(df, factor=FACTOR, dtype=float):
    def draw(rng, size):
        columns = factor.astype(dtype) @ rng.standard_normal((size, len(factor), df), dtype)
        return columns @ columns.transpose(0, 2, 1)

    return draw


def bartlett(freedom):
    def draw(rng, size):
        lower = np.tril(rng.normal(size=(size, 3, 3)), -1)
        lower[:, range(3), range(3)] = np.sqrt(rng.chisquare(freedom, (size, 3)))
        return (FACTOR @ lower) @ (FACTOR @ lower).transpose(0, 2, 1)

    return draw


def haar(size_of_matrix, mended=True):
    def draw(rng, size):
        q, r = np.linalg.qr(rng.normal(size=(size, size_of_matrix, size_of_matrix)))
        return q * np.sign(r.diagonal(axis1=1, axis2=2))[:, None] if mended else q

    return draw


def rotations(rng, size):
    return Rotation.from_quat(rng.normal(size=(size, 4))).as_matrix()


def reservoir(count, k, reach=1):
    def draw(rng, size):
        rows = np.tile(np.arange(k), (size, 1))
        for item in range(k, count):
            slots = rng.integers(item + reach, size=size)
            rows[slots < k, slots[slots < k]] = item
        return rows

    return draw


def by_keys(keys):
    return lambda rng, size: np.argsort(keys(rng.random((size, len(WEIGHTS)))), axis=1)[:, :4]


def complex_normal(rng, size):
    return rng.normal(size=size) + 1j * rng.normal(size=size)


def own(target):
    return target.rvs, target


SOUND = {
    "Wishart from normals": (gram(5), stats.wishart(5, SCALE)),
    "Wishart, nearly singular, in float32": (gram(3, dtype=np.float32), stats.wishart(3, SCALE)),
    "Wishart with a fraction to spare": own(stats.wishart(2.1, SCALE)),
    "Wishart of one number": own(stats.wishart(4, 2)),
    "inverse Wishart": (lambda r, n: np.linalg.inv(gram(3)(r, n)), stats.invwishart(3, np.linalg.inv(SCALE))),
    "inverse Wishart with a fraction to spare": own(stats.invwishart(2.2, SCALE)),
    "orthogonal": (haar(3), stats.ortho_group(3)),
    "orthogonal in the plane, in float32": (lambda r, n: haar(2)(r, n).astype(np.float32), stats.ortho_group(2)),
    "rotations": (rotations, stats.special_ortho_group(3)),
    "directions": (lambda r, n: unit(r.normal(size=(n, 5))), stats.uniform_direction(5)),
    "directions in float32": (lambda r, n: unit(r.standard_normal((n, 2), np.float32)), stats.uniform_direction(2)),
    "unit complex numbers": (lambda r, n: np.exp(2j * np.pi * r.random(n)), stats.uniform_direction(2)),
    "von Mises-Fisher": own(stats.vonmises_fisher(MU, 5)),
    "von Mises-Fisher on a circle": own(stats.vonmises_fisher([0.6, 0.8], 0.5)),
    "von Mises-Fisher, concentrated": own(stats.vonmises_fisher(unit(np.ones(10)), 1e4)),
    "matrix normal": own(MATRIX_NORMAL),
    "urn": (lambda r, n: r.multivariate_hypergeometric([5, 10, 15, 20], 12, n), URN),
    "array parameters": own(stats.gamma([[0.5, 2], [3, 9]], scale=[1, 2])),
    "array parameters, discrete": (lambda r, n: r.poisson([1, 50], (n, 2)), stats.poisson([1, 50])),
    "array parameters, newer class": (stats.Normal(mu=[0.0, 5.0]),) * 2,
    "complex": (complex_normal, Vector([stats.norm()] * 2)),
    "reservoir": (reservoir(30, 5), Subsets(30, 5)),
    "nearly all": (reservoir(12, 11), Subsets(12, 11)),
    "sets of letters": (lambda rng: set(rng.sample("abcdef", 3)), Subsets(list("fedcba"), 3)),
    "a few of very many": (lambda r: r.choice(10**12, 3, replace=False) + 1, Subsets(range(1, 10**12 + 1), 3)),
    "weighted": (by_keys(lambda u: -np.log(u) / WEIGHTS), Subsets(12, 4, WEIGHTS)),
    "weighted, by NumPy": (lambda r: r.choice(4, 2, False, [0.5, 0, 0.3, 0.2]), Subsets(4, 2, [5, 0, 3, 2])),
    "tuples": (lambda r, n: r.integers(2, size=(n, 2)), dict.fromkeys(itertools.product((0, 1), repeat=2), 1)),
    "ragged keys": (lambda r: [("a", 1), ("b",), None][r.integers(3)], {("a", 1): 2, ("b",): 2, None: 2}),
    "counted words": (lambda r, n: r.choice(list("aab"), n), collections.Counter("aab")),
    "series": (lambda r, n: r.choice(["x", "y"], n, p=[0.75, 0.25]), pd.Series({"y": 1, "x": 3})),
    "series of pairs": (lambda r: ("a", r.integers(2)), pd.Series({("a", 0): 1, ("a", 1): 1})),
    "many weights": (lambda r, n: r.choice(200, n, p=LONG_WEIGHTS / 400), LONG_WEIGHTS),
    "a series of draws": (lambda r, n: r.random(n), pd.Series(np.random.default_rng(9).random(500))),
}

FAULTY = {
    "Bartlett without falling df": (bartlett([5, 5, 5]), stats.wishart(5, SCALE), "In entry [2, 2]"),
    "Wishart without its correlation": (gram(5, np.sqrt(np.diag([1, 2, 3]))), stats.wishart(5, SCALE), "entry [0, 1]"),
    "one triangle": (lambda r, n: np.tril(gram(5)(r, n)), stats.wishart(5, SCALE), "not symmetric"),
    "scale not inverted": (lambda r, n: np.linalg.inv(gram(6)(r, n)), stats.invwishart(6, SCALE), "entry ["),
    "QR as it comes": (haar(3, mended=False), stats.ortho_group(3), "In the determinant"),
    "rotations only": (rotations, stats.ortho_group(3), "In the determinant: The value -1 is too rare"),
    "reflections too": (haar(3), stats.special_ortho_group(3), "the determinant is -1"),
    "rows alone": (lambda r, n: unit(r.normal(size=(n, 3, 3))), stats.ortho_group(3), "not orthogonal"),
    "from a cube": (lambda r, n: unit(r.uniform(-1, 1, (n, 3))), stats.uniform_direction(3), "In coordinate"),
    "too long": (lambda r, n: unit(r.normal(size=(n, 3))) * 1.0001, stats.uniform_direction(3), "length is not 1"),
    "wrong kappa": (stats.vonmises_fisher(MU, 5.6).rvs, stats.vonmises_fisher(MU, 5), "angle to mu"),
    "one side of mu": (
        lambda r, n: abs(stats.vonmises_fisher([1, 0], 400).rvs(n, r)),
        stats.vonmises_fisher([1, 0], 400),
        "direction around mu",
    ),
    "columns apart": (stats.matrix_normal(np.ones((3, 2)), SCALE).rvs, MATRIX_NORMAL, "correlation of entries ["),
    "urn refilled": (lambda r, n: r.multinomial(12, [0.1, 0.2, 0.3, 0.4], n), URN, "The variance"),
    "one draw for all": (lambda r, n: r.normal(size=(n, 1)) + np.arange(2), stats.norm([0, 1]), "correlation of"),
    "complex, one part twice": (lambda r, n: r.normal(size=n) * (1 + 1j), Vector([stats.norm()] * 2), "imaginary"),
    "reservoir, off by one": (reservoir(30, 5, reach=0), Subsets(30, 5), "was drawn"),
    "with replacement": (lambda r, n: r.integers(100, size=(n, 5)), Subsets(100, 5), "a repeated item"),
    "counted from 1": (lambda r, n: reservoir(9, 2)(r, n) + 1, Subsets(9, 2), "cannot be chosen"),
    "systematic": (
        lambda r, n: r.integers(20, size=(n, 1)) + np.arange(0, 100, 20),
        Subsets(100, 5),
        "from the even places",
    ),
    "in a row": (lambda r, n: (r.integers(9999, size=(n, 1)) + np.arange(3)) % 9999, Subsets(9999, 3), "Consecutive"),
    "keys u / w": (by_keys(lambda u: u / WEIGHTS), Subsets(12, 4, WEIGHTS), "Item "),
    "a tuple lost": (lambda r, n: np.sort(r.integers(2, size=(n, 2))), {(0, 0): 1, (0, 1): 1, (1, 1): 1}, "(0, 1)"),
    "a stray tuple": (lambda r, n: r.integers(2, size=(n, 2)), {(0, 0): 1, (0, 1): 1, (1, 1): 1}, "such as (1, 0)"),
}


@pytest.mark.parametrize(("draw", "target"), SOUND.values(), ids=SOUND)
def test_sound(draw, target):
    run = check_sampler(draw, target, 8000)
    assert (run.verdict, run.findings) == ("pass", [])
    run.to_json()


@pytest.mark.parametrize(("draw", "target", "words"), FAULTY.values(), ids=FAULTY)
def test_faulty(draw, target, words):
    run = check_sampler(draw, target, 8000)
    assert run.verdict == "fail"
    assert words in " ".join(run.findings[:2])


def test_the_law_of_a_determinant_agrees_with_quadrature():
    law = _LogChiSquares(np.array([5.0, 1.5]), 1, 0.0)
    for x in (-8.0, 0.0, 2.0, 4.5):
        exact = integrate.quad(lambda y, x=x: stats.chi2.pdf(y, 5) * special.chdtr(1.5, np.exp(x) / y), 0, np.inf)[0]
        assert law.split(np.array([x]))[0][0] == pytest.approx(exact, abs=1e-8)


@pytest.mark.parametrize(("weights", "k"), [([1, 2, 3, 4, 50, 0.001], 3), ([1, 1e-9, 1e9], 2), ([3, 1, 1], 1)])
def test_the_chances_of_weighted_sets_agree_with_enumeration(weights, k):
    weights, exact = np.array(weights), collections.Counter()
    for order in itertools.permutations(range(len(weights)), k):
        left = [np.delete(weights, order[:taken]).sum() for taken in range(k)]
        exact[tuple(sorted(order))] += np.prod(weights[list(order)] / left)
    sets, chances, law = np.array(list(exact)), np.array(list(exact.values())), WeightedSelection(weights, k)
    assert law.of_sets(sets) == pytest.approx(chances, abs=1e-10)
    assert law.inclusion() == pytest.approx(np.bincount(sets.ravel(), np.repeat(chances, k)), abs=1e-10)
    from_the_first_two = np.bincount((sets < 2).sum(axis=1), chances, k + 1)
    assert law.from_group(np.arange(len(weights)) < 2) == pytest.approx(from_the_first_two, abs=1e-10)


def test_the_chances_of_even_sets_agree_with_enumeration():
    sets, law = np.array(list(itertools.combinations(range(9), 4))), EvenSelection(9, 4)
    assert law.neighbours() == pytest.approx(np.bincount((np.diff(sets) == 1).sum(axis=1)) / len(sets))
    assert law.from_group(5) == pytest.approx(stats.hypergeom(9, 5, 4).pmf(range(5)))


def test_p_values_for_subsets_are_calibrated():
    runs = [check_sampler(reservoir(10, 4), Subsets(10, 4), 3000, seed=seed) for seed in range(80)]
    for test in ("bands-10", "bands-8", "sets", "group-0", "neighbours"):
        found = [result.p_value for run in runs for result in run.results if result.test == test]
        assert len(found) == 80
        assert stats.kstest(found, "uniform").pvalue > 1e-4, test


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Subsets(3, 4), "from 1 to 3"),
        (lambda: Subsets([1, 1], 1), "distinct"),
        (lambda: Subsets(3, 1, [1, 2]), "as many weights"),
        (lambda: Subsets(3, 2, [1, 0, 0]), "from 1 to 1"),
        (lambda: check_sampler(lambda: random.sample(range(9), 2), Subsets(9, 3), 50), "a set to a row"),
        (lambda: check_sampler(rotations, stats.ortho_group), "needs its parameters"),
    ],
)
def test_a_mistake_is_named(make, words):
    with pytest.raises(InputError, match=words):
        make()
