"""The fifteen tests of NIST SP 800-22 rev. 1a (Bassham and others, 2010)."""
