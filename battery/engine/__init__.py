"""The one-pass engine: blocks, views of them, and the threads that feed the tests."""
