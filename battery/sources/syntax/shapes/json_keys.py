"""JSON, JSON Lines and printed dictionaries: the values under one key, or an object of counts."""

import itertools
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from battery.data.numbers import Numbers
from battery.data.options import ReadOptions
from battery.data.wording import counted, listed, quoted
from battery.errors import InputError
from battery.sources.channels.converted import PIECE, ConvertedChannel
from battery.sources.column_names import named_columns
from battery.sources.syntax import tallies
from battery.sources.syntax.choosing import choose_named
from battery.sources.syntax.encoding import decoded
from battery.sources.syntax.fields import SPELLING, Fields, usual_length
from battery.sources.syntax.json_leaves import Leaf, Uniform, is_numbering, leaves, uniform_lines
from battery.sources.syntax.lines import FIRST_LOOK, Sample
from battery.sources.syntax.table import is_label
from battery.sources.syntax.thousands import are_in_thousands

_KEYED = re.compile(
    rb"""\s*(\w+\()?[\s\[]*(\{\s*("[^"\n]*"|'[^'\n]*'|\w+)\s*:|\[\s*["'](?![-+]?\d*\.\d|[1-9]\d{0,18}["']))"""
)
_Spelling = Callable[[Leaf], bytes | None]  # what a leaf puts into the list of values


def find(sample: Sample, options: ReadOptions) -> Fields | Numbers | None:
    is_array = sample.start.lstrip().startswith(b"[")
    if is_array and b"{" not in sample.start and (places := _places(sample, "", [], options)):
        return places
    if not _KEYED.match(sample.start):
        if options.format == "json" and not is_array:
            raise InputError(f"{sample.name} does not begin as JSON does, with [ or {{. Leave out --format.")
        return None
    seen = list(leaves(sample.name, [sample.channel.peek(4 * FIRST_LOOK)], is_cut=lambda: True))
    if counts := _counts(sample, seen, options):
        return counts
    columns: dict[str, list[str]] = defaultdict(list)
    for leaf in seen:
        columns[leaf.path] += decoded(_spelled(leaf)).split()
    if len(sample.start) < FIRST_LOOK and (counts := _two_arrays(sample, columns, options)):
        return counts
    wanted = str(options.column)
    is_split = {"columns", "data"} <= set(columns) and wanted not in columns  # as pandas may write a table
    if is_split and (places := _places(sample, "data", columns["columns"], options)):
        return places
    is_unseen = options.column not in (None, "all") and not any(_ends_with(path, wanted) for path in columns)
    if is_unseen and len(sample.channel.peek(4 * FIRST_LOOK)) == 4 * FIRST_LOOK and not re.search(r",|^\d+$", wanted):
        paths = [wanted]  # it may come further on
        fields = _fields(sample, lambda leaf: _spelled(leaf) if _ends_with(leaf.path, wanted) else None, paths)
        if not fields.cells:
            raise InputError(f"{sample.name} has no key {quoted(wanted)}. It has {listed(list(map(quoted, columns)))}.")
        return fields
    paths = sorted(choose_named(sample.name, "key", columns, options), key=list(columns).index)
    if len(paths) == 1 and (places := _places(sample, paths[0], [], replace(options, column=None))):
        return places
    uniform = uniform_lines(sample.start, paths[0]) if len(paths) == 1 else None
    in_thousands = are_in_thousands(leaf.text for leaf in seen if leaf.is_string and leaf.path in paths)
    spelling, at_end = _under(sample, paths, seen, in_thousands)
    fields = _fields(sample, spelling, paths, uniform=uniform, at_end=at_end)
    fields.row = sum(_to_a_record((leaf for leaf in seen if leaf.path == path), in_thousands) for path in paths)
    fields.headings = (_last_key(paths[0]),)
    if len(paths) == 1 and len(sample.start) < FIRST_LOOK:
        keys = [leaf.key for leaf in seen if leaf.path == paths[0] and leaf.key and is_numbering(leaf.key)]
        if keys:
            tallies.number_them(fields, "")
    return fields


def _under(
    sample: Sample, paths: list[str], seen: list[Leaf], in_thousands: bool
) -> tuple[_Spelling, Callable[[], None]]:
    """The values of those keys, and what to call at the end. Records that lack the first are counted in a note."""
    first = next((leaf for leaf in seen if leaf.path == paths[0] and leaf.key and not _is_map(leaf)), None)
    notes, lacking, record, note = sample.channel.notes, 0, 0, ""

    def end_record() -> None:
        nonlocal lacking, note
        if record < 0:
            lacking, old = lacking + 1, note
            note = f"Passed over {counted(lacking, 'record')} without the key {quoted(paths[0])}."
            notes[:] = [*(each for each in notes if each != old), note]

    def spelling(leaf: Leaf) -> bytes | None:
        nonlocal record
        if first and leaf.parent_path == first.parent_path and leaf.key:
            if leaf.parent > abs(record):  # a new one; `record` is negative until it has shown the key
                end_record()
                record = -leaf.parent
            record = abs(record) if leaf.path == first.path else record
        return _spelled(leaf, in_thousands) if leaf.path in paths else None

    return spelling, end_record


def _last_key(path: str) -> str:
    return path.rpartition(".")[2]


def _two_arrays(sample: Sample, columns: dict[str, list[str]], options: ReadOptions) -> Numbers | None:
    """One of faces and one of their counts."""
    faces = [path for path in columns if tallies.FACES.fullmatch(_last_key(path)) or _last_key(path) == "labels"]
    counts = [path for path in columns if tallies.COUNTS.fullmatch(_last_key(path)) and len(columns[path]) > 1]
    if len(faces) != 1 or len(counts) != 1 or options.notation or len(columns[faces[0]]) != len(columns[counts[0]]):
        return None
    if options.column is not None and not _ends_with(counts[0], str(options.column)):
        return None
    if not tallies.is_tally(_last_key(faces[0]), "count", columns[faces[0]], columns[counts[0]]):
        return None
    note = f"Read the keys {quoted(faces[0])} and {quoted(counts[0])} of the JSON as {SPELLING}."
    pieces = tallies.side_by_side(columns[faces[0]], columns[counts[0]], 1)
    return tallies.read_tally(Fields(sample.channel, [], [note], {"format": "json"}, cut_pieces=pieces), options)


def _ends_with(path: str, wanted: str) -> bool:
    return f".{path}".casefold().endswith(f".{wanted}".casefold())


def _spelled(leaf: Leaf, in_thousands: bool = False) -> bytes:
    if not leaf.is_string:
        return leaf.text.replace(b",", b" ")
    if not in_thousands and re.fullmatch(rb"[\da-fA-F ]+|\d+(, ?\d+){2,}", leaf.text):
        return leaf.text.replace(b",", b" ")  # several values, or a string in groups
    return re.sub(rb"[\s;|\"'()\[\]{}#]", b"_", leaf.text) or b"null"


def _to_a_record(seen: Iterable[Leaf], in_thousands: bool) -> int:
    lengths: Counter[int] = Counter()
    for leaf in seen:
        lengths[leaf.parent] += len(_spelled(leaf, in_thousands).split())
    return usual_length(lengths.values())


def _fields(
    sample: Sample,
    spelling: _Spelling,
    paths: list[str],
    one_by_one: bool = False,
    uniform: Uniform | None = None,
    at_end: Callable[[], None] = lambda: None,
) -> Fields:
    source = sample.channel
    found = leaves(sample.name, iter(lambda: source.read(PIECE), b""), lambda: source.cut, one_by_one, uniform)
    keys = f"the key{'s' * (len(paths) > 1)} {listed([quoted(path) for path in paths])}" if any(paths) else "the values"
    info = {"format": "json", **({"keys": paths} if any(paths) else {})}
    return Fields.listed(
        ConvertedChannel(source, _as_list(found, spelling, at_end)), [f"Read {keys} of the JSON as {SPELLING}."], info
    )


def _as_list(found: Iterator[Leaf], spelling: _Spelling, at_end: Callable[[], None]) -> Iterator[bytes]:
    """Each value stays on its line."""
    parts: list[bytes] = []
    line, size = 1, 0
    for leaf in found:
        if (text := spelling(leaf)) is not None:
            for blank in range(line, leaf.line - PIECE, PIECE):
                yield b"".join(parts) + b"\n" * PIECE
                line, parts = blank + PIECE, []
            parts += [b"\n" * (leaf.line - line), text, b"" if leaf.goes_on else b" "]
            size += len(text) + 1 + leaf.line - line
            line = leaf.line + text.count(b"\n")
        if size > FIRST_LOOK:
            yield b"".join(parts)
            parts, size = [], 0
    at_end()
    yield b"".join(parts)


def _places(sample: Sample, path: str, names: list[str], options: ReadOptions) -> Fields | None:
    """Lists within a list are the rows of a table, of which some places may only count or time the rows."""
    if not (rows := _inner_lists(sample, path)):
        return None
    width, cells = len(rows[0]), list(map(list, zip(*rows, strict=True)))
    # A place that seldom changes is a stuck one, and is to be tested.
    columns = [place for place, each in enumerate(cells) if 2 * len(set(each)) < len(each) or not is_label(each)]
    if options.column not in (None, "all"):
        if not (columns := sorted(named_columns(options.column or "", names, width) or [])):
            raise InputError(f"{sample.name} has no column {quoted(str(options.column))}: they run from 1 to {width}.")
    elif not 0 < len(columns) < width or options.format == "tally" or (len(rows) < 12 and width > 2):
        return None
    fields = _fields(
        sample, lambda leaf: _spelled(leaf) if leaf.path == path and leaf.place in columns else None, [path], True
    )
    where = f" under {quoted(path)}" if path else ""
    fields.notes = [f"Read place {listed([str(column + 1) for column in columns])} of each list{where} as {SPELLING}."]
    fields.row = len(columns)
    if width == 2 and options.column is None and len(sample.start) < FIRST_LOOK:
        tallies.number_them(fields, "")
    return fields


def _inner_lists(sample: Sample, path: str) -> list[list[str]]:
    """The first lists under that key, if they are several and of one length."""
    if not re.search(rb"[\])],?\s*[\[(]", sample.start):
        return []
    found = leaves(sample.name, [sample.start], is_cut=lambda: True, one_by_one=True)
    try:
        within = [leaf for leaf in itertools.islice(found, 20_000) if leaf.path == path and leaf.key is None]
    except InputError:  # as NumPy and R print them, which is no JSON
        return []
    rows = [[decoded(leaf.text) for leaf in row] for _, row in itertools.groupby(within, lambda leaf: leaf.parent)]
    width = usual_length(map(len, rows))
    return [row for row in rows if len(row) == width > 1]


def _counts(sample: Sample, seen: list[Leaf], options: ReadOptions) -> Numbers | None:
    """An object that maps faces to counts, or records that each have a face and a count."""
    if options.notation not in (None, "bits", "hex") or options.format == "lottery":
        return None
    objects: dict[str, list[Leaf]] = defaultdict(list)
    for leaf in seen:
        if leaf.key is not None:
            objects[leaf.parent_path].append(leaf)
    wanted = None if options.column in (None, "all") else str(options.column)
    found: dict[str, _Spelling] = {}
    for path, members in objects.items():
        if (count := _count_key(members, options)) and (wanted is None or _ends_with(count[1], wanted)):
            found[count[1]] = lambda leaf, pair=count: _face(leaf.text) if leaf.path in pair else None  # type: ignore[misc]
        elif _maps_to_counts(path, members, options) and (wanted is None or _ends_with(path, wanted)):
            found[path] = lambda leaf, path=path: (  # type: ignore[misc]
                _face((leaf.key or "").encode()) + b" " + _face(leaf.text)
                if leaf.key and leaf.parent_path == path
                else None
            )
    if len(found) > 1:
        raise InputError(
            f"{sample.name} has counts under {listed(list(map(quoted, found)))}: choose one with --column."
        )
    if not found:
        return None
    ((path, spelling),) = found.items()
    fields = _fields(sample, spelling, [path])
    first = next(leaf for leaf in seen if spelling(leaf) is not None)
    return tallies.read_tally(
        fields, options, count_first=first.path == path != first.parent_path and not _is_map(first)
    )


def _is_map(leaf: Leaf) -> bool:
    return bool(leaf.key) and leaf.path == leaf.parent_path


def _face(text: bytes) -> bytes:
    return text.replace(b" ", b"") if re.fullmatch(rb"[01 ]+", text) else re.sub(rb"[\s;|\"'()\[\]{}#%]", b"_", text)


def _count_key(members: list[Leaf], options: ReadOptions) -> tuple[str, str] | None:
    """The paths of the face and the count, if the objects are the rows of a tally."""
    columns: dict[Leaf, list[str]] = {}
    for _, group in itertools.groupby(sorted(members, key=lambda leaf: leaf.path), lambda leaf: leaf.path):
        first, *rest = group
        columns[first] = [decoded(leaf.text) for leaf in (first, *rest)]
    if not 1 < len(columns) < 9:
        return None
    for face, count in itertools.permutations(columns, 2):
        faces, counts = columns[face], columns[count]
        is_pair = tallies.FACES.fullmatch(face.key or "") or len(columns) == 2
        if not is_pair or not 1 < len(faces) == len(counts) or not tallies.COUNTS.fullmatch(count.key or ""):
            continue
        if options.format == "tally" or tallies.is_tally(face.key or "", count.key or "", faces, counts):
            return face.path, count.path
    return None


def _maps_to_counts(path: str, members: list[Leaf], options: ReadOptions) -> bool:
    keys, counts = [leaf.key or "" for leaf in members], [decoded(leaf.text) for leaf in members]
    if not all(count.isdigit() for count in counts):
        return False
    are_numerals = all(map(_is_map, members))
    if tallies.COUNTS.fullmatch(_last_key(path)) and (len(keys) > 1 or are_numerals):
        return True
    if options.format == "tally":
        return are_numerals or not path or options.column is not None
    if len(set(keys)) < len(keys):  # the counts of several experiments, which add up
        return all(re.fullmatch(r"[01 ]{2,}", key) for key in keys)
    if not are_numerals:
        return not path and tallies.are_faces(keys, counts)
    # pandas writes a column as an object too, under the numbers of its rows.
    are_rows = all(re.fullmatch(r"0|[1-9][0-9]*", key) for key in keys) and len(keys) > 2
    return not are_rows or (keys[0] != "0" and tallies.look_like_counts(counts))
