"""A claim is read as it was meant, or refused; and whatever was assumed stands beside the verdict."""

import json
import pickle
import shlex

import pytest
import reference as R
import sympy as sp

import qons_sym as Q
from qons_sym import Chain, W, discover, parse, prove, reduce, verify

DOLAN_GRADY = "[W_0^{(2)},[W_0^{(2)},[W_0^{(2)},W_1^{(2)}]_q]_{q^{-1}}] = rho*[W_0^{(2)},W_1^{(2)}]"
LOOKALIKES = "Wk W_kl H_N H0 Id Wbar Gtilde_k tildeG calW fooW0 w0 w_1 wm1 gt2 sigma_z Sx A_star sx Hxxz t_u"


@pytest.mark.parametrize("name", LOOKALIKES.split())
def test_a_name_like_an_operator_is_refused_unless_declared(name):
    claim = f"{name}*W[0] - W[0]*{name}"
    calls = (prove, reduce, lambda x, **k: discover([x], **k), lambda x, **k: verify(relations={"a": x}, **k)[0])
    for call in calls:
        with pytest.raises(Q.ParseError, match="looks like an operator"):
            call(claim)
        result = call(claim, symbols=[name])
        assert getattr(result, "inputs", result).free_scalars == (name,)
    assert prove(f"{name}*W[0] = 2*W[0]", parameters={name: 2})


def test_coefficients_keep_their_usual_names():
    assert prove("[t(w1), t(w2)] = 0", 1)
    assert prove("g1*W[0] + Gamma*W[1] = Gamma*W[1] + g1*W[0]").inputs.free_scalars == ("Gamma", "g1")
    for claim in ("g1*g2 = g2*g1", "g1*W[0] = W[0]*g1"):
        with pytest.raises(Q.ParseError, match="looks like an operator"):
            prove(claim)


@pytest.mark.parametrize("format", ["text", "latex", "json"])
@pytest.mark.parametrize("command", ["prove", "prove --file", "reduce", "discover"])
def test_free_scalars_stand_beside_the_verdict(cli, tmp_path, command, format):
    (tmp_path / "claims.txt").write_text("A*B - B*A\n")
    status, out, _ = cli(
        *command.split(), tmp_path / "claims.txt" if "file" in command else "A*B - B*A", "--format", format
    )
    assert status == 0
    if format == "json":
        record = json.loads(out)
        assert (record["checks"][0] if "file" in command else record["inputs"])["free_scalars"] == ["A", "B"]
    else:
        wrap = "} \\\\\n\\displaystyle \\text{"  # LaTeX breaks this one sentence where the page ends.
        lines = out.replace(f"are free{wrap}scalars", "are free scalars").splitlines()
        assert "A, B are free scalars" in lines["file" in command]


@pytest.mark.parametrize("format", ["mathematica", "maple", "python"])
def test_free_scalars_head_an_export(cli, format):
    assert "A is a free scalar" in cli("reduce", "A*W[1]*W[0]", "--format", format)[1].splitlines()[0]


def test_a_name_of_the_papers_is_a_free_scalar_where_nothing_ties_it():
    assert prove("alpha*u = u*alpha").inputs.free_scalars == ("alpha", "u")
    assert prove("[t(u), t(v)] = 0*kappa*hz_1", 1).inputs.free_scalars is None


def test_a_superscript_in_round_brackets_is_the_number_of_sites(cli):
    verdict = prove(DOLAN_GRADY)
    assert (verdict.verdict, verdict.inputs.sites) == ("proved", 2)
    assert prove("W_0^{(2)} = W[0]^2").witness.sites == 2
    assert prove("[W_0^{(N)}, W[-1]^{(N)}] = 0").inputs.sites == "all"
    assert Chain(2).operator("W_0^{(2)}") == Chain(2).W(0) == Chain(2).W(0) * 0 + parse("W0^{ ( 2 ) }")
    assert R.is_zero(
        sp.Matrix(json.loads(cli("matrix", "W_0^{(1)}", "--format", "json")[1])["rows"]) - R.generators(1, 0)[0]
    )
    assert len(discover([1, "W[0]^{(1)}", "W[-1]^{(1)}"])) == 1
    assert parse("W[0]^(2)") == parse("W[0]^{2}") == W(0) ** 2
    assert parse("s^{(2)}") == parse("s^2")
    marked = parse("(W_0^{(2)})^3*H^{(2)}")
    assert parse(str(marked)) == marked == pickle.loads(pickle.dumps(marked))


@pytest.mark.parametrize(
    "call",
    [
        lambda: prove(DOLAN_GRADY, 3),
        lambda: prove("W_0^{(1)} = W_0^{(2)}"),
        lambda: Chain(3).operator("W_0^{(2)}"),
        lambda: reduce("W_0^{(2)}"),
        lambda: parse("(W0*W1)^{(2)}"),
        lambda: parse("eps_p^{(2)}"),
    ],
)
def test_a_superscript_that_does_not_fit_is_refused(call):
    with pytest.raises(Q.InputError, match="superscript"):
        call()


def test_an_expression_may_hold_a_minus_and_an_h(cli):
    assert cli("prove", "-rho*[W[0],W[1]] = 0")[0] == 1
    assert cli("matrix", "-theta_t*0-hz_1*0", "--sites", 0) == (0, "[[0]]\n", "")
    assert cli("roots", "-h^2+1")[1].startswith("Roots of -h**2 + 1")
    for command in ("prove", "matrix", "reduce", "discover", "roots", "verify"):
        status, out, _ = cli(command, "-h")
        assert (status, out[:6]) == (0, "Usage:")


@pytest.mark.parametrize("value", ["[1.3,0.7]", " [ '1.3', 7/10 ] ", [1.3, 0.7], ("1.3", "0.7")])
def test_a_pair_is_a_complex_number(value):
    assert Q.Parameters(eps_p=value).value("eps_p") == sp.Rational(13, 10) + sp.Rational(7, 10) * sp.I


@pytest.mark.parametrize("text", ["2*[1.3,0.7]", "comm(s+1, q+1)", "[1,2]_q", "[1,2,3]"])
def test_scalars_have_no_commutator(text):
    with pytest.raises(Q.InputError, match=r"scalars|two items"):
        Q.Parameters(eps_p=text)


def test_a_pair_beside_unquoted_values(cli, tmp_path):
    lines = ["alpha = [1.3, 0.7]", "phi = 1.2i", "theta = 0.1", "theta_t = 0.21", "kappa = {re = 1.2, im = 0.11}"]
    (tmp_path / "point.toml").write_text("\n".join(lines))
    assert "-2.86239382" in cli("spectrum", "--sites", 2, "--params", tmp_path / "point.toml")[1]


def test_roots_say_which_polynomial_they_solve(cli):
    ascending, descending = Q.roots([1, -7, 14, -8]), Q.roots([1, -7, 14, -8], order="descending")
    assert ([float(x) for x in ascending], [float(x) for x in descending]) == ([0.25, 0.5, 1], [1, 2, 4])
    assert str(ascending).startswith("Roots of -8*x**3 + 14*x**2 - 7*x + 1,")
    x = sp.Symbol("x")
    for equation in ("x^2 - 4 = 0", "x^2 = 4", sp.Eq(x**2, 4)):
        assert [float(root) for root in Q.roots(equation)] == [-2, 2]
    assert cli("roots", "[1,-7,14,-8]", "--order", "descending")[1] == f"{descending}\n"
    assert cli("roots", "[1,-7,14,-8]")[0] == 2
    with pytest.raises(Q.InputError, match="descending"):
        Q.roots([1, 2], order="numpy")


def test_every_refuted_line_of_a_file_has_a_recheck_that_runs(cli, tmp_path):
    claims = ["[W[0],W[-1]] = 0", "alpha*k_p^10001*W[0] = 0", "0 = h*W0", "0 = h", "x*W0 = W1", DOLAN_GRADY]
    one_site = Q.catalogue.linear_relations(1)["c4: G[2]"]
    (tmp_path / "claims.txt").write_text("\n".join([*claims, str(one_site)]))
    status, out, _ = cli("prove", "--file", tmp_path / "claims.txt", "--limit", "exponent=20000", "--format", "json")
    (tmp_path / "out.json").write_text(out)
    result = Q.load(tmp_path / "out.json")
    assert (status, result[-1].witness.sites) == (1, 2)
    assert str(result).endswith(
        "1 proved for every N >= 1, 5 refuted, 1 proved at N = 2, with alpha, h taken as scalars."
    )
    assert str(result).count("recheck: qons-sym matrix") == 5
    for check in result:
        if check.witness:
            assert cli(*shlex.split(check.recheck)[1:]) == (0, check.witness.value.text + "\n", "")


def test_a_refutation_in_a_list_does_without_a_huge_general_entry():
    huge, small = verify(relations={"huge": "(1+s+k_p)^1000*W0 = 0", "small": "W0 = 0"})
    assert (huge.verdict, huge.witness.residual, small.witness.residual.text) == ("refuted", None, "eps_p*s")
