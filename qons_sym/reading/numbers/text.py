"""The items of a text: its tables, its lists, and the values that it mentions by name."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from ...crosscheck.given import LeftOut
from ...expressions.names import quoted
from .audit import SETTLED, unexplained
from .brackets import list_table
from .lines import PAIR, Kind, Line, lines_of, stem_of, uncommented
from .logs import Quantity, quantities
from .numerals import DECIMAL
from .rows import table_of
from .sections import Section, sections_of
from .sparse_text import sparse_table
from .table import Item, Table, beside_an_energy, counted, line_ranges
from .vocabulary import names_something_else


def _name(section: Section) -> str:
    name = section.name if section.name.startswith("Out") else stem_of(section.name)
    return re.sub(r"//\w+$", "", name)


def _may_mention(line: Line) -> bool:
    """A line such as "sweep 3 energy=" has lost its value, but "E =" is only a heading."""
    is_cut_off = line.kind is Kind.NAME and any(map(str.isdigit, line.label))
    return is_cut_off or line.kind in (Kind.TEXT, Kind.LABELLED, Kind.NUMBERS)


class _Text:
    def __init__(self, text: str, decimal: str | None) -> None:
        self._lines, self._decimal = list(lines_of(text)), decimal
        self._sections = [section for section in sections_of(self._lines) if not section.is_single_values]
        used = {line.number for section in self._sections for line in section.lines}
        self._unused = [line for line in self._lines if line.number not in used]
        self._quantities = quantities(filter(_may_mention, self._unused))
        self._names = Counter([*map(_name, self._sections), *(x.name for x in self._quantities)])

    def _key(self, section: Section) -> str:
        name = _name(section)
        return name if name and self._names[name] == 1 else f"line{section.lines[0].number}"

    def _left_in_sections(self, chosen: Section | Quantity) -> Iterator[LeftOut]:
        for section in self._sections:
            name, key = section.name, None if section is chosen else self._key(section)
            is_unread = section is not chosen and not names_something_else(name, is_negative=True)
            for line in section.lines:
                after_list = re.split(r"[\]}]", line.content)[1:][-1:] if line is section.lines[-1] else []
                for text in (line.label, *([] if is_unread else after_list)):
                    yield from unexplained(text, f"Line {line.number}")
                if is_unread:
                    yield from (x._replace(key=key) for x in unexplained(line.content, f"Line {line.number}", name))

    def _left_between(self, chosen: Section | Quantity, read: set[int]) -> Iterator[LeftOut]:
        """Earlier steps of a run are left out by right, under whatever name."""
        settled, keys = defaultdict[int, list[tuple[int, int]]](list), dict[tuple[int, str], str | None]()
        for quantity in self._quantities:
            open_ones = {*quantity.doubtful, *(() if quantity is chosen else quantity.final)}
            if quantity.name.startswith("difference "):  # As in E[1] - E[0].
                open_ones = set()
            for mention in quantity.mentions:
                if mention in open_ones:
                    keys[mention.line, mention.value] = None if quantity is chosen else quantity.name
                else:
                    settled[mention.line].append(mention.span)
        for line in self._unused:
            if line.number not in read:
                characters = list(uncommented(line.raw))
                for start, end in settled[line.number]:
                    characters[start:end] = SETTLED * (end - start)
                is_typed = line.kind in (Kind.PROMPT, Kind.BANNER)
                for x in unexplained("".join(characters), f"Line {line.number}", is_comment=is_typed):
                    yield x._replace(key=keys.get((line.number, x.text)))

    def _audited(self, table: Table, chosen: Section | Quantity) -> Table:
        read = {row.line for row in table.rows} if isinstance(chosen, Section) else set()
        left_out = [*self._left_between(chosen, read), *self._left_in_sections(chosen)]
        for line in self._lines:
            left_out += unexplained(line.comment, f"Line {line.number}", is_comment=True)
        return replace(table, left_out=left_out)

    def _log_table(self, quantity: Quantity) -> Table:
        return self._audited(quantity.table(), quantity)

    def _table(self, section: Section) -> Table:
        is_list = section.kind is Kind.LIST
        table = sparse_table(section) or (list_table(section) if is_list else table_of(section, self._decimal))
        if section.name and len(section.name) < 40:
            table = replace(table, origin=f"{table.origin} ({quoted(_name(section))})")
        read = {row.line for row in table.rows}
        if unread := [line for line in self._unused if line.number not in read]:
            remark = f"Not taken for numbers: {line_ranges([line.number for line in unread])}"
            texts = (line for line in unread if line.kind is Kind.TEXT and not PAIR.search(line.content))
            if suspect := next((line for line in texts if DECIMAL.search(line.content)), None):
                remark += f", though line {suspect.number} is {quoted(suspect.content)}"
            table = table.remarking(remark + ".")
        return self._audited(table, section)

    def items(self) -> Iterator[Item]:
        for section in self._sections:
            size = line_ranges(range(section.lines[0].number, section.lines[-1].number + 1))
            yield Item(self._key(section), size, partial(self._table, section), section.rank)
        for quantity in self._quantities:
            size = counted(len(quantity.mentions), "value")
            yield Item(quantity.name, size, partial(self._log_table, quantity), quantity.rank)


def text_items(text: str, decimal: str | None) -> list[Item]:
    return beside_an_energy(list(_Text(text, decimal).items()))
