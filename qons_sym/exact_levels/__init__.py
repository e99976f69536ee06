"""Characteristic polynomials and their factors, and levels and states in closed form."""
