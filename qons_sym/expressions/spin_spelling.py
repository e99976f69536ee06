r"""Papers' local spins, such as \sigma^z_j, S^+_j and \sigma_3^j, rewritten into sz__[j] and the like.

The underscores tell such a name from a let's. Either script may be the component, so each spin must show which.
"""

import re
from collections.abc import Callable, Collection

from ..errors import ParseError
from .names import quoted

_SCRIPT = r"\{(?:[^{}]|\{[^{}]*\})*\}|[0-9]+|[A-Za-z+-]"
SPIN = re.compile(
    rf"(?<![A-Za-z_\\])(?P<head>sigma|σ|S)\s*(?:\^\s*(?P<up>{_SCRIPT})\s*_\s*(?P<down>{_SCRIPT})"
    rf"|_\s*(?P<first>{_SCRIPT})\s*\^\s*(?P<last>{_SCRIPT}))"
)
_COMPONENTS = {"x": "x", "y": "y", "z": "z", "+": "p", "-": "m"}
_NUMBERED = {"1": "x", "2": "y", "3": "z"}  # For Pauli matrices alone.


def _letter(match: re.Match[str]) -> str:
    return "S" if match["head"] == "S" else "s"


def _readings(match: re.Match[str]) -> dict[str, str]:
    """By the place of the component."""
    up, down = (
        re.sub(r"^\{(.*)\}$", r"\1", match[a] or match[b]).strip() for a, b in (("up", "last"), ("down", "first"))
    )
    components = _COMPONENTS | (_NUMBERED if _letter(match) == "s" else {})
    pairs = {"above": (up, down), "below": (down, up)}
    return {
        place: f" {_letter(match)}{components[component]}__[{site}] "
        for place, (component, site) in pairs.items()
        if component in components and site not in _COMPONENTS
    }


def _is_sure(match: re.Match[str]) -> bool:
    """A superscript 2 may be a square."""
    return len(set(_readings(match).values())) == 1 and (match["up"] or match["last"]).strip("{ }") != "2"


def spin_replacement(text: str, taken: Collection[str]) -> Callable[[re.Match[str]], str]:
    """A spin that could be read in two ways follows the others of its letter, if they agree.

    `taken` are the user's names.
    """
    layouts: dict[str, set[str]] = {"s": set(), "S": set()}
    for match in SPIN.finditer(text):
        if _is_sure(match) and len(own := _readings(match)) == 1:
            layouts[_letter(match)].update(own)

    def replacement(match: re.Match[str]) -> str:
        readings, layout = _readings(match), layouts[_letter(match)]
        if not readings or ("S" if match["head"] == "S" else "sigma") in taken:
            return match[0]
        if _is_sure(match):
            return next(iter(readings.values()))
        if len(layout) == 1 and layout <= set(readings):
            return readings[min(layout)]
        raise ParseError(
            f"In {quoted(match[0])} the site, the component and a power cannot be told apart; "
            r"write \sigma^z_1 or sz[1], and S^z_1 or Sz[1]."
        )

    return replacement
