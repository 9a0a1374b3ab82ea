"""The tests of randomness, one module each. A module's docstring gives the flaw, statistic, null and reference."""
