"""The provers: on one chain, on every chain, for every index, and in the algebras A_q and O_q."""
