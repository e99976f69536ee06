"""The catalogue of relations, and the provers."""
