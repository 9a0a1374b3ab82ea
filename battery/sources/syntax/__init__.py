"""How a text is written: its records, and their typed fields. Nothing here knows what the values should be."""
