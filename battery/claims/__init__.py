"""What values are claimed to be, whether stated or inferred, and the stream that tests them as that."""
