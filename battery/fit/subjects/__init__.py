"""What a sampler can draw: numbers, vectors, permutations, paths and the states of a chain."""
