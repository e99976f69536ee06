"""The shortcuts that `verify` takes where symbolic matrices are slow, and how it reports."""

import json
import sys

import pytest

import qons_sym as Q
from qons_sym import Parameters, catalogue
from qons_sym.chain.sites import Sites
from qons_sym.proofs import block_induction, verification
from qons_sym.proofs.block_checks import _SIDES, Routes, first_difference
from qons_sym.proofs.outcomes import Refutation
from qons_sym.tridiagonal import actions, appendix_a, bases, sectors

ACTIONS = {"recgen", "recgendual", "Xn", "Xprimes", "qdiffgen", "actionIs", "actionIndual", "r1", "r2"}


def label(name):
    return name.partition(":")[0]


def test_four_sites_leave_nothing_out_and_call_samples_samples(cli):
    status, out, _ = cli("verify", "--sites", 4, "--format", "json")
    record = json.loads(out)
    assert (status, record["not_checked"], {x["verdict"] for x in record["checks"]}) == (0, [], {"proved"})
    assert [label(x["name"]) for x in record["sampled"]] == ["recf", "r1", "r2"]
    assert not {x["name"] for x in record["sampled"]} & {x["name"] for x in record["checks"]}
    assert {label(x["name"]) for x in record["checks"]} >= ACTIONS | {"inv", "tfin", "E", "recFN"}


@pytest.mark.parametrize("basis", _SIDES)
def test_the_step_holds_for_another_block_too(basis):
    routes, (dual, crossed) = Routes(Parameters(), 1, 0), _SIDES[basis]
    residuals = list(block_induction.step(routes._appendix[dual], crossed, basis, sites=5, n=1))
    assert len(residuals) > 100 and all(routes.point.exact(x).is_zero() for _, x in residuals)


def negated(old, kinds):
    return lambda kind, *rest: [(-c if kind in kinds else c, *more) for c, *more in old(kind, *rest)]


@pytest.mark.parametrize(
    ("module", "name", "change", "broken"),
    [
        *((appendix_a, "_flipping_quarter", lambda old, x=x: negated(old, x), ACTIONS) for x in "abcdh"),
        *((appendix_a, "_diagonal_quarter", lambda old, x=x: negated(old, x), ACTIONS) for x in "abcdh"),
        (appendix_a, "COSH_PHI", lambda old: 2 * old, ACTIONS),
        (appendix_a, "_AT_NO_SITES", lambda old: old | {"a": old["d"]}, ACTIONS),
        (actions, "kappa_m", lambda old: -old, {"Xn", "Xprimes", "actionIs", "actionIndual"}),
        (sectors, "_TWISTS", lambda old: old[::-1], {"r1", "r2"}),
    ],
)
def test_the_induction_can_fail(module, name, change, broken, monkeypatch):
    routes = Routes(Parameters(), 3, 0)
    assert first_difference(lambda: routes.action_by_induction("psi", charges=False)) is None  # This fills the caches.
    monkeypatch.setattr(module, name, change(getattr(module, name)))
    checks = Routes(Parameters(), 3, 0).checks(by_induction=True)
    assert {label(name) for name, check, largest in checks if not largest and first_difference(check)} == broken


def test_a_sample_can_refute(monkeypatch):
    old = bases.functional_basis
    monkeypatch.setattr(bases, "functional_basis", lambda *arguments: old(*arguments).T)
    tasks = dict(verification.block_tasks(Parameters(), 5, 0, "auto", []))
    assert "at s=3/2" in tasks["defFN: both scalar products"]().evidence


def test_a_shortcut_needs_its_premise_and_refutes_nothing_true(monkeypatch):
    wrong = catalogue.charge_expansions(3) | {"E: H from the charges": Q.Identity(Q.H, Q.I(1))}
    monkeypatch.setattr(catalogue, "_charge_expansions", lambda _: wrong)
    monkeypatch.setattr(catalogue, "first_g_relations", lambda: {"false": Q.Identity(Q.comm(Q.t(), Q.W(0)), 0)})
    tasks = dict(verification.catalogue_tasks(Parameters(), Sites.of(3), 0, "auto", []))
    assert tasks["commut: comm(H, I[1])"]().method == "explicit matrices"
    assert tasks["inv: comm(t(u), t(v))"]().method == "normal form with (tfin)"
    assert isinstance(tasks["false"](), Refutation)


@pytest.mark.slow
def test_a_terminal_gets_one_line_for_each_label(cli, monkeypatch):
    arguments = "verify", "--sites", 1, "--levels", 0, "--extended"
    piped = cli(*arguments)[1]
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    lines = cli(*arguments)[1].splitlines()
    labels = list(dict.fromkeys(label(x.name) for x in Q.verify(1, levels=0, extended=True)))
    assert [line.partition(")")[0] for line in lines[1 : len(labels) + 1]] == [f"({x}" for x in labels]
    assert set(labels) <= set(catalogue.LABELS) and lines[-2] == piped.splitlines()[-1]
    assert cli(*arguments, "--all")[1] == piped
