"""The floating-point path, and the comparison of any numbers or matrix with certified ones."""
