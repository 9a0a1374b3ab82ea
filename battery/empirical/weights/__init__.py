"""Tests of Hamming weights and other digests of whole words, which survive weak mixing."""
