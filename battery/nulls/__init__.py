"""Null distributions that stay right far into the tail. All probabilities are natural logarithms."""
