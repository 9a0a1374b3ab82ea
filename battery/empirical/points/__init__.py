"""Tests of sparse points in a huge space: spacings, collisions, repeats and cycles."""
