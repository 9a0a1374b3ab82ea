"""Tokens as a target: their form, and the tests of their places."""
