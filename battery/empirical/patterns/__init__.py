"""Tests of patterns in time: gaps, runs, hands, orders and walks."""
