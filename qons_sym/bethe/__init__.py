"""The equations that each level obeys: the inversion relation, Baxter's T-Q relation, and their solutions and roots."""
