"""The tests of shuffles. A deck is a row of the numbers 0 to k - 1: the item in each position."""
