"""Expectation values in one level: its left and right states, and any operator between them."""
