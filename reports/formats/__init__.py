"""The record as a table, CSV, Markdown and JUnit XML."""
