"""Suites: each is a table of (test, view, share), made by `build` in the module of its name."""
