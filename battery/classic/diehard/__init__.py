"""The tests of DIEHARD (Marsaglia, 1995), and the GCD test (Marsaglia and Tsang, 2002)."""
