"""Lines to sections: the separate lists and tables of a text, each with its name and the lines above it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from .lines import COUNTER, PAIR, Kind, Line, starts_like_a_row, stem_of, uncommented
from .numerals import DECIMAL, is_number
from .table import Rank
from .vocabulary import names_a_list, names_a_sector, names_something_else, names_values, per_what

MOST_HEADERS = 50  # A header is looked for no further up, so that a long log takes linear time.
_BODY = (Kind.NUMBERS, Kind.SCALE, Kind.BLOCK)


@dataclass
class Section:
    name: str
    titles: list[Line]
    lines: list[Line] = field(default_factory=list)
    open_brackets: int = 0

    @property
    def kind(self) -> Kind:
        return self.lines[0].kind

    @property
    def is_single_values(self) -> bool:
        """Lines such as "E = 1.5", which are read together with the rest of a log."""
        is_named = self.kind is not Kind.LIST and all(line.label[:1].isalpha() for line in self.lines)
        return is_named and all(is_number(line.content) for line in self.lines)

    @property
    def rank(self) -> Rank:
        if not self.name or names_values(self.name):
            return Rank.PER_SITE if per_what(self.name) else Rank.MAIN
        if len(self.name) > 1 and names_something_else(self.name) and self.kind is Kind.LIST:
            return Rank.ASIDE
        if self.kind is Kind.LABELLED:
            return Rank.NUMBERED if len(self.lines) > 1 else Rank.ASIDE
        if self.kind is Kind.LIST and self.lines[0].label:  # As settings are echoed.
            return Rank.UNEXPLAINED
        return Rank.UNEXPLAINED if len(self.lines) == 1 and is_number(self.lines[0].content) else Rank.MAIN

    def add(self, line: Line) -> None:
        self.lines.append(line)
        if self.kind is Kind.LIST:
            text = line.content
            opening, closing = ("(", ")") if self.lines[0].content.startswith("c(") else ("[{", "]}")
            self.open_brackets += sum(map(text.count, opening)) - sum(map(text.count, closing))

    def takes(self, line: Line) -> bool:
        last = self.lines[-1]
        if self.kind is Kind.LIST:  # Further rows, or the arguments after a list.
            is_rest = line.kind is not Kind.PROMPT and re.match(r"\s*+(?:dtype=|shape=|\)|\[\s*+\])", line.raw)
            return bool(is_rest) or (line.kind is Kind.LIST and not line.label)
        if self.kind is Kind.LABELLED:
            if line.kind is Kind.LABELLED:
                return last.kind is Kind.LABELLED and stem_of(line.label) == stem_of(last.label)
            return line.kind is Kind.NUMBERS and line.number == last.number + 1 and self._is_wrapped()
        # Stray text stays in a table, to be refused there: it may be a row that went wrong.
        return line.kind in _BODY or (line.kind is Kind.TEXT and not _is_remark(line.content))

    def _is_wrapped(self) -> bool:
        first = self.lines[0]
        if is_number(first.content):
            return names_a_list(first.label) and bool(DECIMAL.search(first.content))
        return names_values(first.label)


def _is_remark(text: str) -> bool:
    """A sentence, or a line of a log, that cannot be a row."""
    if re.search(r"[,;\t|]\s*+[-+(]?\.?[0-9]", text) or starts_like_a_row(text):
        return False
    return bool(PAIR.search(text) or COUNTER.match(text)) or (
        bool(re.match(r"\W*+[^\W\d]", text)) and _is_sentence(text.split())
    )


def _is_sentence(words: list[str]) -> bool:
    return len(words) >= 3 and (not is_number(words[-1]) or words[-1].endswith("."))


def _heads_a_sector(line: Line) -> bool:
    """The blocks of a table, one for each sector, are levels of one chain."""
    has_one_value = line.kind is Kind.LABELLED and is_number(line.content)
    is_heading = has_one_value or (line.kind in (Kind.TEXT, Kind.NAME) and not re.search(r"[0-9]\.[0-9]{2}", line.raw))
    return is_heading and names_a_sector(line.raw)


def sections_of(lines: Iterable[Line]) -> list[Section]:
    sections: list[Section] = []
    current: Section | None = None
    titles: list[Line] = []
    name = ""
    for line in lines:
        if current and current.open_brackets > 0:
            current.add(line._replace(content=uncommented(line.raw)))
        elif current and current.kind is Kind.NUMBERS and _heads_a_sector(line):
            continue
        elif current and current.takes(line):
            current.add(line)
        elif line.kind in (*_BODY, Kind.LIST, Kind.LABELLED):
            is_labelled = line.kind in (Kind.LIST, Kind.LABELLED) and line.label
            current = Section(line.label if is_labelled else name, titles)
            current.add(line)
            sections.append(current)
            # A setting such as "N = 3" may stand between a header and its table.
            name, titles = (name, titles[-MOST_HEADERS:]) if is_labelled and current.is_single_values else ("", [])
        elif line.kind is Kind.COMMENT and current and current.kind is not Kind.LABELLED:
            continue
        else:
            current = None
            if line.kind in (Kind.PROMPT, Kind.NAME):
                name = line.label
            titles = [] if line.kind is Kind.PROMPT else titles
            titles.append(line)
    return sections
