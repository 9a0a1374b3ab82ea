"""Ways to recover a state or a seed from what the draws tell of the words."""
