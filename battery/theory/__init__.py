"""What a generator's parameters prove about it: its lattice and its period."""
