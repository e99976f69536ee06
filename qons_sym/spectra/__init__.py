"""Certified spectra, low levels and eigenstates. This is the list of methods, among which `solving` chooses."""

from typing import NamedTuple


class About(NamedTuple):
    words: str  # For a result's title.
    finds_all: bool = True
    finds_lowest: bool = False
    proves_order: bool = True
    takes_any_sites: bool = False


# In the order in which they are tried.
METHODS = {
    "sectors": About("the two diagonal blocks in the basis psi"),
    "fermions": About("sums of the energies of free fermions", finds_lowest=True),
    "blocks": About("the matrix method in each sector of the symmetries", takes_any_sites=True),
    "quadratic": About("N quadratic equations for each level"),
    "matrix": About("Gershgorin discs in a refined eigenbasis", takes_any_sites=True),
    "polynomial": About("roots of the polynomial", takes_any_sites=True),
    "spectrum": About("from the whole spectrum", False, True, takes_any_sites=True),
    "continuation": About("from real Bethe roots, by moving the fields", False, True, proves_order=False),
    "lanczos": About("from eigenvectors in double precision", False, True, proves_order=False, takes_any_sites=True),
}


def method_names(for_lowest: bool) -> list[str]:
    return [name for name, about in METHODS.items() if (about.finds_lowest if for_lowest else about.finds_all)]


def words_for(name: str) -> str:
    return METHODS[name].words if name in METHODS else "unknown here"
