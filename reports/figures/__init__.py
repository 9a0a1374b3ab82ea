"""Figures of the evidence, drawn from the small data in a record."""
