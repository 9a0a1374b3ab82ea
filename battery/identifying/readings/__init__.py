"""The ways in which values may have been made of draws. They know nothing of generators."""
