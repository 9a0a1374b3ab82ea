"""How often each outcome came up: tests of bias, its usual causes, and how much of it a test could have missed.

These take only counts and chances, so they serve a stream, a tally and a sampler alike.
"""
