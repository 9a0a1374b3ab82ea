"""The algorithms. Each fills blocks from compiled code."""
