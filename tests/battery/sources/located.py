"""What the readers give, under no claim."""

from types import SimpleNamespace

from battery.data.options import ReadOptions
from battery.data.texts import Texts
from battery.sources.locating import locate


def lines(items):
    return "".join(f"{item}\n" for item in items)


def emptied(data):
    try:
        if isinstance(data, Texts):
            values = [cell.decode() for piece in data.pieces for cell in piece.cells()]
        else:
            values = [value for batch in data for value in batch.values.tolist()]
    finally:
        data.close()
    return SimpleNamespace(values=values, data=data, row=data.row, notes=" ".join(data.notes))


def located(source, **options):
    return emptied(locate(source.encode() if isinstance(source, str) else source, None, ReadOptions(**options)))
