"""The paper's solution: the bases ψ and φ, Appendix A, and the sectors under (r1) and (r2)."""
