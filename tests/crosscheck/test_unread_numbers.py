"""An agreement never depends on a number of the file that was dropped."""

import io
import json
import re

import numpy as np
import pytest
import scipy.io
from file_contents import parsed, read, workbook, written
from reference import field_hamiltonian

import qons_sym as Q

# The Heisenberg chain of four spins S = σ/2.
CHAIN = Q.Chain(4, Q.Parameters.from_fields(1, energy_scale="1/4"))
SETTINGS = "--sites", 4, "--set", "Delta=1", "--set", "energy_scale=1/4"
E0, E1, E2, E3, TOP = "-1.616025403784", "-0.957106781187", "-0.250000000000", "0.457106781187", "0.750000000000"


def verdict(content, lowest=False, **options):
    try:
        return CHAIN.crosscheck(parsed(content, **options), partial=not lowest, lowest=lowest).verdict
    except Q.ParseError:
        return "refused"


def test_the_levels_of_these_samples():
    levels = np.linalg.eigvalsh(field_hamiltonian(4, 1, (0, 0, 0), (0, 0, 0))) / 4
    assert all(np.abs(levels - float(x)).min() < 1e-12 for x in (E0, E1, E2, E3, TOP))


# Each agrees. A number in ‹› is an earlier step of a run, or is named as something else: any value may stand there.
SAMPLES = {
    "text cell with =": f"energy,method\n{E0},Lanczos\n{E1},DMRG chi=8\n",
    "text cell first": f"method,energy\nLanczos,{E0}\nDMRG chi=8,{E1}\n",
    "text cell with #": f"run,energy\nfirst,{E0}\nrun #2: 50% [old],{E1}\n",
    "text cell with ;": f"index,energy,method\n0,{E0},dense; real\n1,{E1},dense\n",
    "text cell with ; between tabs": f"energy\tmethod\n{E0}\tdense; real\n{E1}\tdense\n",
    "empty last cell": f'energy,method,note\n{E0},Lanczos,full\n{E1},DMRG,""\n',
    "empty last column": f"energy,method,note\n{E0},Lanczos,\n{E1},DMRG,\n",
    "named columns": f"state_id,sz,energy,gap\n0,1,{E1},‹0.6589›\n1,1,{E2},‹1.3660›\n",
    "labels and timing": f"run,energy,wall time\n7,{E0},‹0.52›\n9,{E1},‹0.31›\n",
    "total and per site": f"E,E/N\n{E0},-0.404006350946\n",
    "iterations of each level": f"index,energy,residual,iteration\n0,{E0},1e-15,12\n1,{E1},1e-15,25\n2,{E2},1e-15,31\n",
    "iterations that count on": f"energy,iteration\n{E0},8\n{E1},9\n",
    "iterations in a log": f"E = {E0} (iteration 12)\nE = {E1} (iteration 25)\nE = {E2} (iteration 31)\n",
    "steps of two states": f"state,sweep,energy\n0,1,‹-1.5›\n0,2,{E0}\n1,3,‹-0.9›\n1,4,{E1}\n",
    "history with an index": f",sweep,energy\n0,1,‹-1.5›\n1,2,‹-1.61›\n2,3,{E0}\n",
    "summary under another name": f"Sweep = 0 | Bond dimension = 10\nTime elapsed = ‹0.100› | E = ‹-1.615›\n"
    f"Sweep = 1 | Bond dimension = 10\nTime elapsed = ‹0.200› | E = {E0}\nDMRG energy = -1.6160254038\n",
    "summary in words": f"sweep 1 E=‹-1.5›\nsweep 2 E={E0}\nThe run ended at {E0} after ‹0.4› s.\n",
    "reference beside result": f"Exact energy = {E0}\nDMRG result = {E0}\n",
    "reference below a run": f"sweep 1 energy=‹-1.5›\nsweep 2 energy={E0}\nExact ground state energy = {E0}\n",
    "run and another level": f"sweep 1 energy=‹-1.5›\nsweep 2 energy={E0}\nExcited state energy = {E1}\n",
    "two runs, two summaries": f"After sweep 1 energy=‹-1.5› maxlinkdim=4 time=‹0.1›\nAfter sweep 2 energy={E0}\n"
    f"After sweep 1 energy=‹-0.9› maxlinkdim=4 time=‹0.1›\nAfter sweep 2 energy={E1}\n"
    f"Ground state energy = {E0}\nExcited state energy = {E1}\n",
    "reference after a run": f"sweep 1 E=‹-1.5›\nsweep 2 E={E0}\nExact diagonalization:\nE = {E0}\n",
    "a run in each sector": f"iter 1: Sz=2 E={TOP}\niter 2: Sz=1 E={E1}\niter 3: Sz=0 E={E0}\n",
    "runs that count on": f"ground state\nsweep 1 E=‹-1.5›\nsweep 2 E={E0}\n"
    f"excited state\nsweep 3 E=‹-0.9›\nsweep 4 E={E1}\n",
    "epochs": f"100%|████| 300/300 [00:05<00:00]\nEpoch 1 energy: ‹-1.5›\nEpoch 2 energy: {E0}\n",
    "dates and couplings": f"2024-03-01 12:00:01 L=4 J=‹1.0›\nvN Entropy at center bond b=2 = ‹0.319368›\nE = {E0}",
    "variance and percentage": f"Energy: {E0} ± ‹0.0001› (‹0.01›%) [σ²=‹0.0001›, R̂=‹1.0012›]",
    "gap": f"E[0] = {E0}\nE[1] = {E1}\nE[1]-E[0] = ‹0.658918622597›",
    "sentence": f"The ground state energy is {E0}.",
    "no signs": f"state 0 energy {E0} iterations 12\nstate 1 energy {E1} iterations 9",
    "quoted cells": f'"Level","Energy"\n"GS","{E0}"\n"1st","{E1}"',
    "mean": f"mean,std\n{E0},‹0.0001›",
    "per site behind": "Energy: -0.404006350946 per site",
    "total and per site behind": f"E = {E0} (-0.404006350946 per site)",
    "energy and a profile": f"E0 = {E0}\nmagnetization = [‹0.0›, ‹0.0›]",
    "json with arrays": f'{{"energy": {E0}, "bond_dims": [2, 4, 2], "entropies": [‹0.693›, ‹0.319›]}}',
    "json records": f'{{"energies": [{E0}], "sectors": [{{"Sz": 0, "value": {E0}}}], "note": "DMRG gave {E0}"}}',
    "sweeps with colons": f"Sweep 01: ‹-1.600000000000›\nSweep 02: {E0}\n",
    "julia info": f"[ Info: DMRG init:\tobj = ‹+2.4e-01›\terr = ‹2.1e-01›\n[ Info: DMRG   1:\tobj = ‹-1.6e+00›\t"
    f"err = ‹1.0e-03›\n[ Info: DMRG conv 2:\tobj = {E0}e+00\terr = ‹1.0e-12›\ttime = ‹0.2› sec\n",
    "tenpy": "INFO    : XXZChain: reading 'Jxx'=‹1.0›\n"
    "INFO    : activate DensityMatrixMixer with initial amplitude ‹0.001›\n"
    "INFO    : checkpoint after sweep 1\nenergy=‹-1.61›, max S=‹0.72›, age=4, norm_err=‹3.4e-01›\n"
    "Current memory usage ‹120.7›MB, wall time: ‹0.5›s\nDelta E = nan, Delta S = ‹5.7e-01› (per sweep)\n"
    "max trunc_err = ‹1.0e-13›, max E_trunc = ‹2.6e-15›\nchi: [2, 4, 2]\n" + "=" * 80 + "\n"
    "INFO    : Disable mixer after 2 sweeps, final amplitude ‹0.00044›.\nINFO    : checkpoint after sweep 2\n"
    f"energy={E0}, max S=‹0.73›, age=4, norm_err=‹1.4e-10›\nDelta E = ‹-6.0e-03›, Delta S = ‹2.1e-02› (per sweep)\n"
    "INFO    : TwoSiteDMRGEngine finished after 2 sweeps, max chi=4\n",
    "labelled states": f"State 0\n  Energy  {E0}\n  Sz  ‹0.0›\n\nState 1\n  Energy  {E1}\n  Sz  ‹0.0›\n",
    "mpmath": f"[mpc(real='{E0}', imag='0.0'), mpc(real='{E1}', imag='0.0'), mpf('{E2}')]",
    "numpy scalar": f"E0 = np.float64({E0})",
    "title of two words": f"# open chain\n0 {E0} 0.0\n1 {E1} 0.0\n",
    "title with settings": f"Eigenvalues at Delta = ‹1.0›, hz = ‹0.0›\n{E0}\n{E1}\n",
    "sector blocks": f"up = 0  size = 1\n0 {TOP}\nup = 1  size = 4\n0 {E1}\n1 {E2}\n2 {E3}\n3 {TOP}\n",
    "sector comments": f"# Sz = 2\n1 {TOP}\n# Sz = 1\n1 {E1}\n2 {E2}\n",
    "per site": "E/N = -0.404006350946",
    "per site beside the total": f"Energy = {E0}\nEnergy per site = -0.404006350946\n",
    "per bond": "energy per bond: -0.538675134595",
    "list and summary": f"h = [‹0.0›, ‹0.0›]\nEigenvalues: [{E0}, {E1}]\nlowest found: {E0}\n",
    "expectation value": f"E = {E0}\n<H> = {E0}\n",
    "result behind a mark": f"E = {E0}\n!    total energy = {E0}\n",
    "json result": f'{{"N": 4, "Delta": ‹1.0›, "energy": {E0}, "dmrg": {E0}, "time": ‹0.5›}}',
    "json history": f'{{"Energy": {{"iters": [0, 1], "Mean": [‹-1.5›, {E0}], "Sigma": [‹0.1›, ‹1e-9›]}}}}',
    "json complex history": f'{{"Energy": {{"iters": [0, 1], "Mean": {{"real": [‹-1.5›, {E0}], "imag": [‹0.1›, 0.0]}}, '
    '"Variance": [‹0.5›, ‹0.1›], "R_hat": [‹1.01›, ‹1.0›]}}',
}
MARKED_OR_DECIMAL = re.compile(r"‹[^›]*›|-?[0-9]+\.[0-9]+")


def unmarked(text):
    return re.sub("[‹›]", "", text)


@pytest.mark.parametrize("name", SAMPLES)
def test_changing_any_number_that_could_be_an_energy_ends_the_agreement(name):
    sample = SAMPLES[name]
    assert verdict(unmarked(sample)) == "agrees"
    numbers = [found for found in MARKED_OR_DECIMAL.finditer(sample) if not found[0].startswith("‹")]
    assert numbers
    for found in numbers:
        for wrong in ("-1.59", "-1.7", "-0.30125", "0.62"):
            changed = unmarked(sample[: found.start()] + wrong + sample[found.end() :])
            assert verdict(changed) != "agrees", changed


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize("stray", ["result = -1.59", "DMRG gave -1.59", "-1.59,DMRG chi=8", "x: [-1.59]", "E2 -1.59"])
def test_a_stray_energy_on_any_line_ends_the_agreement(name, stray):
    lines = unmarked(SAMPLES[name]).splitlines()
    for k in range(len(lines) + 1):
        changed = "\n".join([*lines[:k], stray, *lines[k:]])
        assert verdict(changed) != "agrees", changed


@pytest.mark.parametrize(
    "label", ["E +/- err =", "energy extrapolated to zero variance =", "DMRG, small cutoff:", "E0 + gap ="]
)
def test_an_error_or_a_gap_is_never_negative(label):
    assert [verdict(f"E0 = {E0}\n{label} {x}") for x in ("-1.59", "0.05")] == ["undecided", "agrees"]


def test_a_disagreement_does_not_rest_on_the_wrong_array():
    assert verdict(f"fun: {E0}\nx: [0.32 -0.53]") == "undecided"
    assert verdict(f"fun: {E0}\nE: [0.32 -0.53]") == "disagrees"


def test_a_row_that_looks_like_a_remark_is_graded():
    assert verdict(f"energy,method\n{E0},Lanczos\n-1.700000000000,DMRG chi=8\n", lowest=True) == "disagrees"
    assert verdict(f"{E0} a\n-1.7 chi=8\n", columns="re,skip") == "disagrees"


def test_levels_with_their_iterations_are_no_run():
    content = f"index,energy,residual,iteration\n0,-1.7,1e-15,12\n1,-0.9,1e-15,25\n2,{E2},1e-15,31\n"
    assert verdict(content) == "disagrees"
    assert verdict(content, columns="skip,re,skip,step") == "agrees"


@pytest.mark.parametrize(
    ("content", "place", "other", "own"),
    [
        (f"Exact energy = {E0}\nDMRG result = -1.59\n", "Line 2", "result", "exact energy"),
        (
            f"Sweep = 0\nt = 0.1 | E = -1.5\nSweep = 1\nt = 0.2 | E = {E0}\nDMRG energy = -1.59\n",
            "Line 5",
            "energy",
            "E",
        ),
        (f'{{"energy": {E0}, "run": {{"dmrg": -1.59}}}}', "The JSON", "run/dmrg", "energy"),
        (f"w = [-1.59]\nE = [{E0}]\n", "Line 1", "w", "E"),
    ],
)
def test_undecided_names_the_line_and_the_options_that_settle_it(cli, tmp_path, content, place, other, own):
    (path := tmp_path / "run.log").write_text(content)
    status, _, _ = cli("crosscheck", path, "--lowest", *SETTINGS, "--output", tmp_path / "check.json")
    check = Q.load(tmp_path / "check.json")
    assert (status, check.verdict, check.agrees, bool(check)) == (3, "undecided", False, False)
    assert re.search(rf"{place} has '-1.59'.*--key '{other}' grades it, and --key '{own}'.*\nundecided", str(check))
    assert [cli("crosscheck", path, "--lowest", *SETTINGS, "--key", key)[0] for key in (other, own)] == [1, 0]


def test_a_key_that_named_a_lone_reference_still_does():
    assert read(f"Exact energy = {E0}", key="energy") == [float(E0)]


def test_numbers_that_cannot_be_energies_raise_no_doubt():
    assert verdict(f"foo = 250.5\nbar = 1e-10\nbaz = 3\n# 0.5\nE = {E0}\nrounded: -1.616") == "agrees"
    assert [verdict(f"foo = 0.5\nE = {E0}", lowest) for lowest in (True, False)] == ["agrees", "undecided"]
    assert verdict(f"E = [{E0}]\nfinal energy = -159.0") == "undecided"


def test_a_number_in_a_column_that_is_left_out():
    content = f"energy,note\n{E0},DMRG gave -1.59\n"
    assert "--columns re,skip" in str(CHAIN.crosscheck(parsed(content), lowest=True).undecided)
    assert verdict(content, columns="re,skip") == verdict(content, key="energy") == "agrees"


def test_an_energy_beside_a_matrix():
    content = f"H = {CHAIN.hamiltonian().to_numpy().real.tolist()}\nfound -1.59\n"
    assert [verdict(content), verdict(content, key="H")] == ["undecided", "agrees"]


def test_a_key_picks_a_column():
    rows = [["n", "E_exact", "E_dmrg", "w"], [0, float(E0), -1.59, 0.5], [1, float(E1), -0.95, 0.5]]
    records = np.array([tuple(row) for row in rows[1:]], [(name, "f8") for name in rows[0]])
    as_json = json.dumps([dict(zip(rows[0], row, strict=True)) for row in rows[1:]])
    as_csv = "\n".join(",".join(map(str, row)) for row in rows)
    for content in (as_csv, as_json, written(np.save, records), workbook({"levels": rows})):
        with pytest.raises(Q.ParseError, match="--key"):
            read(content)
        assert [verdict(content, key=key) for key in ("E_exact", "e_dmrg")] == ["agrees", "disagrees"]
        with pytest.raises(Q.ParseError, match=r"nothing named 'E'.*the columns 'n', 'E_exact', 'E_dmrg', 'w'"):
            read(content, key="E")
    assert read("re,im,w\n1.5,2,7.5", key="re") == [1.5 + 2j]
    with pytest.raises(Q.ParseError, match="what belongs to 'E1'"):
        read("E1,E2,im\n1.5,2.5,0.5", key="E1")


@pytest.mark.parametrize(
    "layout",
    [
        "E = {} ± 0.0012",
        "E = {} +/- 1.2e-3",
        "{}+-0.0012",
        r"energy: {} \pm 0.0012",
        "E = {}(12)",
        "[{}(12)e0]",
        "n,energy\n0,{} ± 0.0012",
        "energy,stderr\n{},0.0012",
        "step 1 E = -1.2 ± 0.3\nstep 2 E = {} ± 0.0012",
        '{{"Energy": {{"iters": [0, 1], "Mean": [-1.5, {}], "Sigma": [0.1, 0.0012]}}}}',
    ],
)
def test_error_bars(layout):
    found = [verdict(layout.format(value), lowest=True) for value in ("-1.6164", "-1.6150", "-1.6185", "-1.6200")]
    assert found == ["agrees", "agrees", "undecided", "disagrees"]
    values = parsed(layout.format("-1.6164"))
    assert "variational" not in str(CHAIN.crosscheck(values, lowest=True))
    assert not CHAIN.crosscheck(values, lowest=True, tol=1e-4)


def test_each_number_has_its_own_bar():
    assert verdict(f"-1.62 ± 0.01\n{E1}") == "agrees"
    assert verdict("-1.62 ± 0.01\n-0.955") == verdict("energy,error\n-1.59,0.03") == "disagrees"


def test_an_energy_per_site_says_so():
    assert "energy per site, so each is multiplied by 4" in CHAIN.crosscheck(parsed("E/N = -0.4"), lowest=True).reading


def test_a_hint_needs_more_numbers_than_constants():
    twice = CHAIN.crosscheck([float(E0)] * 2, lowest=True)
    assert twice.doubled and "shift" not in str(twice)
    assert "a shift of 0.5" in str(CHAIN.crosscheck([float(E0) + 0.5, float(E1) + 0.5], lowest=True))
    assert "factor" not in str(Q.Chain(2, Q.Parameters.from_fields(1)).crosscheck([-7.3, 0.2, 0.2, 0.2]))


@pytest.mark.parametrize(
    ("header", "entries", "cause"),
    [
        ("array real symmetric\n4 4", ["0.25"] * 7, "7 of 10 values"),
        ("array real skew-symmetric\n4 4", ["0.25"] * 5, "5 of 6 values"),
        ("array real general\n4 4", ["0.25"] * 15, "15 of 16 values"),
        ("array real symmetric\n4 4", ["0.25"] * 16, "16 of 10 values.*both triangles"),
        ("coordinate real symmetric\n4 4 3", ["1 1 0.25", "2 3 0.5"], "2 of 3 values"),
        ("coordinate real symmetric\n4 4 2", ["3 2 0.5", "2 3 0.5"], "Line 4: .*one triangle"),
        ("coordinate complex hermitian\n4 4 2", ["3 2 0 1", "2 3 0 -1"], "one triangle"),
    ],
)
def test_a_matrix_market_file_with_other_entries_than_it_declares(header, entries, cause):
    with pytest.raises(Q.ParseError, match=cause):
        read("\n".join([f"%%MatrixMarket matrix {header}", *entries]))


@pytest.mark.parametrize("matrix", [np.ones((4, 4)), np.triu(np.ones((4, 4)), 1) - np.tril(np.ones((4, 4)), -1)])
def test_whole_matrix_market_files_with_a_symmetry(matrix):
    for layout in (matrix, scipy.sparse.coo_array(matrix)):
        assert read(written(scipy.io.mmwrite, layout)) == matrix.tolist()


def test_hdf5_behind_a_user_block():
    with pytest.importorskip("h5py").File(buffer := io.BytesIO(), "w", userblock_size=8192) as file:
        file["E"] = [1.5, 2.5]
    assert read(buffer.getvalue()) == [1.5, 2.5]


def block(magnetisation, left=(0, 0, 0)):
    states = [k for k in range(16) if 4 - 2 * k.bit_count() == magnetisation]
    return field_hamiltonian(4, 0.5, left, (0, 0, 0)).real[np.ix_(states, states)]


def test_the_matrix_of_one_sector():
    chain = Q.Chain(4, Q.Parameters.from_fields("1/2", (0, 0, "0.3")))
    for magnetisation in (0, 2, -2):
        for write in (np.savetxt, np.save):
            check = chain.crosscheck(parsed(written(write, block(magnetisation, (0, 0, 0.3)))))
            assert (check.agrees, check.magnetisation) == (True, magnetisation)
    assert "the block of magnetisation -2" in str(check)
    assert chain.crosscheck(block(0, (0, 0, 0.3)) / 4).conventions == ("a factor of 1/4",)
    assert chain.crosscheck(block(0)).verdict == "disagrees"
    with pytest.raises(Q.InputError, match="not conserved"):
        Q.Chain(4, Q.Parameters.from_fields("1/2", (1, 0, 0))).crosscheck(block(0))
    with pytest.raises(Q.InputError, match=r"should be \(16, 16\)\.$"):
        chain.crosscheck(np.ones((5, 5)))
