"""Views: the ways in which tests see a block. Each is exactly uniform whenever the source is.

A range that is no power of two has no uniform bits of its own. `WORDS` makes some by passing over the few values
at the top of the range, and the views of bits build on it. Tests of values see every value through `VALUES` or `HIGH`.
An even range has two bits that need no value passed over, which `InPlace` gives.
"""

from battery.engine.views.bits import BITS, WIDE, Field, InPlace, Packed, Parity, Regrouped
from battery.engine.views.block import Block, View
from battery.engine.views.values import HIGH, NARROW, VALUES, WORDS, Sieved, Steps, Values

__all__ = [
    "BITS",
    "HIGH",
    "NARROW",
    "VALUES",
    "WIDE",
    "WORDS",
    "Block",
    "Field",
    "InPlace",
    "Packed",
    "Parity",
    "Regrouped",
    "Sieved",
    "Steps",
    "Values",
    "View",
]
