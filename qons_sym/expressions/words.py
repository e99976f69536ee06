"""Names of several letters. Outside the plain form, one is a scalar only if it can be neither prose nor a product."""

import re
from collections.abc import Collection

from lark import Token

from .names import DECLARE, KNOWN, OF_CHAIN, quoted
from .spelling import is_greek
from .tokens import DEPTH, Tokens, are_side_by_side

# All that two letters can spell in a formula's surroundings, or as a map. Longer words need no list.
_SHORT_WORD = re.compile(
    "(?i)(a[dlmnst]|b[ey]|cf|d[aeo]|e[glnqstx]|go|he|i[defnst]|l[ae]|m[ey]|no|o[fhknru]|pp|re|s[eio]|t[hor]|u[nps]|vs"
    "|w[eo]|zu)(?![a-z])"
)
_UPRIGHT = re.compile(r"\\[a-z]+\s*\{")
_HYPHENATED = re.compile(r"[A-Za-z]{3,}[-–][A-Za-z]{3,}\)")
_HEADS = ("CALL", "FAMILY", "UNKNOWN", "_POWER", "_SUB", "_FRAC", "_ROOT", "_END")
_NOTHING = Token("", "")


def _is_word(name: str) -> bool:
    head = re.split("[0-9_]", name)[0]
    return len(head) > 1 and not is_greek(head)


def _pieces(name: str, known: Collection[str]) -> list[str]:
    """As a typesetter sees it: the names that we know, and otherwise single letters."""
    longest_first = sorted((x for x in known if x in name), key=len, reverse=True)
    return re.findall("|".join([*map(re.escape, longest_first), r"[^\W\d_](?:[0-9_]\w*)?"]), name)


def _neighbours(items: list[Token], k: int) -> tuple[Token, Token, Token, Token]:
    """The word with any brackets that hold it alone, by its first and last token, between those around it."""
    first = last = k
    while DEPTH.get(items[first - 1].type) == 1 == -DEPTH.get(items[last + 1].type, 0):
        if items[first - 2].type in _HEADS:
            break
        first, last = first - 1, last + 1
    return items[first - 1], items[first], items[last], items[last + 1]


class _Words:
    def __init__(self, tokens: Tokens, in_lets: Collection[str]) -> None:
        self._tokens, self._items = tokens, [_NOTHING, *tokens.items, _NOTHING]
        self._known = {*KNOWN, *tokens.declared, "N"}
        self._names = {*in_lets, *(str(x) for x in tokens.items if x.type == "NAME")}
        self._words = {name for name in self._names if _is_word(name) and not tokens.has_meaning(name)}

    def _product(self, token: Token) -> list[Token] | None:
        """In typeset text, qu is q times u."""
        pieces = _pieces(token, self._known)
        if not (self._tokens.is_typeset and set(pieces) <= self._known - self._tokens.defined):
            return None
        return [Token("NAME", piece, token.start_pos, end_pos=token.end_pos) for piece in pieces]

    def _looks_like_prose(self, token: Token) -> bool:
        return bool(_SHORT_WORD.match(token) or _UPRIGHT.match(self._tokens.typed_from(token)))

    def _stands_like_prose(self, k: int) -> bool:
        before, first, last, after = _neighbours(self._items, k)
        is_joined = are_side_by_side(before, first) or are_side_by_side(last, after) or "." in (before, after)
        return is_joined or self._tokens.is_typeset or bool(_HYPHENATED.match(self._tokens.typed_from(first)))

    def _may_be_a_product(self, k: int) -> bool:
        """It makes no difference if one of its letters stands nowhere else, and it is never torn apart by a power."""
        tokens, word = self._tokens, str(self._items[k])
        pieces, others = set(_pieces(word, self._known)), self._names - {word}
        if tokens.is_plain:
            return pieces <= tokens.bound | KNOWN and bool(pieces & tokens.bound or pieces <= others)
        if tokens.is_typeset:
            others |= {piece for other in self._words - {word} for piece in _pieces(other, self._known)}
            is_torn = self._items[k + 1].type == "_POWER" or self._items[k - 1] in ("/", "^")
            if is_torn or pieces & tokens.bound:
                return True
        return pieces <= others | OF_CHAIN | tokens.declared | {"N", "i"}

    def _is_abbreviated(self, k: int) -> bool:
        """As in i.e. or h.c.; Mathematica's dot stands between operators."""
        before, token, after = self._items[k - 1 : k + 2]
        is_letter = token.type == "NAME" and len(token) == 1 and token not in {*self._known, "H"}
        return is_letter and after == "." and before.type not in ("_SUB", "_POWER")

    def _settled(self, k: int) -> list[Token]:
        tokens, token = self._tokens, self._items[k]
        if self._is_abbreviated(k):
            raise tokens.error(token, f"{quoted(token)} with a full stop", "leave words out, or write * for a product")
        if token.type != "NAME" or token not in self._words or tokens.is_marked_scalar(token):
            return [token]
        is_prose = self._looks_like_prose(token)
        if not is_prose and (product := self._product(token)):
            tokens.is_plain = False
            return product
        if not tokens.is_plain and (is_prose or (len(token) > 2 and token.isalpha())) and self._stands_like_prose(k):
            raise tokens.error(token, f"the word {quoted(token)}", f"leave words out; for a scalar, {DECLARE}")
        if self._may_be_a_product(k):
            cause = f"{quoted(token)}, which could be a scalar or a product,"
            raise tokens.error(token, cause, f"write * between factors, or {DECLARE}")
        return [token]

    def settled(self) -> list[Token]:
        return [x for k in range(1, len(self._items) - 1) for x in self._settled(k)]


def settle_words(tokens: Tokens, in_lets: Collection[str]) -> None:
    """`in_lets` are the names that the claim may use through its lets."""
    tokens.items = _Words(tokens, in_lets).settled()
