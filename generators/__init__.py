"""Makes randomness: generators, their registry, samplers and Monte Carlo estimators."""
