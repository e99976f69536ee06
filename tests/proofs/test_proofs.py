import itertools
import math

import pytest
import sympy as sp
from hypothesis import given, settings, strategies as st
from reference import ON_CHART, RATIONAL, TABLE_POINT

import qons_sym as Q
from qons_sym import Chain, G, Gt, H, I, Identity, W, catalogue, comm, discover, parse, prove, t, verify
from qons_sym.algebra import rules
from qons_sym.algebra.letters import Family
from qons_sym.chain import currents, site_step
from qons_sym.chain.representation import ExactMatrices, point_for
from qons_sym.chain.sites import SPIN_HALF, Sites
from qons_sym.expressions.nodes import Bracket
from qons_sym.proofs import induction, prover
from qons_sym.proofs.modular import nonzero_residue

RELATIONS = catalogue.relations(2, levels=1)
LABELS = {"Talg", "G1", "qOns", "commut", "inv", "c4"}


def labels(verification):
    return {check.name.split(":")[0] for check in verification}


def assert_witness_rechecks(witness, residual):
    own = set(witness.point) - set(RATIONAL)
    operator = Chain(witness.sites, Q.Parameters(witness.point, symbols=own - set(TABLE_POINT))).operator(residual)
    assert operator.entry(witness.row, witness.column).value == witness.value
    assert witness.value.text != "0"


@pytest.mark.parametrize("sites", [1, 2, pytest.param(3, marks=pytest.mark.slow)])
def test_catalogue_and_the_whole_solution_hold_symbolically(sites):
    result = verify(sites)
    assert {check.verdict for check in result} == {"proved"}
    assert labels(result) >= LABELS | {"tfin", "E", "recgen", "recgendual", "Xn", "qdiffgen", "recFN", "r1", "r2"}


@pytest.mark.slow
def test_catalogue_holds_for_every_n():
    result = verify("all", levels=2)
    assert result.verdict == "proved"
    assert labels(result) == LABELS | {"PBW", "tfin", "E"}
    assert "fixed N" in result.not_checked[0]


@pytest.mark.parametrize(("sites", "point"), [(0, None), (5, None), (1000, None), (2, TABLE_POINT), (3, ON_CHART)])
@pytest.mark.slow
def test_catalogue_elsewhere(sites, point):
    assert verify(sites, point, levels=1).verdict == "proved"


def perturbed(identity):
    """Doubles one term or, in a lone commutator, one of its two products."""
    left = identity.lhs
    if identity.rhs != parse("0"):
        return Identity(left, 2 * identity.rhs)
    return Identity(left, left.left * left.right if isinstance(left, Bracket) else left.children[0])


@pytest.mark.parametrize("name", RELATIONS)
def test_every_perturbed_relation_is_refuted(name):
    claim = perturbed(RELATIONS[name])
    [check] = verify(2, relations={name: claim})
    assert check.verdict == "refuted"
    assert (
        check.witness.residual == Chain(2).operator(claim.residual).entry(check.witness.row, check.witness.column).value
    )
    verdict = prove(claim)
    assert verdict.verdict == "refuted"
    assert_witness_rechecks(verdict.witness, claim.residual)


def survives(residuals):
    return all(x.is_zero() for _, values in residuals for x in values)


@pytest.mark.parametrize("pair", rules.RULES)
def test_induction_fails_for_a_wrong_rule(pair, monkeypatch):
    monkeypatch.setitem(rules.RULES, pair, rules.RULES[pair]._replace(factor=-rules.RULES[pair].factor))
    assert not survives(induction.exchange_rule_induction())


def test_inductions_fail_for_wrong_start_values_or_a_wrong_step(monkeypatch):
    with monkeypatch.context() as patch:
        wrong = site_step.start_recurrence(SPIN_HALF) | {Family.W_PLUS: {Family.W_MINUS: parse("1")}}
        patch.setattr(site_step, "start_recurrence", lambda _: wrong)
        patch.setattr(currents, "_starts", currents._starts.__wrapped__)
        assert not survives(induction.exchange_rule_induction())
        assert not survives(induction.linear_relation_inductions())
    assert survives(induction.linear_relation_inductions())
    monkeypatch.setitem(site_step.table(SPIN_HALF), Family.W_PLUS, site_step.table(SPIN_HALF)[Family.W_PLUS][1:])
    assert not survives(induction.linear_relation_inductions())


def test_first_failure_is_the_smallest():
    g_relation = catalogue.linear_relations(5)["c4: G[6]"]
    witness = prove(g_relation).witness
    assert witness.sites == 6
    assert (
        Chain(6, witness.point).operator(g_relation.residual).matrix().rows[witness.row][witness.column]
        == witness.value
    )
    assert [prove(g_relation, n).verdict for n in (4, 5, 6, 40)] == ["proved", "proved", "refuted", "refuted"]


def test_a_failure_hidden_from_the_sample_point_is_still_found():
    hidden = math.prod(parse("s") - k for k in range(2, 12))
    g_relation = catalogue.linear_relations(1)["c4: G[2]"].residual
    assert prove(hidden * W(0) + g_relation).witness.sites == 1
    assert prove(hidden * W(0), 7).verdict == "refuted"


def test_one_hundred_sites():
    assert all(prove(x, 100) for x in catalogue.linear_relations(100).values())
    assert prove("[H, I[3]] = 0", 100)
    verdict = prove("G[1]*Gt[1] = Gt[1]*G[1]", 100)
    assert verdict.witness.sites == 100
    assert_witness_rechecks(verdict.witness, comm(G(1), Gt(1)))


def test_an_identity_that_holds_at_one_n_alone():
    spectrum_of_w0 = math.prod(W(0) - parse(f"(x*s^({k}) + 1/(x*s^({k})))/2") for k in range(-5, 6, 2))
    point = {"s": 2, "x": 3, "k_p": 1, "k_m": "-9/16"}
    assert [prove(spectrum_of_w0, n, point).verdict for n in (5, 6, 7)] == ["proved", "refuted", "refuted"]


TRUE = [x.residual for x in catalogue.relations(None, levels=1).values() if "t(" not in str(x)]
TRUE += [x.residual for n in (1, 2) for x in catalogue.linear_relations(n).values()]
FACTORS = st.sampled_from([parse("1"), parse("kappa"), W(0), W(1), G(1), parse("s") - 2])
NOISE = st.sampled_from([W(0) * W(1), Gt(1), H, parse("1"), comm(W(0), W(1))])
SPECIAL = [{}, {}, {"s": 1}, {"s": "I"}, {"k_p": 0}, {"eps_p": 0}, {"k_m": "1/k_p"}, {"s": "exp(I*pi/3)"}]


@settings(max_examples=40)
@given(
    st.sampled_from(TRUE),
    FACTORS,
    st.sampled_from(TRUE),
    NOISE,
    st.sampled_from([0, 0, "1e-30"]),
    st.sampled_from(SPECIAL),
)
@pytest.mark.slow
def test_prover_agrees_with_explicit_matrices(first, factor, second, noise, size, values):
    claim = first * factor + second + parse(str(size)) * noise
    try:
        holds = [Chain(n, values).operator(claim).is_zero() for n in (1, 2, 3)]
    except Q.PoleError:
        with pytest.raises(Q.PoleError):
            prove(claim, parameters=values)
        return
    verdict = prove(claim, parameters=values)
    assert (verdict.witness and verdict.witness.sites) == (None if all(holds) else holds.index(False) + 1)
    assert verdict.verdict == ("proved" if all(holds) else "refuted")


@pytest.mark.parametrize(
    "claim", [*TRUE[:6], TRUE[-1], TRUE[-4], comm(H, t(3)), comm(H, W(0)), comm(t(2), G(1))], ids=str
)
@pytest.mark.parametrize("sites", [1, 2, 5])
def test_closure_alone_agrees_with_explicit_matrices(claim, sites, monkeypatch):
    monkeypatch.setattr(prover.Decision, "_screen", lambda *args: None)
    monkeypatch.setattr(prover.Decision, "by_normal_form", lambda *args: None)
    monkeypatch.setattr(prover.witnesses, "suits_matrices", lambda *args: False)
    explicit = ExactMatrices(point_for(Q.Parameters(RATIONAL), claim)).nonzero_entry(claim, Sites.of(sites))
    assert prove(claim, sites, RATIONAL).verdict == ("refuted" if explicit else "proved")


@pytest.mark.parametrize(
    ("claim", "sites", "point"),
    [
        ("comm(W[-1], Gt[2])^2", 5, RATIONAL),
        ("W[0]*W[1]*W[0]", 6, RATIONAL | {"eps_p": 0, "eps_m": 0, "k_m": 0}),  # The first three columns are zero.
        ("[H, B[1]]*t(3)", 5, RATIONAL | {"s": "exp(I*pi/5)", "k_p": "2^(1/3)"}),
        ("[W[0], W[-1]]*H", 5, RATIONAL),
    ],
)
def test_one_vector_finds_the_first_nonzero_column_of_the_matrix(claim, sites, point):
    operator = Chain(sites, point).operator(claim)
    position = nonzero_residue(operator._point(), operator._expression, operator._sites)
    rows = operator.matrix().rows
    entries = [(j, i) for i, row in enumerate(rows) for j, x in enumerate(row) if x.text != "0"]
    assert (position and (position.column, position.row)) == min(entries, default=None)
    if position:
        assert operator.entry(position.row, position.column).value == rows[position.row][position.column]


def test_a_false_claim_falls_before_any_expansion(monkeypatch):
    monkeypatch.setattr(prover.Decision, "by_normal_form", None)
    claim = parse("comm(W[-1], Gt[2])^4")
    assert_witness_rechecks(prove(claim, 5).witness, claim)


def test_a_relation_among_constants_is_not_mistaken_for_a_nonzero_residue():
    claim, point = "(exp(2) - exp(1/3)*exp(5/3))*W[0]*W[1] + (sqrt(pi)^2 - pi)*W[1]^2", Q.Parameters(RATIONAL)
    assert prover.witnesses.screen(point, parse(claim), Sites.of(5)) is None
    assert prover.witnesses.screen(point, parse("(exp(2) - pi)*W[0]*W[1]"), Sites.of(5)) is not None


def test_free_parameters_do_not_stand_in_for_a_rescaled_hamiltonian(monkeypatch):
    monkeypatch.setattr(prover.witnesses, "screen", lambda *args: None)
    monkeypatch.setattr(prover.Decision, "by_normal_form", lambda *args: None)
    claim = H * parse("energy_scale - 1")
    assert prove(claim, parameters=RATIONAL)
    assert not prove(claim, parameters=RATIONAL | {"energy_scale": 2})


def test_special_values_need_no_division():
    assert prove(catalogue.dolan_grady(W(0), W(1)), parameters={"k_p": 0}).method.startswith("closure")
    assert prove("[W[0], W[1]] = 0", parameters={"s": 1})
    assert prove("[W[0], W[1]] = 0", parameters={"k_p": 0, "k_m": 0})
    assert not prove("[W[0], W[1]] = 0", parameters={"k_p": 0})
    assert prove("G[1] = Gt[1]", parameters={"s": "I"})
    assert not prove("[W[0], W[1]] = 0", parameters={"s": "I"})


def test_input_forms():
    w0, w1 = sp.symbols("W[0] W[1]", commutative=False)
    a, s = sp.symbols("a s")
    assert prove(sp.Eq(a * (s * w1 * w0 - w0 * w1 / s), a * sp.Symbol("G1", commutative=False)))
    assert prove("(x*W[0] + y*W[1])^2 = x^2*W[0]^2 + y^2*W[1]^2 + x*y*(W[0]*W[1] + W[1]*W[0])")
    assert prove(Q.reduce("G[1] - [W[1], W[0]]_q"))
    assert prove("c*[W[0], W[1]] = Gt[1] - G[1]", parameters={"c": "s + 1/s"})
    assert_witness_rechecks(prove("x*W[0] = y*W[0]").witness, parse("(x - y)*W[0]"))
    assert_witness_rechecks(prove("G[1] = Gt[1]", parameters={"theta": "pi/2"}).witness, G(1) - Gt(1))
    with pytest.raises(Q.InputError, match="True or False"):
        prove(W(0) == W(1))
    with pytest.raises(Q.InputError, match="commutative=False"):
        prove(sp.Symbol("W[0]"))


def test_out_of_time_is_undecided_and_has_no_truth_value():
    verdict = prove(comm(H, I(41)), timeout=0.01)
    assert verdict.verdict == "undecided"
    with pytest.raises(Q.UndecidedError):
        bool(verdict)
    assert verify("all", timeout=1e-9).verdict == "undecided"


def words(length):
    return [
        math.prod(word, start=parse("1"))
        for n in range(length + 1)
        for word in itertools.product((W(0), W(1)), repeat=n)
    ]


def spans(relations, identity):
    """Whether a relation among words is a combination of those found."""
    expanded = sp.expand(identity.residual.to_sympy().subs(sp.Symbol("rho"), parse("(s+1/s)^2*k_p*k_m").to_sympy()))
    names = [parse(text).to_sympy() for text in relations.expressions]
    row = dict.fromkeys(names, 0)
    for term in expanded.args:
        scalars, operators = term.args_cnc()
        row[sp.Mul(*operators)] += sp.Mul(*scalars)
    point = {sp.Symbol(name): sp.Rational(value) for name, value in RATIONAL.items()}
    return relations.to_sympy().col_join(sp.Matrix([[*row.values()]])).subs(point).rank() == len(relations)


@pytest.mark.parametrize("sites", [2, 5])
def test_discovery_finds_c4(sites):
    [row] = discover([1, *(W(-k) for k in range(sites + 1))], sites).to_sympy().tolist()
    c = Chain(sites).coefficients("c4")
    top = c[f"C[{1 - sites}]"]
    assert sp.cancel(row[0] * top - c["eps_p"]) == 0
    assert [sp.cancel(row[n + 2] * top - c[f"C[{-n}]"]) for n in range(sites)] == [0] * sites
    assert not discover([1, *(W(-k) for k in range(sites + 1))]).coefficients


@pytest.mark.slow
def test_discovery_finds_dolan_grady():
    found = discover(words(4))
    assert len(found) == 2
    assert spans(found, catalogue.dolan_grady(W(0), W(1)))
    assert spans(found, catalogue.dolan_grady(W(1), W(0)))
    assert not spans(found, Identity(comm(W(0), W(1)), 0))


def test_discovery_finds_askey_wilson_at_one_site_only():
    terms = ["[W[0],[W[0],W[1]]_q]_{1/q}", "W[1]", "W[0]", "1"]
    [identity] = discover(terms, 1).identities
    assert prove(identity, 1)
    assert len(discover(terms, 2)) == len(discover(terms)) == 0
