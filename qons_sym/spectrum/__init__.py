"""Characteristic polynomials, certified roots, and the floating-point cross-check."""
