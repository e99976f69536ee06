"""One small result of every kind."""

from concurrent.futures import ThreadPoolExecutor

from reference import ANGLES, GAUSSIAN, TABLE_POINT

import qons_sym as Q


def _sweep():
    with ThreadPoolExecutor(1) as pool:
        return Q.sweep(1, Q.random_points(1, kind="exact"), executor=pool, levels=0)


SAMPLES = {
    "matrix": lambda: Q.Chain(1).operator("E*W[-1] + sqrt(2)*I*H", symbols=["E"]).matrix(),
    "matrix-digits": lambda: Q.Chain(1, TABLE_POINT).W(0).matrix("phi", digits=25),
    "entry": lambda: Q.Chain(70).W(0).entry(2**69, 0),
    "coefficients": lambda: Q.Chain(1).coefficients("c4"),
    "coefficients-blocks": lambda: Q.Chain(1, TABLE_POINT).coefficients("Xn", digits=8),
    "charpoly": lambda: Q.Chain(1, {"eps_m": "eps_p"}).characteristic_polynomial("H"),
    "spectrum": lambda: Q.Chain(2, ANGLES, relation="r1", p=0).spectrum(digits=20),
    "levels": lambda: Q.Chain(1, GAUSSIAN).levels(digits=8),
    "transfer-eigenvalues": lambda: Q.Chain(1, GAUSSIAN).transfer_eigenvalues(8),
    "eigenstates": lambda: Q.Chain(2, Q.Parameters.from_fields(1)).eigenstates(8),
    "sectors": lambda: Q.Chain(1, ANGLES, relation="r2", p=0).sectors(digits=8),
    "prove": lambda: Q.prove("a_b*[G[1], Gt[1]]_q = 0"),
    "verify": lambda: Q.verify(1, relations={"true": "[W[0], W[-1]]", "false: 100%_{\\": "G[1] = Gt[1]"}),
    "discover": lambda: Q.discover([1, "W[0]", "W[-1]"], 1),
    "reduce": lambda: Q.reduce("W[1]^2*W[0]", {"rho": 2}),
    "crosscheck": lambda: Q.Chain(1, TABLE_POINT).crosscheck([1.5, -2]),
    "matrix-check": lambda: Q.Chain(1, Q.Parameters.from_fields(1, (1, 0, 0))).crosscheck([[0, 2], [2, 0]]),
    "appendix-b": Q.appendix_b,
    "sweep": _sweep,
    "sweep-point": lambda: _sweep().points[0],
}
