"""Checks of several streams against each other: seeds, spawned or jumped generators, and workers' files."""
