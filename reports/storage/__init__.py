"""The record as JSON: writing, reading and checking it."""
