"""Certified spectra, low levels and eigenstates. This is the list of methods, among which `solving` chooses."""

from typing import NamedTuple


class About(NamedTuple):
    words: str  # For a result's title.
    finds_all: bool = True
    finds_lowest: bool = False
    proves_order: bool = True


# In the order in which they are tried.
METHODS = {
    "sectors": About("the two diagonal blocks in the basis psi"),
    "fermions": About("sums of the energies of free fermions", finds_lowest=True),
    "blocks": About("the matrix method in each sector of the symmetries"),
    "quadratic": About("N quadratic equations for each level"),
    "matrix": About("Gershgorin discs in a refined eigenbasis"),
    "polynomial": About("roots of the polynomial"),
    "spectrum": About("from the whole spectrum", finds_all=False, finds_lowest=True),
    "continuation": About("from real Bethe roots, by moving the fields", False, True, proves_order=False),
    "lanczos": About("from eigenvectors in double precision", False, True, proves_order=False),
}


def method_names(for_lowest: bool) -> list[str]:
    return [name for name, about in METHODS.items() if (about.finds_lowest if for_lowest else about.finds_all)]


def words_for(name: str) -> str:
    return METHODS[name].words if name in METHODS else "unknown here"
