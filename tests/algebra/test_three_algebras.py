"""Where a claim holds: on every chain, in A_q, or in O_q."""

import itertools
import json
import shlex

import pytest
from hypothesis import given, settings, strategies as st
from reference import RATIONAL

import qons_sym as Q
from qons_sym.algebra.letters import Family, RootFamily, letter, member
from qons_sym.algebra.root_series import RootSeriesOrder
from qons_sym.algebra.series_rules import SeriesOrder
from qons_sym.catalogue import later_relations
from qons_sym.chain.parameters import AlgebraParameters
from qons_sym.expressions.nodes import Series, Symbol, product, total
from qons_sym.proofs.abstract import _by_expansion
from qons_sym.proofs.normal_forms import word_expression
from qons_sym.proofs.outcomes import NonzeroTerm
from qons_sym.scalars.value import Value

ALGEBRAS = ("chains", "Aq", "Oq")
LETS = {"p": "s + 1/s", "d": "s - 1/s", "w": "q + 1/q", "Y": "(q*d*(w + 1)*Bd[1]^2/rho - s*Bd[2])/w"}
FROM_ONE = {"index": {"r": "1.."}}
CLASSICAL = FROM_ONE | {"parameters": {"q": 1}}

# The verdicts on chains, in A_q and in O_q: + is proved, and - refuted.
CLAIMS = [
    ("G[1] = [W[1], W[0]]_q", "+-+", {}),
    ("Gt[2] = Y", "--+", {}),
    ("Gt[2] = Y - d*Z[2]/(p^2*w)", "+-+", {}),
    ("Z[2] = 0", "--+", {}),
    ("[Z[3], G[2]] = 0", "+++", {}),
    ("[Z[2], W[-20]] = 0", "+++", {}),
    ("[I[1], I[5]] = 0", "+++", {}),
    ("[W[0], W[1]] = 0", "+--", {"parameters": {"q": 1}}),
    ("Gt[1] = -Bd[1]", "+-+", {"parameters": {"q": 1}}),
    ("(G[1] + Gt[1])*B[n] = 0", "?-?", {"parameters": {"q": 1}, "timeout": 1}),
    ("(1+i)/rho*Bd[1]^2 + i*Bd[2] = (i-1)/(2*rho)*Z[1]^2 + (1-i)/2*Z[2]", "++-", {"parameters": {"q": "i"}}),
    ("[Wm(x), Wm(y)] = 0", "+++", {}),
    ("[Wm(x), Wp(x)] = 0", "---", {}),
    ("Gc(x)*(G[1] - [W[1], W[0]]_q) = 0", "+-?", {}),
    ("[W[-k], G[l+1]] + [G[k+1], W[-l]] = 0", "+++", {}),
    ("[W[0], G[k+1]] = rho*(W[-k-1] - W[k+1])", "+++", {"parameters": {"q": 1}}),
    ("sum([W[-j], W[k-j+1]] - [W[j-k], W[j+1]], j, 0, k) = 0", "+++", {}),
    ("sum(j*[G[j+1], W[j-k]] + j*[W[-j], G[k-j+1]], j, 0, k) = 0", "+++", {}),
    ("T0(G[k]) = Gt[k] = T1inv(G[k])", "+++", {}),
    ("T0(W[k+1]) = W[k+1]", "---", {}),
    ("Z[k+1] = 0", "--+", {}),
    ("[Z[k], W[l]] = 0", "+++", {}),
    ("q^k*(G[1] - [W[1], W[0]]_q) = 0", "+-+", {}),
    ("B[n+1] - B[n-1] = s*p/rho*[Bd[1], B[n]]", "+++", {"index": {"n": "-9.."}}),
    ("B[n+1] - B[n-1] = p/rho*[B[n], Gt[1]]", "+++", {}),
    ("Gt[1]*B[n] = -s*Bd[1]*B[n]", "+-+", {}),
    ("Bd[r] = B[m+r]*B[m]/q - B[m]*B[m+r] + (1/q-1)*sum(B[m+l]*B[m+r-l], l, 1, r-1)", "+++", FROM_ONE),
    ("Bd[r] = B[2]*B[2-r]/q - B[2-r]*B[2] + (1/q-1)*sum(B[2-l]*B[2-r+l], l, 1, r-1)", "+++", FROM_ONE),
    ("Bd[r] = B[m+r]*B[m]/q - B[m]*B[m+r]", "---", FROM_ONE),
    ("[Bd[r]+Bd[r-2], B[n]] = Bd[r-1]*(q*B[n+1]+B[n-1]/q) - (B[n+1]/q+q*B[n-1])*Bd[r-1]", "+++", FROM_ONE),
    ("[Bd[r], Bd[m]] = 0", "+++", {}),
    ("[B[k], B[-l-1]] = Bd[k+l+1]", "+++", {"parameters": {"q": 1}}),
    ("[Bd[r], B[n]] = rho/2*(B[n+r] - B[n-r])", "+++", CLASSICAL),
    ("B[n] = W[1]", "---", {}),
    ("n*B[n]*B[n+1] = 0", "---", {}),
    ("sum(B[j], j, 7, k) = 0", "---", {}),
]


@pytest.mark.parametrize(("claim", "expected", "options"), CLAIMS, ids=[claim for claim, _, _ in CLAIMS])
def test_three_meanings_of_equal(claim, expected, options):
    verdicts = [Q.prove(claim, algebra=algebra, let=LETS, **options) for algebra in ALGEBRAS]
    assert "".join({"proved": "+", "refuted": "-", "undecided": "?"}[x.verdict] for x in verdicts) == expected
    assert [x.algebra for x in verdicts] == list(ALGEBRAS)
    assert bool(verdicts[0].also_in) == (expected[1] == "+") == ("holds in A_q too" in str(verdicts[0]))
    for verdict in verdicts[1:]:
        if verdict.verdict == "refuted":
            assert verdict.witness.value.to_sympy() != 0 and "PBW theorem" in str(verdict)


def test_a_proof_that_needs_the_chains_rho_says_so():
    claim = "[W[0], G[1]]_q = (s + 1/s)^2*k_p*k_m*(W[-1] - W[1])"
    assert "in O_q, with rho = (s + 1/s)**2*k_p*k_m." in str(Q.prove(claim))
    assert "rho is independent of k_p and k_m" in str(refuted := Q.prove(claim, algebra="Aq")) and not refuted
    for claim, values in (("[H, I[1]]", {}), ("T0(Gc(2)) - Gtc(2)", {}), ("[Z[n], W[0]]", {"q": 1})):
        assert Q.prove(claim, parameters=values, index={"n": "1.."} if values else None).also_in is None


def test_a_root_of_unity_is_named():
    assert "root of unity" in str(Q.prove("[Bd[2], Bd[3]] = 0", parameters={"q": "exp(2*pi*i/3)"}, algebra="Oq"))
    assert "root of unity" not in str(Q.prove("[Bd[2], Bd[3]] = 0", parameters={"q": 4}, algebra="Oq"))


X, Y = Symbol("x"), Symbol("y")


def series_letters(families, orders=(0,)):
    return [Series(family, x, order) for family in families for x in (X, Y) for order in orders]


def agree_in_low_orders(order, word, algebra, levels=3):
    """The rules for series against those for single letters: cut each series short, and compare what is certain."""
    field = order._point.field
    ordered = order.ordered({word: field.one})

    def differs_from(multiple):
        difference = {**ordered, word: ordered.get(word, field.zero) - multiple}
        vector = {key: c for key, c in difference.items() if c}
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr("qons_sym.proofs.abstract._EXPANDED_LEVELS", levels)
            try:
                return bool(vector) and isinstance(_by_expansion(AlgebraParameters(), vector, algebra), NonzeroTerm)
            except Q.UndecidedError as error:
                if f"the first {levels} levels of the currents show no failure" not in str(error):
                    raise
                return False

    assert differs_from(2), "so few levels cannot tell the word from its double"
    return not differs_from(1)


@pytest.mark.slow
def test_the_rules_for_derivatives_and_equal_arguments():
    """On a chain the series are rational functions, so both sides can be compared exactly."""
    chain = Q.Chain(1, Q.Parameters({**RATIONAL, "x": "2/7", "y": "-3"}, symbols=["x", "y"]))
    point = chain.parameters._point(X, Y, Q.parse("s*rho"))
    order = SeriesOrder(point)
    for later, earlier in itertools.combinations(reversed(Family), 2):
        seconds = [*series_letters([earlier], (0, 2)), letter(earlier, 2)]
        for word in itertools.product([Series(later, X, 0), Series(later, X, 1)], seconds):
            found = order.ordered({word: point.field.one})
            assert word not in found
            ordered = total(Value(c).expression * word_expression(key) for key, c in found.items())
            assert chain.operator(ordered - word_expression(word)).is_zero()


REAL = [*series_letters([RootFamily.RISING, RootFamily.FALLING]), Q.B(-3), Q.B(0), Q.B(2)]
IMAGINARY = [Series(RootFamily.IMAGINARY, Symbol("z"), 0), Q.Bd(1), Q.Bd(3)]


@pytest.mark.parametrize("first", REAL + IMAGINARY, ids=lambda x: str(x._fields))
def test_the_rules_for_series_of_root_vectors(first):
    order = RootSeriesOrder(AlgebraParameters()._point(X, Y, Q.parse("z*s*rho")))
    order.ordered({tuple(REAL[:2]): order._point.field.one})  # Now x comes before y.
    for second in REAL:
        assert agree_in_low_orders(order, (first, second), "Oq", levels=4), second


def test_that_comparison_notices_a_wrong_rule(monkeypatch):
    monkeypatch.setattr("qons_sym.algebra.root_series._theta_series", lambda x: Series(RootFamily.IMAGINARY, x, 0))
    order = RootSeriesOrder(AlgebraParameters()._point(X, Y, Q.parse("s*rho")))
    assert not agree_in_low_orders(order, (REAL[0], Q.B(2)), "Oq")


@given(st.lists(st.tuples(st.sampled_from(Family), st.integers(0, 1)), min_size=2, max_size=3), st.booleans())
@settings(max_examples=10)
def test_discover_finds_the_normal_form(letters, in_oq):
    algebra = "Oq" if in_oq else "Aq"
    word = product(member(*x) for x in sorted(letters, reverse=True))
    words = [Q.parse(term.word) for term in Q.reduce(word, algebra=algebra).terms]
    [relation] = Q.discover([*words, word], algebra=algebra).identities
    assert Q.prove(relation, algebra=algebra)
    assert not Q.discover(words, algebra=algebra)


def test_discover_depends_on_the_algebra():
    terms = ["Gt[2]", "Bd[1]^2", "Bd[2]", "Z[2]", "Z[1]^2", "Z[1]*Bd[1]"]
    assert [len(Q.discover(terms, algebra=algebra)) for algebra in ALGEBRAS] == [3, 1, 4]
    assert len(Q.discover(["[W[0], Wp(x)]", "Gc(x)", "Gtc(x)", "Wp(x)"], algebra="Aq")) == 1


@pytest.mark.parametrize(
    ("claim", "options", "cause"),
    [
        ("[H, W[k]] = 0", {}, "^H and t"),
        ("N*W[0] = 0", {}, "abstract algebra has none"),
        ("W[0] = 0", {"sites": 2}, "has no sites"),
        ("W_0^{(2)} = 0", {}, "has no sites"),
        ("Wm(2) = 0", {}, "formal series"),
        ("Gc(x) = 0", {"parameters": {"q": 1}}, "vanishes"),
        ("W[1]*W[0] = 0", {"parameters": {"rho": 0}}, "rho vanishes"),
        ("[I[1], I[1]] = 0", {"parameters": {"k_p": 0}}, "k_p vanishes"),
    ],
)
def test_what_is_no_claim_about_the_algebra(claim, options, cause):
    for algebra in ALGEBRAS[1:]:
        with pytest.raises(Q.InputError, match=cause):
            Q.prove(claim, algebra=algebra, **options)


@pytest.mark.parametrize("algebra", ALGEBRAS[1:])
def test_a_refutation_is_stored_and_can_be_rechecked(cli, tmp_path, algebra):
    arguments = ["prove", "[W[0], W[-k]] = 0 = a*[C[k], W[1]]", "--algebra", algebra, "--let", "C[n]=B[n]"]
    status, out, _ = cli(*arguments, "--format", "json")
    record = json.loads(out)
    assert (status, record["algebra"], record["witness"]["indices"]) == (1, algebra, {"k": 1})
    _, table, _ = cli(*shlex.split(record["notes"][-1].partition("qons-sym")[2]))
    assert [record["witness"]["term"], *record["witness"]["value"].split()] in map(str.split, table.splitlines())
    (tmp_path / "verdict.json").write_text(out)
    assert str(Q.load(tmp_path / "verdict.json")) + "\n" == cli(*arguments)[1]


def test_a_file_of_claims_in_each_algebra(cli, tmp_path):
    (path := tmp_path / "claims.txt").write_text("Z[1] = 0\n[B[k], B[k]] = 0\n[W[0], W[-1]] = 0\n")
    reports = [cli("prove", "--file", path, "--algebra", algebra) for algebra in ALGEBRAS]
    assert [(status, out.splitlines()[-1]) for status, out, _ in reports] == [
        (0, "3 proved for every N >= 1."),
        (1, "1 refuted, 2 proved in A_q."),
        (0, "3 proved in O_q."),
    ]
    assert reports[0][1].count("also in A_q") == 2 and "PBW theorem" in reports[1][1]


@pytest.mark.slow
def test_the_extended_catalogue():
    names = {check.name for check in Q.verify(1, levels=0)}
    report = Q.verify(1, levels=0, extended=True)
    added = {check.name: check.sites for check in report if check.name not in names}
    assert report and set(added) == set(later_relations.extended(0))
    assert (added["Askey-Wilson: N = 1"], added["Askey-Wilson: N = 2"]) == (None, 2)
    skipped = Q.verify(1, {"k_p": 0}, levels=0, extended=True).not_checked
    assert any(reason.startswith("reflection") for reason in skipped)


@pytest.mark.parametrize("name", later_relations.extended(0))
def test_each_later_relation_fails_once_changed(name):
    links, sites = later_relations.extended(0)[name]
    relation = links[1] if links[1:] else links[0]
    changed = Q.Identity(relation.lhs, relation.rhs * Q.parse("q") if relation.rhs != Q.parse("0") else 0)
    if changed == relation:
        changed = Q.Identity(relation.lhs.subs({"rho": "2*rho"}), 0)
    assert Q.prove(changed, 2 if sites is None else sites, RATIONAL).verdict == "refuted"


def test_askey_wilson_relations_belong_to_their_own_n():
    for sites in (1, 2):
        assert not any(Q.prove(relation, sites + 1) for relation in Q.catalogue.askey_wilson(sites))
    assert Q.prove(Q.catalogue.quantum_determinant(), parameters={"rho": "(s+1/s)^2*k_p*k_m"}, algebra="Aq")
