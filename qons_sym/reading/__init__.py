"""Files that users hand in: parameters, claims, stored results, and in `numbers` their own eigenvalues and matrices."""
