"""What the values should be: as the user states it, or as `inference.py` tells it from the data."""
