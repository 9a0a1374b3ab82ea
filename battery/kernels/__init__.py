"""Compiled building blocks that several tests share."""
