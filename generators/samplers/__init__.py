"""Methods that turn uniform numbers into draws from a distribution.

A sampler is called as `sampler(rng, size)`, where `rng` is a numpy.random.Generator. Where a method needs several
uniforms for one draw it takes consecutive ones, as a scalar loop would, so that a generator's lattice shows.
"""
