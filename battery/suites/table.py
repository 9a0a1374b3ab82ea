"""The rows of `quick`, `standard` and `deep`. Each suite runs the same tests on shares of its own."""

from battery.empirical.patterns.coupon import CouponCollector
from battery.empirical.patterns.gap import Gap
from battery.empirical.patterns.permutation import Permutation
from battery.empirical.patterns.poker import Poker
from battery.empirical.patterns.random_walk import RandomWalk
from battery.empirical.patterns.runs import RunsAboutMiddle, RunsUp
from battery.empirical.patterns.word_gap import WordGap
from battery.empirical.points.birthday import BirthdaySpacings
from battery.empirical.points.collision import Collision
from battery.empirical.points.cycle import Cycle
from battery.empirical.points.repeats import Repeats
from battery.empirical.structure.carry import MultiplyWithCarry
from battery.empirical.structure.congruence import Congruence
from battery.empirical.structure.lattice import SHALLOW, Lattice
from battery.empirical.structure.linear_complexity import LinearComplexity
from battery.empirical.structure.rank import Rank
from battery.empirical.structure.recurrence import SparseRecurrence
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
from battery.engine.plan import GiB, MiB, Row, Share
from battery.engine.views import BITS, HIGH, VALUES, WORDS, Field, Packed, Regrouped, Sieved, Values

ALL = Share()
HALF = Share(head=64 * MiB, one_in=2)
QUARTER = Share(head=32 * MiB, one_in=4)
SOME = Share(head=16 * MiB, one_in=16)
LITTLE = Share(head=4 * MiB, one_in=64)
TRACE = Share(head=2 * MiB, one_in=256)
OPENING = Share(head=1 * MiB, one_in=0)

LOW1, LOW4, LOW8 = (Packed(Field("low", bits)) for bits in (1, 4, 8))
TOP1, TOP8 = (Packed(Field("top", bits)) for bits in (1, 8))
AS32, AS64 = Regrouped(32, new_only=True), Regrouped(64, new_only=True)

# fmt: off
QUICK = (
    Row("equidistribution",          Equidistribution(),             HIGH,                      SOME),
    Row("equidistribution-16",       Equidistribution(),             Regrouped(16),             SOME),
    Row("kolmogorov-smirnov",        KolmogorovSmirnov(2**18),       HIGH),
    Row("bit-frequency",             BitFrequency(),                 WORDS),
    Row("serial-2d",                 Serial(2, 256),                 HIGH,                      SOME),
    Row("serial-3d",                 Serial(3, 32),                  HIGH,                      SOME),
    Row("serial-2d-low",             Serial(2, 256),                 Field("low", 8),           SOME),
    Row("serial-4d-low",             Serial(4, 16),                  Field("low", 4),           SOME),
    Row("correlation",               Correlation(),                  HIGH,                      LITTLE),
    Row("maximum-of-6",              MaximumOfT(6),                  HIGH,                      SOME),
    Row("gap",                       Gap(3),                         HIGH,                      TRACE),
    Row("gap-rare",                  Gap(256),                       HIGH,                      SOME),
    Row("runs",                      RunsAboutMiddle(),              HIGH,                      SOME),
    Row("runs-up",                   RunsUp(),                       HIGH,                      LITTLE),
    Row("permutation-3",             Permutation(3),                 HIGH,                      TRACE),
    Row("permutation-5",             Permutation(5),                 HIGH,                      LITTLE),
    Row("poker",                     Poker(),                        HIGH,                      LITTLE),
    Row("poker-top",                 Poker(),                        Field("top", 4),           LITTLE),
    Row("poker-low",                 Poker(),                        Field("low", 4),           LITTLE),
    Row("coupon",                    CouponCollector(),              HIGH,                      LITTLE),
    Row("coupon-top",                CouponCollector(),              Field("top", 4),           LITTLE),
    Row("coupon-low",                CouponCollector(),              Field("low", 4),           LITTLE),
    Row("walk",                      RandomWalk(256),                BITS,                      LITTLE),
    Row("walk-top",                  RandomWalk(1024),               TOP1,                      SOME),
    Row("walk-low",                  RandomWalk(1024),               LOW1,                      SOME),
    Row("word-gap",                  WordGap(),                      Regrouped(16),             QUARTER),
    Row("word-gap-low8",             WordGap(),                      Regrouped(16, LOW8),       QUARTER),
    Row("word-gap-low4",             WordGap(),                      Regrouped(16, LOW4),       QUARTER),
    Row("word-gap-low1",             WordGap(),                      Regrouped(16, LOW1),       QUARTER),
    Row("word-gap-top8",             WordGap(),                      Regrouped(16, TOP8),       QUARTER),
    Row("hamming-tuples",            WeightTuples(),                 WORDS,                     HALF),
    Row("hamming-tuples-low8",       WeightTuples(),                 Regrouped(16, LOW8),       QUARTER),
    Row("hamming-tuples-low1",       WeightTuples(),                 Regrouped(16, LOW1),       QUARTER),
    Row("hamming-signs",             WeightSigns(),                  WORDS,                     HALF),
    Row("hamming-blocks",            WeightBlocks(),                 BITS),
    Row("hamming-blocks-low8",       WeightBlocks(),                 LOW8,                      QUARTER),
    Row("hamming-blocks-low1",       WeightBlocks(),                 LOW1,                      QUARTER),
    Row("hamming-xor-1",             WeightOfXor(1),                 WORDS,                     HALF),
    Row("hamming-xor-2",             WeightOfXor(2),                 WORDS,                     QUARTER),
    Row("hamming-xor-4",             WeightOfXor(4),                 WORDS,                     QUARTER),
    Row("hamming-xor-256",           WeightOfXor(256),               WORDS,                     QUARTER),
    Row("mod-3",                     Residues(),                     WORDS,                     HALF),
    Row("birthday-1d",               BirthdaySpacings(1),            HIGH,                      TRACE),
    Row("birthday-1d-low",           BirthdaySpacings(1),            Field("low", 32),          TRACE),
    Row("birthday-2d-top",           BirthdaySpacings(2),            Field("top", 16),          TRACE),
    Row("birthday-2d-low",           BirthdaySpacings(2),            Field("low", 16),          TRACE),
    Row("birthday-3d-top",           BirthdaySpacings(3),            Field("top", 16),          LITTLE),
    Row("birthday-4d-low",           BirthdaySpacings(4),            Field("low", 8),           LITTLE),
    Row("birthday-5d-top",           BirthdaySpacings(5),            Field("top", 8),           LITTLE),
    Row("birthday-6d-low",           BirthdaySpacings(6),            Field("low", 8),           LITTLE),
    Row("birthday-7d-top",           BirthdaySpacings(7),            Field("top", 4),           LITTLE),
    Row("birthday-8d-low",           BirthdaySpacings(8),            Field("low", 4),           LITTLE),
    Row("birthday-8d-low-every-128", BirthdaySpacings(8),            Field("low", 4, stride=128)),
    Row("collision-2d-top",          Collision(2),                   Field("top", 13),          TRACE),
    Row("collision-8d-low",          Collision(8),                   Field("low", 4),           LITTLE),
    Row("collision-over-7d-top",     Collision(7, overlapping=True), Field("top", 4),           TRACE),
    Row("repeats",                   Repeats(2**20, samples=1),      VALUES),
    Row("cycle",                     Cycle(),                        VALUES),
    Row("cycle-low1",                Cycle(whole=False),             Field("low", 1),           OPENING),
    Row("cycle-low8",                Cycle(whole=False),             Field("low", 8),           OPENING),
    Row("rank-32",                   Rank(32, 4096),                 BITS),
    Row("rank-256",                  Rank(256, 128),                 BITS),
    Row("rank-1024",                 Rank(1024, 4),                  BITS),
    Row("rank-256-low8",             Rank(256, 16),                  LOW8),
    Row("rank-256-top8",             Rank(256, 16),                  TOP8),
    Row("linear-complexity-low",     LinearComplexity(2**16),        LOW1),
    Row("linear-complexity-middle",  LinearComplexity(2**16),        Packed(Field("middle", 1))),
    Row("linear-complexity-top",     LinearComplexity(2**16),        TOP1),
    Row("linear-complexity-all",     LinearComplexity(2**16),        BITS),
    Row("lcg-recovery",              Congruence(),                   VALUES),
    Row("lattice",                   Lattice(),                      VALUES),
    Row("lattice-low",               Lattice(SHALLOW),               Field("low", 16)),
    Row("lattice-as-32",             Lattice(SHALLOW),               AS32),
    Row("lattice-as-64",             Lattice(SHALLOW),               AS64),
    Row("lattice-every-4096",        Lattice(SHALLOW, 2**13),        Values(4096)),
    Row("recurrence",                SparseRecurrence(2**17),        VALUES),
    Row("recurrence-as-32",          SparseRecurrence(2**13),        AS32),
    Row("multiply-with-carry",       MultiplyWithCarry(2**18),       VALUES),
)

STANDARD = (
    *QUICK,
    Row("repeats-sieved",            Repeats(2**20),                 Sieved(8)),
    Row("birthday-2d-wide",          BirthdaySpacings(2, 1),         HIGH,                      Share(start=64 * MiB)),
    Row("birthday-8d-wide-low",      BirthdaySpacings(8, 1),         Field("low", 8),           Share(start=256 * MiB)),
    Row("rank-4096",                 Rank(4096, 1),                  BITS,                      Share(start=16 * MiB)),
    Row("rank-4096-low8",            Rank(4096, 1),                  LOW8,                      Share(start=32 * MiB)),
    Row("linear-complexity-long",    LinearComplexity(2**18),        LOW1,                      Share(start=32 * MiB)),
)

DEEP = (
    *STANDARD,
    Row("rank-8192",                 Rank(8192, 1),                  BITS,                      Share(start=1 * GiB)),
)
# fmt: on
