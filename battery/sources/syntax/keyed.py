"""JSON, JSON Lines and printed dictionaries. Each path of keys is a field."""

import itertools
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any

from battery.data.majority import usual_length
from battery.data.options import ReadOptions
from battery.data.texts import Cells
from battery.data.wording import quoted
from battery.errors import InputError
from battery.sources.channels.converted import PIECE
from battery.sources.syntax.encoding import decoded
from battery.sources.syntax.fields import Field
from battery.sources.syntax.json_leaves import Leaf, is_numbering, leaves, uniform_lines
from battery.sources.syntax.lines import FIRST_LOOK, Omissions, Sample
from battery.sources.syntax.records import Records, spread
from battery.sources.syntax.tables import MOST_LISTED
from battery.sources.syntax.tokens import is_decimal

LOOK = 4 * FIRST_LOOK
_KEYED = re.compile(
    rb"(?P<name>[\w ]{1,40}=\s*+)?(\w++\()?[\s\[(]*+"
    rb"""(\{\s*+("[^"\n]*+"|'[^'\n]*+'|[\w.+-]++|np\.\w+\(.{1,40}?\))\s*+:"""
    rb"""|(?<=[\[(\s])["'](?![-+]?\d*+\.\d|[1-9]\d{0,18}["'])|(?<=\[)[^\]"\n]{1,200},\s*"(?![-+.\d]++"))"""
)


class Keyed(Records):
    """`route` tells to which field a leaf belongs. A mapping to numbers is one field, and its keys are another."""

    unit, is_verbatim = "key", True

    def __init__(
        self, sample: Sample, options: ReadOptions, seen: list[Leaf], route: Callable[[Leaf], Hashable]
    ) -> None:
        self._sample, self._options, self._route = sample, options, route
        self._ahead: Iterator[Cells] | None = None
        self._seen: dict[Hashable, list[Leaf]] = defaultdict(list)
        for leaf in seen:
            self._seen[route(leaf)].append(leaf)
        self._seen.pop(None, None)
        self._ids = list(self._seen)
        fields = [self._field(str(each), self._seen[each]) for each in self._ids]
        for column, members in enumerate(self._seen.values()):
            if all(leaf.key and route(leaf) == leaf.parent_path for leaf in members):
                fields.append(Field("", [leaf.key or "" for leaf in members]))
                fields[-1].key_of = column
        lines = [leaf.line for leaf in max(self._seen.values(), key=len, default=[])]
        super().__init__(sample.channel, fields, lines, len(sample.channel.peek(LOOK)) < LOOK)

    def _field(self, name: str, members: list[Leaf]) -> Field:
        cells: list[str] = []
        lengths: Counter[int] = Counter()
        for leaf in members:
            parts = [leaf.text or b"null"] if leaf.is_string else leaf.text.replace(b",", b" ").split()
            cells += map(decoded, parts)
            lengths[leaf.parent] += len(parts)
        return Field(name, cells, self._options, usual_length(lengths.values()) if not members[0].key else 0)

    def seek(self, name: str) -> None:
        """Add a field for a key that may come further on. It is then the only one that can be read."""
        self._route = lambda leaf: f".{leaf.path}".casefold().endswith(f".{name}".casefold())
        self._ids, self._seen = [True], {True: []}
        pieces = self.read([0])
        if first := list(itertools.islice(filter(len, pieces), 1)):
            self.fields = [Field(name, list(map(decoded, first[0].cells()[:MOST_LISTED])), self._options)]
            self._ahead = itertools.chain(first, pieces)

    def inner(self, column: int) -> Records | None:
        path, width = self.fields[column].name, self.fields[column].row
        if self._ahead or self.is_one_list or self.fields[column].parting or not 1 < width <= 200:
            return None
        some = itertools.islice(leaves(self.name, [self.channel.peek(LOOK)], lambda: True, one_by_one=True), 20_000)
        seen = [leaf for leaf in some if leaf.path == path]
        places = Keyed(self._sample, self._options, seen, lambda leaf: leaf.place if leaf.path == path else None)
        places.unit, places.is_one_list = "place", True
        names = next((each.cells for each in self.fields if each.name == "columns" and len(each.cells) == width), [])
        for at, field in enumerate(places.fields):  # pandas may write a table's headings apart from its rows
            field.name = names[at] if at < len(names) else ""
        return places

    def label(self, column: int) -> str:
        return super().label(column) if self.is_one_list else quoted(self.fields[column].name)

    def describe(self, columns: Sequence[int], spelling: str) -> tuple[str, dict[str, Any]]:
        keys = [self.fields[column].name for column in columns] * (not self.is_one_list)
        which = f"{self.which(columns)} of each list" if self.is_one_list else f"the {self.which(columns)}"
        which = which if any(keys) or self.is_one_list else "the values"
        form = "JSON" if b'"' in self._sample.start[:200] else "printed data"
        return f"Read {which} of the {form} as {spelling}.", {"format": "json", **({"keys": keys} if any(keys) else {})}

    def _leaves(self, columns: Sequence[int], is_quick: bool) -> Iterator[tuple[int, Leaf]]:
        """With the place of its field among `columns`. Records that lack the first of them are counted."""
        channel, wanted = self.channel, {self._ids[column]: at for at, column in enumerate(columns)}
        first = next((leaf for leaf in self._seen[self._ids[columns[0]]] if leaf.path != leaf.parent_path), None)
        uniform = uniform_lines(self._sample.start, first.path) if first and is_quick else None
        lacking = Omissions(channel, "record", f" without the key {quoted(first.path if first else '')}")
        record, line = 0, 0  # `line` is that of a record that has not shown the key yet
        pieces = iter(lambda: channel.read(PIECE), b"")
        for leaf in leaves(self.name, pieces, lambda: channel.cut, self.is_one_list, uniform):
            if first and leaf.parent_path == first.parent_path and leaf.key:
                if leaf.parent > record:
                    if line:
                        lacking.add(line)
                    record, line = leaf.parent, leaf.line
                line = 0 if leaf.path == first.path else line
            if (at := wanted.get(self._route(leaf))) is not None:
                yield at, leaf
        if line and not channel.cut:
            lacking.add(line)

    def read(self, columns: Sequence[int]) -> Iterator[Cells]:
        """Several keys come in the order of the text."""
        if self._ahead:
            yield from self._ahead
            return
        held: list[Leaf] = []
        size = 0
        for _, leaf in self._leaves(columns, len(columns) == 1):
            held.append(leaf)
            if (size := size + len(leaf.text) + 1) > 2 * FIRST_LOOK:
                yield _cells(held)
                held, size = [], 0
        yield _cells(held)

    def read_aligned(self, columns: Sequence[int]) -> Iterator[Cells]:
        rows: Iterator[list[Any]]  # each has its cells, and then its line
        if self.fields[columns[0]].key_of is not None:
            rows = ([(leaf.key or "").encode(), leaf.text, leaf.line] for _, leaf in self._leaves(columns[1:], False))
        elif self.complete and len({len(self.fields[column].cells) for column in columns}) == 1:  # arrays side by side
            cells = zip(*(map(str.encode, self.fields[column].cells) for column in columns), strict=True)
            lines = itertools.chain(self.lines, itertools.repeat(self.lines[-1]))
            rows = ([*row, line] for row, line in zip(cells, lines, strict=False))
        else:
            rows = self._records(columns)
        while some := list(itertools.islice(rows, MOST_LISTED)):
            yield Cells.of([cell for row in some for cell in row[:-1]], [row[-1] for row in some for _ in columns])

    def _records(self, columns: Sequence[int]) -> Iterator[list[Any]]:
        row: dict[int, bytes] = {}
        for at, leaf in self._leaves(columns, False):
            if at in row or (leaf.key is None and not self.is_one_list):
                self.refuse(leaf.line, f"each record must have one value for each of the {self.which(columns)}.")
            row[at] = leaf.text
            if len(row) == len(columns):
                yield [*(row.pop(each) for each in range(len(columns))), leaf.line]


def _cells(found: list[Leaf]) -> Cells:
    cells = Cells.of([leaf.text or b"null" for leaf in found], [leaf.line for leaf in found])
    return cells if all(leaf.is_string for leaf in found) else spread(cells, " \t\r\n,")


def keyed(sample: Sample, options: ReadOptions) -> Records | None:
    if not (opening := _KEYED.match(sample.start)):
        if options.format == "json" and not sample.start.startswith(b"["):
            raise InputError(f"{sample.name} does not begin as JSON does, with [ or {{. Leave out --format.")
        return None
    if (line := min(sample.lines)) > 1 or opening["name"]:
        sample = sample.blanked(
            sample.offset(line) + sample.raw[line - 1].find(sample.start[:1]) + len(opening["name"] or b"")
        )
    seen = list(leaves(sample.name, [sample.channel.peek(LOOK)], is_cut=lambda: True))
    maps = _mappings(seen)
    records = Keyed(sample, options, seen, lambda leaf: leaf.parent_path if leaf.parent_path in maps else leaf.path)
    if sample.start.startswith(b"Counter("):
        records.fields[0].heading = "count"
    wanted = str(options.column or "all").casefold()
    is_seen = any(f".{field.name}".casefold().endswith(f".{wanted}") for field in records.fields)
    if not is_seen and not records.complete and not re.search(r",|^\d+$|^all$", wanted):
        records.seek(str(options.column))
    return records


def _mappings(seen: list[Leaf]) -> set[str]:
    """The paths of objects whose keys name their numbers, and are no fields of records nor facts beside a long list."""
    members, lengths = defaultdict(list), Counter[str]()
    for leaf in seen:
        lengths[leaf.path] += 1 if leaf.is_string else len(leaf.text.split(b","))
        if leaf.key is not None:
            members[leaf.parent_path].append(leaf)
    longest = max(lengths.values(), default=0)
    return {
        path
        for path, each in members.items()
        if all(is_decimal(decoded(leaf.text)) for leaf in each)
        and len({leaf.key for leaf in each}) == len(each) > max(1, longest / 2 if longest > 2 else 0)
        and not any(other.startswith(f"{path}." * bool(path)) for other in members if other != path)
        and not all(is_numbering(leaf.key or " ") for leaf in each)
    }
