"""Tests of how values and their bits are spread, alone and in tuples."""
