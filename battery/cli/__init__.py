"""The `rng-battery` command."""
