"""Breaking our own LaTeX into lines. Widths are estimates in points, for Computer Modern at 10 pt, and err high."""

import re
from collections.abc import Iterator
from typing import NamedTuple

_TOKEN = re.compile(r"\\(?:left|right)(?![a-z])(?:\\[{}]|.)|\\[A-Za-z]+|\\.|[0-9.]{1,10}|.", re.S)
_ARGUMENTS = {r"\frac": 2, "^": 1, "_": 1} | dict.fromkeys(
    (r"\sqrt", r"\text", r"\mathcal", r"\mathrm", r"\mathit", r"\tilde", r"\operatorname", r"\overline"), 1
)
_SIGNS = {"+", "-", "=", r"\pm", r"\cdot", r"\times", r"\geq", r"\leq"}
_WIDTHS = {" ": 0.0, ",": 4.5, r"\,": 1.7, r"\textstyle": 0.0, r"\sum": 16.0} | dict.fromkeys(_SIGNS, 13.4)
_SCRIPT = 0.78


class _Part(NamedTuple):
    """A token, a command with its arguments, or a pair of brackets or braces with what they hold."""

    text: str
    width: float
    head: str = ""
    inside: tuple[list["_Part"], ...] = ()
    tail: str = ""


def _text_width(text: str) -> float:
    return sum(3.4 if c in " .,:;'!|[]fijl" else 4.0 if c in "()rst" else 5.6 if c < "A" or c in "abcdeghknopquvxyz_"
               else 8.4 for c in text)  # fmt: skip


def _total(parts: list[_Part]) -> float:
    return sum(part.width for part in parts)


def _joined(parts: list[_Part]) -> str:
    return "".join(part.text for part in parts)


def _part(token: str, tokens: Iterator[str]) -> _Part:
    if token == "{" or token.startswith(r"\left"):
        inside, tail = _sequence(tokens)
        width = _total(inside) + (0 if token == "{" else 15)
        return _Part(token + _joined(inside) + tail, width, token, (inside,), tail)
    if token not in _ARGUMENTS:
        is_word = token[0] == "\\" and token[1:].isalpha()
        by_length = 5.0 * len(token) if token[0] in "0123456789." else 8.0 if is_word or token.isupper() else 6.0
        return _Part(token, _WIDTHS.get(token, 5.2 * len(token) if token in (r"\sinh", r"\cosh") else by_length))
    index = ""
    arguments = [_part(next(tokens), tokens) for _ in range(_ARGUMENTS[token])]
    while arguments[0].text == "[" and not index.endswith("]"):  # As in \sqrt[3]{2}.
        index += next(tokens)
    arguments = [_part(next(tokens), tokens)] if index else arguments
    text, width = token + "[" * bool(index) + index + _joined(arguments), max(x.width for x in arguments)
    if token == r"\text":
        width = _text_width(arguments[0].text[1:-1])
    if token in "^_":  # There signs have no space around them.
        width = (width - 5.2 * (text.count("+") + text.count("-"))) * _SCRIPT
    width += {r"\frac": 2.4, r"\sqrt": 12}.get(token, 0.6)
    return _Part(text, width, token, tuple(x.inside[0] if x.head == "{" else [x] for x in arguments), index[:-1])


def _sequence(tokens: Iterator[str]) -> tuple[list[_Part], str]:
    parts: list[_Part] = []
    for token in tokens:
        if token == "}" or token.startswith(r"\right"):
            return parts, token
        part = _part(token, tokens)
        is_stacked = token in "^_" and bool(parts) and parts[-1].head in ("^", "_")
        parts.append(part._replace(width=max(part.width - parts[-1].width, 0)) if is_stacked else part)
    return parts, ""


def _parsed(latex: str) -> list[_Part]:
    return _sequence(iter(_TOKEN.findall(latex)))[0]


def width_of(latex: str) -> float:
    return _total(_parsed(latex))


def _bracketed(parts: list[_Part], room: float, left: str = "(", right: str = ")") -> list[_Part]:
    """In brackets of a fixed size, which need not close on the line where they open."""
    first, *rest = _pieces(parts, room - 12) or [_Part("", 0)]
    *pieces, last = _Part(rf"\bigl{left}{first.text}", first.width + 6), *rest
    return [*pieces, _Part(rf"{last.text}\bigr{right}", last.width + 6)]


def _opened(part: _Part, room: float) -> list[_Part]:
    """The same value, in a form that can be broken."""
    if part.head.startswith(r"\left"):
        return _bracketed(part.inside[0], room, part.head[5:], part.tail[6:])
    if part.head == r"\frac":
        top, bottom = part.inside
        if _total(bottom) < room / 2:
            front = rf"\frac{{1}}{{{_joined(bottom)}}}" + r" \cdot " * top[0].text[0].isdigit()
            return [*_parsed(front), *_bracketed(top, room)]
        *above, last = _bracketed(top, room - 6)
        return [*above, _Part(rf"{last.text}\big/", last.width + 6), *_bracketed(bottom, room)]
    if part.head == r"\sqrt":
        *pieces, last = _bracketed(part.inside[0], room - 16)
        return [*pieces, _Part(f"{last.text}^{{1/{part.tail or 2}}}", last.width + 16)]
    if part.head == r"\text":
        words = re.findall(r" *[^ ]{1,24} *", _joined(part.inside[0]))
        return [_Part(rf"\text{{{word}}}", _text_width(word)) for word in words]
    return _pieces(part.inside[0], room) if part.head == "{" else [part]


def _pieces(parts: list[_Part], room: float) -> list[_Part]:
    """Between which a line may break: whole terms where they fit, and else their factors."""
    terms: list[list[_Part]] = [[]]
    for part in parts:
        if part.text in ("+", "-", "=") and _total(terms[-1]) > _WIDTHS["+"]:
            terms.append([])
        terms[-1].append(part)
    pieces: list[_Part] = []
    for term in terms:
        if _total(term) <= room:
            pieces.append(_Part(_joined(term), _total(term)))
            continue
        sign = _Part("", 0)
        for part in term:
            if part.text in _SIGNS or (sign.text and not part.width):  # A sign stays with what follows it,
                sign = _Part(sign.text + part.text, sign.width + part.width)
            elif pieces and (part.head in ("^", "_") or part.text in (",", " ")):  # and a script with its base.
                pieces[-1] = _Part(pieces[-1].text + part.text, pieces[-1].width + part.width)
            else:
                first, *rest = _opened(part, room - 30) if part.width > room - 30 else [part]
                pieces += [_Part(sign.text + first.text, sign.width + first.width), *rest]
                sign = _Part("", 0)
        pieces += [sign] * bool(sign.text)
    return pieces


def broken(latex: str, room: float) -> list[str]:
    """Lines of at most `room` points. A number that goes on in the next line ends in a backslash."""
    lines, used = [""], 0.0
    for piece in _pieces(_parsed(latex), room - 6):
        if lines[-1] and used + piece.width > room - 6:
            is_cut = lines[-1][-1] in "0123456789." and piece.text[0] in "0123456789."
            lines[-1] += r"\backslash" * is_cut
            lines.append("{}" * (piece.text[0] in "+-="))
            used = 0
        lines[-1] += piece.text
        used += piece.width
    return lines
