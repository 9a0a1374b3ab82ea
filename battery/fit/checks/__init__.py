"""The tests of a sample of numbers. Each module turns a tally into outcomes."""
