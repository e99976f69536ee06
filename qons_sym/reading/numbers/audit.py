"""The numbers of a file that were not read. A verdict must not depend on one of them.

The search shares no rule of layout with the readers: it looks at every numeral, and at the words before it.
"""

import re
from collections.abc import Iterator
from fractions import Fraction

from ...crosscheck.given import LARGEST, LeftOut
from .numerals import NUMBER, bar_of, digits_written, float_of
from .vocabulary import has_unit, names_an_energy, names_something_else, per_unit, per_what, words_of

_NUMERAL = re.compile(rf"(?<![\w.])(?=\(? *+[-+]?\.?[0-9])(?:{NUMBER.pattern})(?!\.[0-9])(?!(?<=[ijIJ]) *+[=:])")
_CLOCK = re.compile(r"(?<![0-9.])(?:[0-9]{1,4}(?::[0-9]{2}){1,2}(?:[.,][0-9]++)?|[0-9]{4}(?:-[0-9]{2}){2})(?![0-9])")
_COUNT = re.compile(r"\+?[0-9/(), ]++\.?")
_OPEN_BRACKET = re.compile(r"[\[{(][^\]})]*+$")
SETTLED = "\0"  # Put over a number that is accounted for. It ends that number's label.
_LONGEST_LABEL = 80
_TELLING_DIGITS = 4  # With fewer, a number may round to another by chance.


def _label(gap: str) -> str:
    """The words since the last number, or since the last delimiter among them."""
    parts = [part for part in re.split(r"[,;|\t]", gap[-_LONGEST_LABEL:].rpartition(SETTLED)[2]) if words_of(part)]
    return re.sub(r"^[^\w<⟨]+", "", parts[-1]) if parts else ""


def _slack(text: str) -> float:
    digits = digits_written([text])
    is_telling = digits and digits.significant >= _TELLING_DIGITS and abs(digits.places) < 300
    return max(float(min(bar_of(text), Fraction(LARGEST))), 10.0**-digits.places / 2 if digits and is_telling else 0)


def _may_be_an_energy(label: str, numeral: str, is_comment: bool, starts_a_row: bool) -> bool:
    if _COUNT.fullmatch(numeral):
        is_assigned = label.rstrip().endswith(("=", ":")) and words_of(label) != ["level"]
        return (is_assigned and names_an_energy(label)) or (starts_a_row and not is_comment)
    if is_comment:
        return names_an_energy(label)
    return not names_something_else(label, numeral.startswith("-"))


def unexplained(text: str, place: str, name: str = "", is_comment: bool = False) -> Iterator[LeftOut]:
    """The numbers of a text that nothing names as something else. `name` is that of all which have none of their own.

    A comment says of itself that it holds no data, so there only a number named as an energy counts.

    >>> [x.text for x in unexplained("12:00:01 sweep 3, h = [0.3, -0.2], took 0.4 s, gave -1.59", "")]
    ['-1.59']
    """
    text, end, label, in_brackets = _CLOCK.sub(" ", text), 0, name, False
    for match in _NUMERAL.finditer(text):
        gap, numeral = text[end : match.start()], match[0].strip()
        in_brackets = bool(_OPEN_BRACKET.search(gap[-_LONGEST_LABEL:])) or (in_brackets and not gap.strip(", "))
        if gap.strip() in ("=", ":"):  # As in "entropy at bond 2 = 0.5".
            label = re.split(r" (?:at|for|of|in|on) ", label)[0] + gap
        else:
            label = _label(gap) or (label if in_brackets else name)
        starts_a_row = not (end or name or gap.strip()) and text[match.end() : match.end() + 1] in tuple(",;\t|")
        end = match.end()
        if has_unit(text, end) or not _may_be_an_energy(label, numeral, is_comment, starts_a_row):
            continue
        if (value := float_of(numeral)) is not None:
            shown = label.rstrip(" =:[{(")
            per = per_what(label + per_unit(text, end))
            yield LeftOut(place, numeral, shown, value, bool(per) or names_an_energy(label), _slack(numeral), per)
