"""Which fields are meant: as --column, --by or --pattern say, or where only one choice is plausible."""
