"""Tests that find a hidden linear law."""
