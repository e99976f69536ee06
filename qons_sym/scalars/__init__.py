"""Exact fields, Arb balls, and the values that results hold."""
