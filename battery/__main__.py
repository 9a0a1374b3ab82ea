"""Runs the command as `python -m battery`."""

from battery.cli.main import main

main()
