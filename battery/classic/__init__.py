"""The classic suites, DIEHARD and NIST SP 800-22, with nulls that hold far into the tail."""
