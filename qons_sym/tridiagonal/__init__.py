"""The bases ψ and φ, Appendix A, eigenstates and sectors."""
