"""The words with which people name eigenvalues, the columns beside them, and everything else in a log."""

import re
from typing import Literal

from ...crosscheck.given import Per

Role = Literal["index", "re", "im", "bar", "multiplicity", "skip", "row", "column", "step", "unknown"]

_VALUE = r"e|en|energy|energies|eig(en)?(val(ue)?s?)?|evals?|ev|values?|lambda|λ|spectrum"
_SECTOR = re.compile(r"sectors?|magneti[sz]ation|sz|sztot(al)?|stot|mz|n?up|n?down|parity")
_COLUMN_WORDS: tuple[tuple[Role, str], ...] = (
    ("bar", r"uncertainty|stderr|(error)?bar"),
    ("skip", r"radius|err(or)?|residual|sector|magneti[sz]ation|delta|chi|trunc(ation)?|gap|var(iance)?|std"),
    ("multiplicity", r"mult(iplicity)?|deg(eneracy)?|count"),
    ("im", r"im(ag(inary)?)?e?"),
    ("re", r"re(al)?e?"),
    ("index", r"index|idx|id|no|nr|num(ber)?|state|unnamed"),
    ("re", _VALUE),
    ("re", r"mean"),
    ("index", r"[nkij]|level"),
    ("row", r"row"),
    ("column", r"col(umn)?"),
    ("step", r"sweep|iter(ation)?|step|epoch|cycle"),
)
# A label may also be a program's name for its last result, or for what it minimises.
_LABEL = re.compile(rf"{_VALUE}|levels?|eigs|eigenenergies|es|egs|ans|out|obj")
_SIZES_OF_ERRORS = r"error|err|var(iance)?|gap|tol(erance)?|trunc(ation)?|std|residuals?|cutoff|number|num|iters"
_SIGNED_ABOUT = r"sum|delta|diff(erence)?|change|initial|trial|cent(er|re)|scale|shift|sigma|goal"
_ABOUT_VALUES = re.compile(rf"{_SIZES_OF_ERRORS}|{_SIGNED_ABOUT}|singular|schmidt|entanglement")
_FILLERS = {"the", "all", "lowest", "exact", "of", "h", "are"}

# What is not an energy. A name of the first kind does not explain a negative number.
_NEVER_NEGATIVE = re.compile(
    r"(max|min|n|num|avg|tot|total|rel|abs|[ar]|wall|cpu|run|link|bond){0,3}"
    rf"({_SIZES_OF_ERRORS}|singular|schmidt|entanglement|entropies|epochs?|cycles?|σ²?|r|time|timing|elapsed|took|duration|sec(ond)?s?|memory|mem|usage|size|dim(ension)?s?|chi|sites?|length|spin"
    r"|sweeps?|iter(ation)?s?|steps?|age|seed|version|threads?|samples?|index|count|norm|entropy|ee|svn|svd|weight"
    r"|fidelity|noise|amplitude|decay|mixer|precision|accuracy|threshold|rate|lr|acceptance|hat|taucorr|temperature"
    r"|conv(ergence)?|grad(ient)?|python|julia|numpy|scipy|tenpy|itensors?|[nldst])"
)
_SIGNED = re.compile(
    rf"{_SIGNED_ABOUT}|{_SECTOR.pattern}|de|res|eps(ilon)?|trace|det(erminant)?"
    r"|[hjbgs][xyz]{1,2}|jp|jm|[hjgqk]|fields?|couplings?|anisotropy|alpha|beta|gamma|kappa|theta|eta|phi|mu|rho|δ|η"
    r"|momentum|overlaps?|corr(elations?)?|(eig(en)?)?vec(tor)?s?|evecs?|eigenstates?|psi|matrix|hamiltonian|radii"
)
_UNIT = re.compile(r"(?i) ?(?:%|(?:[mµμun]?s|secs?|seconds?|min(?:utes?)?|h|hours?|[kmgt]i?b|bytes)\b(?! *[=:]))")
_UNTELLING = {"max", "min", "total", "tot", "mean", "avg", "of", "is", "was", "to", "at", "in", "used", "left", "right"}
_PER = re.compile(r"(?i:(?:per[ _]?|/ ?)(?:site|spin|(bond)))|/ ?[NL]\b(?! ?-)")
_HOW_OBTAINED = re.compile(r"(?i)\b(?:after|before|from|by)\b.*")  # As in "energy after truncation".


def words_of(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", name.lower())


def role_named(name: str) -> Role:
    """What a column with this header holds. One without a name is an index, as pandas and R write it."""
    words = words_of(name)
    known = (role for role, pattern in _COLUMN_WORDS if any(re.fullmatch(pattern, word) for word in words))
    return next(known, "unknown" if words else "index")


def names_values(label: str) -> bool:
    """Whether a label stands for eigenvalues, rather than for a setting or for something about them."""
    words = words_of(label)
    return any(map(_LABEL.fullmatch, words)) and not any(map(_ABOUT_VALUES.fullmatch, words))


def names_a_list(label: str) -> bool:
    """Whether a label says "eigenvalues" in the plural, and nothing else."""
    words = [word for word in words_of(label) if word not in _FILLERS]
    return bool(words) and all(map(_LABEL.fullmatch, words)) and words[-1].endswith(("s", "spectrum"))


def names_a_sector(label: str) -> bool:
    words = words_of(label)
    return any(map(_SECTOR.fullmatch, words)) and not any(map(_LABEL.fullmatch, words))


def names_something_else(label: str, is_negative: bool = False) -> bool:
    """Whether a label says that its number is no energy. A word that we do not know says nothing.

    >>> [names_something_else(x) for x in ("wall time", "Delta E", "hz_N", "energy at N", "DMRG result", "spin result")]
    [True, True, True, True, False, False]
    """
    if re.search(r"[<⟨]H[>⟩]|\bH *[=:] *$", label):  # A single number called H is an energy, and h a field.
        return False
    if names_values(subject := _HOW_OBTAINED.sub("", label)) and subject != label:
        return False
    telling = [words for part in _PER.sub("", label).split() if (words := set(words_of(part)) - _UNTELLING)]
    last = telling[-1] if telling else set()
    if any(map(_LABEL.fullmatch, last)):
        last = {word for word in words_of(label) if _ABOUT_VALUES.fullmatch(word)}
    return any(_SIGNED.fullmatch(word) or (not is_negative and _NEVER_NEGATIVE.fullmatch(word)) for word in last)


def names_an_energy(label: str) -> bool:
    return names_values(_HOW_OBTAINED.sub("", label)) and not names_something_else(label)


def has_unit(text: str, position: int) -> bool:
    """Whether a time, a size or a percentage ends here."""
    return bool(_UNIT.match(text, position))


def per_unit(text: str, position: int) -> str:
    """The words "per site" or the like, if they follow here."""
    found = _PER.match(text[position : position + 12].lstrip(" ("))
    return f" {found[0]}" if found and found[0][-1] not in "NL" else ""


def per_what(label: str) -> Per | None:
    """What an energy has been divided by."""
    found = _PER.search(label)
    return None if not found else "bond" if found[1] else "site"
