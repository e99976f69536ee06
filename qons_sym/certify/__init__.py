"""Rigorous numerics that know no physics: Newton and Krawczyk, paths, discs of eigenvalues, and roots."""
