"""A sheet of an xlsx workbook as tab-separated text, so that one reader serves every table. Row n is line n."""

import contextlib
import itertools
import re
import tempfile
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from battery.errors import InputError
from battery.sources.channels.channel import Channel
from battery.sources.channels.converted import PIECE, ConvertedChannel
from battery.sources.wording import listed, quoted

MOST_SHARED_BYTES = 2**28  # of strings and styles, which openpyxl loads whole
MOST_ROWS = 2**20  # Excel's own limit
ROWS_SEARCHED = 1000


def sheet_as_text(channel: Channel, wanted: str | None) -> Channel:
    return ConvertedChannel(channel, _lines(channel, wanted))


def _lines(channel: Channel, wanted: str | None) -> Iterator[bytes]:
    import openpyxl

    try:
        with tempfile.TemporaryFile() as copy:  # a zip archive is read from its end, which a pipe cannot do
            while piece := channel.read(PIECE):
                copy.write(piece)
            _check_archive(channel.name, zipfile.ZipFile(copy))
            with warnings.catch_warnings(action="ignore"):
                book = openpyxl.load_workbook(copy, read_only=True, data_only=True, keep_links=False)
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


def _check_archive(name: str, archive: zipfile.ZipFile) -> None:
    if not any(member.startswith("xl/") for member in archive.namelist()):
        raise InputError(
            f"{name} is a zip archive but no xlsx workbook. Unpack it; or save an .npz array as .npy, an .ods as CSV."
        )
    if (
        sum(member.file_size for member in archive.infolist() if "worksheets/" not in member.filename)
        > MOST_SHARED_BYTES
    ):
        raise InputError(f"{name} holds over {MOST_SHARED_BYTES >> 20} MiB besides its sheets: save the sheet as CSV.")


def _choose_sheet(name: str, sheets: list[Any], wanted: str | None) -> Any:
    titles = listed([quoted(sheet.title) for sheet in sheets])
    if wanted is not None:
        for sheet in sheets:
            if sheet.title.casefold() == str(wanted).casefold():
                return sheet
        raise InputError(f"{name} has no sheet {quoted(str(wanted))}; --sheet takes {titles}.")
    filled = [sheet for sheet in sheets if _has_numbers(sheet)]
    if len(filled) > 1:
        raise InputError(f"{name} has numbers on several sheets: choose from {titles} with --sheet.")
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
