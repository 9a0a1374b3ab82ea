"""Distributions of one number, behind one interface."""
