"""A sheet of an xlsx workbook as tab-separated text, so that one reader serves every table. Row n is line n."""

import contextlib
import itertools
import re
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from typing import IO, TYPE_CHECKING, Any

from battery.data.numbers import Numbers
from battery.data.options import RAW_FORMATS, ReadOptions
from battery.data.wording import listed, quoted
from battery.errors import InputError
from battery.sources.channels.channel import Channel
from battery.sources.channels.converted import ConvertedChannel
from battery.sources.words import Words
from rng_battery_quiet import silence

if TYPE_CHECKING:
    from battery.sources.syntax.records import Records

MOST_SHARED_BYTES = 2**28  # of strings and styles, which openpyxl loads whole
MOST_ROWS = 2**20  # Excel's own limit
ROWS_SEARCHED = 1000


def read_workbook(
    channel: Channel, file: IO[bytes], archive: zipfile.ZipFile, options: ReadOptions
) -> "Words | Numbers | Records":
    from battery.sources.text import read_text

    if options.format in (*RAW_FORMATS, "npy", "wav"):
        raise InputError(f"{channel.name} is an xlsx workbook, and not {options.format}: leave out --format.")
    if sum(each.file_size for each in archive.infolist() if "worksheets/" not in each.filename) > MOST_SHARED_BYTES:
        limit = f"{MOST_SHARED_BYTES >> 20} MiB"
        raise InputError(f"{channel.name} holds over {limit} besides its sheets: save the sheet as CSV.")
    channel.info["format"] = "xlsx"
    text = ConvertedChannel(channel, _lines(channel, file, options.sheet))
    return read_text(
        text, replace(options, format=None if options.format == "xlsx" else options.format, encoding="utf-8")
    )


def _lines(channel: Channel, file: IO[bytes], wanted: str | None) -> Iterator[bytes]:
    import openpyxl

    try:
        with silence():
            book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
        with contextlib.closing(book):
            sheet = _choose_sheet(channel.name, book.worksheets, wanted)
            channel.notes.append(f"Read the sheet {quoted(sheet.title)} of the workbook.")
            channel.info["sheet"] = sheet.title
            for number, row in enumerate(_rows(sheet)):
                if number == MOST_ROWS:
                    raise InputError(f"{channel.name} has more than the {MOST_ROWS:,} rows that a sheet may have.")
                yield "\t".join(map(_cell, row)).encode(errors="replace") + b"\n"
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its XML and zip readers raise
        raise InputError(f"{channel.name} is no readable xlsx workbook ({error}): save it again, or as CSV.") from None


def _choose_sheet(name: str, sheets: list[Any], wanted: str | None) -> Any:
    titles = listed([quoted(sheet.title) for sheet in sheets])
    if wanted is not None:
        for sheet in sheets:
            if sheet.title.casefold() == str(wanted).casefold():
                return sheet
        raise InputError(f"{name} has no sheet {quoted(str(wanted))}; --sheet takes {titles}.")
    filled = [sheet for sheet in sheets if _has_numbers(sheet)]
    filled = filled or [sheet for sheet in sheets if any(map(any, itertools.islice(_rows(sheet), 1, ROWS_SEARCHED)))]
    if len(filled) > 1:
        raise InputError(f"{name} has values on several sheets: choose from {titles} with --sheet.")
    if not filled:
        raise InputError(
            f"{name} holds no numbers. If its cells are formulas, open and save it in a spreadsheet first."
        )
    return filled[0]


def _has_numbers(sheet: Any) -> bool:
    cells = itertools.chain.from_iterable(itertools.islice(_rows(sheet), ROWS_SEARCHED))
    return any(re.fullmatch(r'"?[-+.,\s]*\d[-+.,\da-fx]*"?', _cell(cell), re.IGNORECASE) for cell in cells)


def _rows(sheet: Any) -> Iterator[tuple]:
    sheet.reset_dimensions()  # some writers state them wrongly
    return sheet.iter_rows(values_only=True)


def _cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, int | float):
        return repr(value)
    text = re.sub(r'[\t\r\n"]', " ", str(value)).strip()
    return f'"{text}"' if text else ""
