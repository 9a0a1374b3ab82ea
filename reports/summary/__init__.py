"""What every kind of report says: runs gathered by source, verdicts explained and numbers in words."""
