"""DIEHARD, in Marsaglia's order and at his sizes, and the GCD test."""

from battery.classic.diehard.birthdays import Birthdays
from battery.classic.diehard.closest_pair import MinimumDistance, Spheres
from battery.classic.diehard.count_the_ones import OnesInByte, OnesInStream
from battery.classic.diehard.craps import Craps
from battery.classic.diehard.gcd import Gcd
from battery.classic.diehard.missing_words import Bitstream, Dna, Opso, Oqso
from battery.classic.diehard.parking_lot import ParkingLot
from battery.classic.diehard.permutations import Permutations
from battery.classic.diehard.ranks import Ranks6x8, Ranks31, Ranks32
from battery.classic.diehard.runs import Runs
from battery.classic.diehard.squeeze import Squeeze
from battery.classic.diehard.sums import Sums
from battery.classic.parameters import whole_number
from battery.classic.views import BitString, Numbers, Word32
from battery.engine.plan import Row, Suite

_MOST_REPEATS = 1000  # beyond this, the grid of a 24-bit source would begin to show


def build(repeats: int = 1) -> Suite:
    """`repeats` multiplies the data that every test reads, as dieharder's -p does."""
    times = whole_number("diehard", "repeats", repeats, 1, _MOST_REPEATS)
    rows = (
        Row("birthdays", Birthdays(times), Word32()),
        Row("operm5", Permutations(times), Numbers()),
        Row("rank-31x31", Ranks31(times), Word32(least=31)),
        Row("rank-32x32", Ranks32(times), Word32(least=32)),
        Row("rank-6x8", Ranks6x8(times), Word32()),
        Row("bitstream", Bitstream(times), BitString()),
        Row("opso", Opso(times), Word32()),
        Row("oqso", Oqso(times), Word32()),
        Row("dna", Dna(times), Word32()),
        Row("count-the-1s-stream", OnesInStream(times), BitString()),
        Row("count-the-1s-byte", OnesInByte(times), Word32()),
        Row("parking-lot", ParkingLot(times), Numbers()),
        Row("minimum-distance", MinimumDistance(times), Numbers()),
        Row("3d-spheres", Spheres(times), Numbers()),
        Row("squeeze", Squeeze(times), Numbers()),
        Row("overlapping-sums", Sums(times), Numbers()),
        Row("runs", Runs(times), Numbers()),
        Row("craps", Craps(times), Numbers()),
        Row("gcd", Gcd(times), Word32()),
    )
    return Suite("diehard", rows)
