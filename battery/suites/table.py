"""The rows of `quick`, `standard` and `deep`. Each suite runs the same tests on shares of its own."""

from battery.empirical.mixing.avalanche import Avalanche
from battery.empirical.mixing.bit_lags import BitLags
from battery.empirical.mixing.dense_parity import DenseParity
from battery.empirical.mixing.far_differences import FarDifferences
from battery.empirical.mixing.near_repeats import NearRepeats
from battery.empirical.mixing.scattered_parity import ScatteredParity
from battery.empirical.mixing.sparse_parity import SparseParity
from battery.empirical.patterns.coupon import CouponCollector
from battery.empirical.patterns.gap import Gap
from battery.empirical.patterns.permutation import Permutation
from battery.empirical.patterns.poker import Poker
from battery.empirical.patterns.random_walk import RandomWalk
from battery.empirical.patterns.runs import RunsAboutMiddle, RunsUp
from battery.empirical.patterns.streak import Streak
from battery.empirical.patterns.word_gap import WordGap
from battery.empirical.points.birthday import BirthdaySpacings
from battery.empirical.points.collision import Collision
from battery.empirical.points.cycle import Cycle
from battery.empirical.points.distinct import Distinct
from battery.empirical.points.repeats import Repeats
from battery.empirical.scaled.congruential import CongruentialSums
from battery.empirical.scaled.doubling import DoublingDifferences
from battery.empirical.scaled.halves import Halves
from battery.empirical.scaled.lagged import LaggedSums
from battery.empirical.structure.carry import MultiplyWithCarry
from battery.empirical.structure.congruence import Congruence
from battery.empirical.structure.lattice import EXTRA_DEEP, MIDDLING, SHALLOW, Lattice
from battery.empirical.structure.linear_complexity import LinearComplexity
from battery.empirical.structure.rank import Rank
from battery.empirical.structure.recurrence import SparseRecurrence
from battery.empirical.structure.register import ShiftRegister
from battery.empirical.values.bit_frequency import BitFrequency
from battery.empirical.values.correlation import Correlation
from battery.empirical.values.equidistribution import Equidistribution
from battery.empirical.values.kolmogorov import KolmogorovSmirnov
from battery.empirical.values.maximum import MaximumOfT
from battery.empirical.values.serial import Serial
from battery.empirical.weights.residues import Residues
from battery.empirical.weights.weight_blocks import WeightBlocks
from battery.empirical.weights.weight_signs import WeightSigns
from battery.empirical.weights.weight_tuples import WeightTuples
from battery.empirical.weights.weight_xor import WeightOfXor
from battery.engine.plan import GiB, MiB, Row, Share, Stage, TiB
from battery.engine.views import (
    BITS,
    HIGH,
    NARROW,
    VALUES,
    WIDE,
    WORDS,
    Field,
    InPlace,
    Packed,
    Parity,
    Regrouped,
    Sieved,
    Steps,
    Values,
)

ALL_AT_FIRST = Share(head=1 * GiB, one_in=4)
HALF = Share(head=128 * MiB, one_in=2)
QUARTER = Share(head=64 * MiB, one_in=4)
EIGHTH = Share(head=32 * MiB, one_in=8)
SOME = Share(head=16 * MiB, one_in=16)
LITTLE = Share(head=4 * MiB, one_in=64)
LEAST = Share(head=4 * MiB, one_in=256)
TRACE = Share(head=2 * MiB, one_in=256)
OPENING = Share(head=1 * MiB, one_in=0)
EARLY = Share(head=64 * MiB, one_in=16)

LOW1, LOW2, LOW4, LOW8 = (Packed(Field("low", bits)) for bits in (1, 2, 4, 8))
TOP1, TOP4, TOP8 = (Packed(Field("top", bits)) for bits in (1, 4, 8))
MIDDLE1 = Packed(Field("middle", 1))
AS32, AS64 = Regrouped(32, new_only=True), Regrouped(64, new_only=True)


def after(length: int) -> Share:
    return Share(start=length)


# Rows that can state a law come first, because findings of that kind keep this order.
# fmt: off
QUICK = (
    Row("cycle",                     Cycle(),                            NARROW),
    Row("streak",                    Streak(),                           NARROW),
    Row("lattice",                   Lattice(),                          VALUES),
    Row("lcg-recovery",              Congruence(),                       VALUES),
    Row("recurrence",                SparseRecurrence(2**17),            VALUES),
    Row("multiply-with-carry",       MultiplyWithCarry(2**18),           VALUES),
    Row("shift-register",            ShiftRegister(),                    VALUES),
    Row("lagged-sums",               LaggedSums(),                       VALUES),
    Row("congruential-sums",         CongruentialSums(),                 VALUES),
    Row("doubling-differences",      DoublingDifferences(),              VALUES),
    Row("halves",                    Halves(),                           VALUES),
    Row("cycle-parity",              Cycle(whole=False),                 Parity(),                OPENING),
    Row("linear-complexity-parity",  LinearComplexity(2**16),            InPlace("low")),
    Row("linear-complexity-half",    LinearComplexity(2**16),            InPlace("top")),
    Row("bit-frequency",             BitFrequency(),                     WORDS,                   QUARTER),
    Row("cycle-low1",                Cycle(whole=False),                 Field("low", 1),         OPENING),
    Row("cycle-low8",                Cycle(whole=False),                 Field("low", 8),         OPENING),
    Row("linear-complexity-low",     LinearComplexity(2**16),            LOW1),
    Row("linear-complexity-middle",  LinearComplexity(2**16),            MIDDLE1),
    Row("linear-complexity-top",     LinearComplexity(2**16),            TOP1),
    Row("linear-complexity-all",     LinearComplexity(2**16),            BITS),
    Row("lattice-low",               Lattice(SHALLOW),                   Field("low", 16)),
    Row("lattice-as-32",             Lattice(SHALLOW),                   AS32),
    Row("lattice-as-64",             Lattice(SHALLOW),                   AS64),
    Row("lattice-every-4096",        Lattice(SHALLOW, 2**11),            Values(4096)),
    Row("recurrence-as-32",          SparseRecurrence(2**13),            AS32),
    Row("rank-32",                   Rank(32, 4096),                     BITS),
    Row("rank-256",                  Rank(256, 128),                     BITS),
    Row("rank-1024",                 Rank(1024, 4),                      BITS),
    Row("rank-256-low8",             Rank(256, 16),                      LOW8),
    Row("rank-256-top8",             Rank(256, 16),                      TOP8),
    Row("equidistribution",          Equidistribution(whole=True),       HIGH,                    SOME),
    Row("equidistribution-16",       Equidistribution(),                 Regrouped(16),           QUARTER),
    Row("kolmogorov-smirnov",        KolmogorovSmirnov(2**18),           HIGH),
    Row("serial-2d",                 Serial(2, 256),                     HIGH,                    SOME),
    Row("serial-3d",                 Serial(3, 32),                      HIGH,                    LEAST),
    Row("serial-2d-low",             Serial(2, 256),                     Field("low", 8),         LEAST),
    Row("serial-4d-low",             Serial(4, 16),                      Field("low", 4),         SOME),
    Row("correlation",               Correlation(),                      HIGH,                    LEAST),
    Row("maximum-of-6",              MaximumOfT(6),                      HIGH,                    LEAST),
    Row("gap",                       Gap(3),                             HIGH,                    TRACE),
    Row("gap-rare",                  Gap(256),                           NARROW,                  HALF),
    Row("runs",                      RunsAboutMiddle(),                  HIGH,                    LITTLE),
    Row("runs-up",                   RunsUp(),                           HIGH,                    LEAST),
    Row("permutation-3",             Permutation(3),                     HIGH,                    TRACE),
    Row("permutation-5",             Permutation(5),                     HIGH,                    LEAST),
    Row("poker",                     Poker(),                            HIGH,                    LEAST),
    Row("poker-top",                 Poker(),                            Field("top", 4),         LEAST),
    Row("poker-low",                 Poker(),                            Field("low", 4),         LEAST),
    Row("coupon",                    CouponCollector(),                  HIGH,                    LEAST),
    Row("coupon-top",                CouponCollector(),                  Field("top", 4),         LEAST),
    Row("coupon-low",                CouponCollector(),                  Field("low", 4),         LEAST),
    Row("walk",                      RandomWalk(256),                    BITS,                    TRACE),
    Row("walk-top",                  RandomWalk(1024),                   TOP1,                    LEAST),
    Row("walk-low",                  RandomWalk(1024),                   LOW1,                    SOME),
    Row("word-gap",                  WordGap(),                          Regrouped(16),           EARLY),
    Row("word-gap-low8",             WordGap(),                          Regrouped(16, LOW8),     EIGHTH),
    Row("word-gap-low4",             WordGap(),                          Regrouped(16, LOW4),     SOME),
    Row("word-gap-top8",             WordGap(),                          Regrouped(16, TOP8),     SOME),
    Row("hamming-tuples",            WeightTuples(),                     WORDS,                   QUARTER),
    Row("hamming-tuples-low8",       WeightTuples(),                     Regrouped(16, LOW8),     SOME),
    Row("hamming-signs",             WeightSigns(),                      WORDS,                   EARLY),
    Row("hamming-blocks",            WeightBlocks(),                     BITS,                    HALF),
    Row("hamming-blocks-low8",       WeightBlocks(),                     LOW8,                    EIGHTH),
    Row("hamming-blocks-low1",       WeightBlocks(),                     LOW1,                    EIGHTH),
    Row("hamming-xor-1",             WeightOfXor(1),                     WORDS,                   EARLY),
    Row("hamming-xor-2",             WeightOfXor(2),                     WORDS,                   SOME),
    Row("hamming-xor-4",             WeightOfXor(4),                     WORDS,                   SOME),
    Row("hamming-xor-256",           WeightOfXor(256),                   WORDS,                   EIGHTH),
    Row("mod-3",                     Residues(),                         WORDS,                   QUARTER),
    Row("birthday-1d",               BirthdaySpacings(1),                HIGH,                    TRACE),
    Row("birthday-1d-low",           BirthdaySpacings(1),                Field("low", 24),        TRACE),
    Row("birthday-2d-top",           BirthdaySpacings(2),                Field("top", 16),        TRACE),
    Row("birthday-2d-low",           BirthdaySpacings(2),                Field("low", 16),        TRACE),
    Row("birthday-3d-top",           BirthdaySpacings(3),                Field("top", 16),        LITTLE),
    Row("birthday-4d-low",           BirthdaySpacings(4),                Field("low", 8),         LITTLE),
    Row("birthday-5d-top",           BirthdaySpacings(5),                Field("top", 8),         TRACE),
    Row("birthday-6d-low",           BirthdaySpacings(6),                Field("low", 8),         LITTLE),
    Row("birthday-7d-top",           BirthdaySpacings(7),                Field("top", 4),         TRACE),
    Row("birthday-8d-low",           BirthdaySpacings(8),                Field("low", 4),         LITTLE),
    Row("birthday-8d-low-every-128", BirthdaySpacings(8),                Field("low", 4, 128),    QUARTER),
    Row("collision-2d-top",          Collision(2),                       Field("top", 13),        TRACE),
    Row("collision-8d-low",          Collision(8),                       Field("low", 4),         LITTLE),
    Row("collision-over-7d-top",     Collision(7, overlapping=True),     Field("top", 4),         TRACE),
    Row("repeats",                   Repeats(2**20, samples=1),          VALUES),
    Row("distinct-values",           Distinct(),                         VALUES),
    Row("hamming-xor-as-64",         WeightOfXor(1),                     AS64,                    EIGHTH),
    Row("near-repeats-low",          NearRepeats("low", 8, 36 * MiB),    WIDE),
    Row("far-differences",           FarDifferences(2**21),              WIDE),
)

STANDARD = (
    *QUICK,
    Row("linear-complexity-long",    LinearComplexity(2**18),            LOW1,                    after(32 * MiB)),
    Row("lattice-every-16384",       Lattice(MIDDLING, 2**12),           Values(16384),           after(4 * MiB)),
    Row("rank-4096",                 Rank(4096, 1),                      BITS,                    after(16 * MiB)),
    Row("rank-4096-low8",            Rank(4096, 1),                      LOW8,                    after(32 * MiB)),
    Row("word-gap-low1",             WordGap(),                          Regrouped(16, LOW1),     EIGHTH),
    Row("hamming-tuples-low1",       WeightTuples(),                     Regrouped(16, LOW1),     EIGHTH),
    Row("birthday-2d-wide",          BirthdaySpacings(2, samples=1),     HIGH,                    after(128 * MiB)),
    Row("repeats-sieved",            Repeats(2**19, samples=1),          Sieved(8)),
    Row("equidistribution-low1",     Equidistribution(),                 Regrouped(16, LOW1),     ALL_AT_FIRST),
    Row("hamming-signs-steps",       WeightSigns(),                      Steps("-"),              EARLY),
    Row("near-repeats-top",          NearRepeats("top", 8, 27 * MiB),    WIDE),
    Row("near-repeats-position",     NearRepeats("position", 8, 9 * MiB),WIDE),
    Row("scattered-parity",          ScatteredParity(30 * MiB, 48),      WIDE),
    Row("dense-parity-low1",         DenseParity(1, 0xFFFFF),            LOW1,                    ALL_AT_FIRST),
    Row("dense-parity-low2",         DenseParity(2, 0xFFFFF),            LOW2,                    EARLY),
    Row("dense-parity-low4",         DenseParity(4, 0xFFFFF),            LOW4,                    HALF),
    Row("dense-parity-low8",         DenseParity(8, 0x3F7F7F),           LOW8,                    EARLY),
    Row("dense-parity-top4",         DenseParity(4, 0xFFFFF),            TOP4,                    EARLY),
    Row("dense-parity-top8",         DenseParity(8, 0xFEFEFC),           TOP8,                    EARLY),
    Row("sparse-parity-far",         SparseParity(3, 9216, True),        WORDS),
    Row("sparse-parity-top",         SparseParity(3, 256, work=2**26),   Field("top", 2)),
    Row("sparse-parity-2",           SparseParity(2, 2048),              WORDS),
    Row("sparse-parity-3",           SparseParity(3, 256, work=2**27),   WORDS),
    Row("sparse-parity-3-lowest",    SparseParity(3, 512, True),         WORDS),
    Row("sparse-parity-4-lowest",    SparseParity(4, 256, True),         WORDS),
    Row("sparse-parity-4-low",       SparseParity(4, 128, work=2**27),   Field("low", 1)),
    Row("sparse-parity-steps",       SparseParity(3, 256, work=2**27),   Steps("xor")),
    Row("bit-lags-low",              BitLags(1088, 2**25),               LOW1),
    Row("avalanche",                 Avalanche(1 * MiB),                 BITS),
)

DEEP = (
    *STANDARD,
    Row("lattice-96d",               Lattice(EXTRA_DEEP),                VALUES,                  after(1 * GiB)),
    Row("lattice-every-262144",      Lattice(MIDDLING, 2**12),           Values(2**18),           after(1 * GiB)),
    Row("mod-3-whole",               Residues(),                         WORDS,                   after(1 * GiB)),
    Row("rank-8192",                 Rank(8192, 1),                      BITS,                    after(2 * GiB)),
    Row("linear-complexity-2^19",    LinearComplexity(2**19),            TOP1,                    after(2 * GiB)),
    Row("birthday-8d-wide-low",      BirthdaySpacings(8, samples=1),     Field("low", 8),         after(3 * GiB)),
    Row("recurrence-long",           SparseRecurrence(2**20),            VALUES,                  after(4 * GiB)),
    Row("multiply-with-carry-long",  MultiplyWithCarry(2**20),           VALUES,                  after(6 * GiB)),
    Row("birthday-4d-wide",          BirthdaySpacings(4),                Field("top", 16),       Share(0, 64, 8 * GiB)),
    Row("repeats-sieved-14",         Repeats(2**20),                     Sieved(14),              after(16 * GiB)),
    Row("rank-16384",                Rank(16384, 1),                     BITS,                    after(32 * GiB)),
    Row("linear-complexity-2^21",    LinearComplexity(2**21),            LOW1,                    after(64 * GiB)),
    Row("linear-complexity-2^23",    LinearComplexity(2**23),            LOW1,                    after(1 * TiB)),
    Row("near-repeats-low-12",       NearRepeats("low", 12, 36 * MiB),   WIDE,                    after(1 * GiB)),
    Row("near-repeats-top-12",       NearRepeats("top", 12, 18 * MiB),   WIDE,                    after(1 * GiB)),
    Row("near-repeats-position-12",  NearRepeats("position", 12, 9 * MiB),WIDE,                    after(1 * GiB)),
    Row("scattered-parity-long",     ScatteredParity(48 * MiB, 192),     WIDE,                    after(2 * GiB)),
    Row("near-repeats-low-16",       NearRepeats("low", 16, 36 * MiB),   WIDE,                    after(20 * GiB)),
    Row("scattered-parity-longest",  ScatteredParity(72 * MiB, 2048),    WIDE,                    after(36 * GiB)),
    Row("bit-lags-low-long",         BitLags(8256, 2**28),               LOW1,                    after(48 * GiB)),
)
# fmt: on

# The last quarter of alpha is for the looks that only a longer run takes.
STAGES = (
    Stage(64 * MiB, frozenset(row.name for row in QUICK), 1 / 2),
    Stage(1 * GiB, frozenset(row.name for row in STANDARD), 1 / 4),
)


def enlarged(spare: int) -> tuple[Row, ...]:
    """Rows that put `spare` more bytes to use. While it is judged, each needs up to 2.5 times what it keeps."""
    part = min(spare // 10, 32 * GiB)
    return (
        Row("near-repeats-low-large", NearRepeats("low", 8, part), WIDE),
        Row("near-repeats-top-large", NearRepeats("top", 8, part), WIDE),
        Row("near-repeats-position-large", NearRepeats("position", 8, part // 2), WIDE),
        Row("far-differences-large", FarDifferences(min(part // 32, 2**27)), WIDE),
        Row("repeats-large", Repeats(min(part // 16, 2**31), samples=1), VALUES),
        Row("repeats-sieved-large", Repeats(min(part // 16, 2**31), samples=1), Sieved(8)),
    )
