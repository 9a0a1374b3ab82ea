"""How a text is cut into records, and which of their fields hold the values. Each module has `find`."""
