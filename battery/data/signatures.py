"""Files that say what they are in their first bytes, and that are named but not read.

Random bytes match one less than once in 10^8 times.
"""

import re
import zlib

_SAVE = "Save the values as raw words, text, CSV, JSON, xlsx or .npy."
_PIXELS = "Save its pixels alone, as numpy.save('pixels.npy', PIL.Image.open(FILE)) does."
_SOUND = "Convert it to WAV."
_RUN = "To run it, use --command."
_UNPACK = "Unpack it first."
_GAP = rb"(?:\s|#[^\n]*+\n)++"
# A list of rolls may be headed P1 too. So a header with a number to a line needs bytes after it, or a usual maximum.
_NETPBM = b"|".join(
    [
        rb"P[1-6]%s\d++[ \t]++\d++\s*?\n" % _GAP,
        rb"P[1-6](?:%s\d++){2}%s(?:255|65535)\s" % (_GAP, _GAP),
        rb"P[4-6](?:%s\d++){2,3}\s.{0,64}?[^\s\d]" % _GAP,
        rb"P1(?:%s\d{2,}+){2}%s[01\s]{64}" % (_GAP, _GAP),
        rb"P7%s(?:WIDTH|HEIGHT|DEPTH|MAXVAL|TUPLTYPE)\s" % _GAP,
        rb"P[Ff]\s\d++\s++\d++\s++-?\d",
    ]
)
_CONTAINERS = (
    (rb"\x93NUMPY", "a NumPy .npy file of an unknown version", _SAVE),
    (rb".{257}ustar", "a tar archive", _UNPACK),
    (rb"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "an .xls or password-protected workbook", "Save it as xlsx or CSV."),
    (
        rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18\x04\x00",
        "a zstd archive",
        "Pipe it in: zstd -dc FILE | rng-battery ...",
    ),
    (rb"\x04\x22\x4d\x18", "an lz4 archive", "Pipe it in: lz4 -dc FILE | rng-battery ..."),
    (rb"\x5d\x00\x00..\xff{8}", "an lzma archive", "Pipe it in: xz -dc FILE | rng-battery ..."),
    (rb"LZIP\x01", "an lzip archive", _UNPACK),
    (rb"7z\xbc\xaf\x27\x1c", "a 7z archive", _UNPACK),
    (rb"Rar!\x1a\x07", "a RAR archive", _UNPACK),
    (rb"\x89HDF\r\n", "an HDF5 file", _SAVE),
    (rb"CDF[\x01\x02\x05]\x00", "a NetCDF file", _SAVE),
    (rb"SIMPLE  = ", "a FITS file", _SAVE),
    (rb"PAR1\x15", "a Parquet file", _SAVE),
    (rb"ARROW1", "an Arrow file", _SAVE),
    (rb"MATLAB [57]\.", "a MATLAB file", _SAVE),
    (rb"SQLite format 3", "an SQLite database", _SAVE),
    (rb"X\n\x00\x00\x00|RDX[23]\n", "an R data file", _SAVE),
    (rb"\x80[\x04\x05]\x95....\x00{4}|\x80[\x02\x03]([\]}]q\x00|cnumpy)", "a Python pickle", _SAVE),
    (rb"\xd4\xc3\xb2\xa1|\x0a\x0d\x0d\x0a....\x4d\x3c", "a packet capture", _SAVE),
    (rb"%PDF-", "a PDF document", _SAVE),
    (rb"\{\\rtf1", "an RTF document", "Save it as plain text."),
    (rb"(\xef\xbb\xbf)?\s*<(\?xml|(?i:!doctype|html))", "an XML or HTML document", _SAVE),
    (rb"\x89PNG\r\n", "a PNG image", _PIXELS),
    (rb"BM....\x00{4}....[\x0c\x28\x34\x38\x40\x6c\x7c]\x00{3}", "a BMP image", _PIXELS),
    (rb"\xff\xd8\xff[\xe0-\xe2\xee\xdb\xfe]", "a JPEG image", _PIXELS),
    (rb"GIF8[79]a", "a GIF image", _PIXELS),
    (rb"II[*+]\x00|MM\x00[*+]", "a TIFF image", _PIXELS),
    (rb"RIFF....WEBP", "a WebP image", _PIXELS),
    (_NETPBM, "a Netpbm image", _PIXELS),
    (rb"\0\0\0\x0cjP  |\xff\x4f\xff\x51", "a JPEG 2000 image", _PIXELS),
    (rb"\0\0[\x02\x03\x0a\x0b]\0{9}....[\x08\x18\x20]", "a TGA image", _PIXELS),
    (rb"\0\0\x01\0[\x01-\x10]\0..\0\0[\0\x01]\0[\x08\x18\x20]\0", "an icon", _PIXELS),
    (
        rb"\x0a\x05\x01\x08\0{4}|\x01\xda[\0\x01][\x01\x02]\0[\x01-\x03]|DDS \x7c\0|qoif\0|8BPS\0\x01|v/1\x01\x02",
        "an image",
        _PIXELS,
    ),
    (rb".{128}DICM", "a DICOM image", _SAVE),
    (rb":(02000004|[12]0[0-9A-F]{4}00)[0-9A-F]{6,66}\r?\n:", "Intel HEX", "Convert it: objcopy -I ihex -O binary."),
    (rb"caff\0\x01|riff\x2e\x91", "CAF or Wave64 sound", _SOUND),
    (rb"fLaC", "FLAC sound", _SOUND),
    (rb"OggS\x00", "Ogg sound", _SOUND),
    (rb"ID3[\x02-\x04]\x00", "MP3 sound", _SOUND),
    (rb"FORM....AIF[FC]", "AIFF sound", _SOUND),
    (rb"\.snd\x00", "AU sound", _SOUND),
    (rb"\x00\x00..ftyp|RIFF....AVI |\x1a\x45\xdf\xa3", "a video or other media file", _SAVE),
    (rb"\x7fELF|\xcf\xfa\xed\xfe|MZ\x90\x00", "a program", _RUN),
    (rb"#!/(bin|usr)/", "a script", _RUN),
)


def container_of(head: bytes) -> str | None:
    """What the file is, as the end of a sentence, and then what to do about it."""
    found = (f"{name}. {remedy}" for signature, name, remedy in _CONTAINERS if re.match(signature, head, re.DOTALL))
    if _is_compress(head):
        return "a compress (.Z) archive. Pipe it in: gzip -dc FILE | rng-battery ..."
    return next(found, f"a zlib stream. {_UNPACK}" if _is_zlib(head) else None)


def _is_compress(head: bytes) -> bool:
    """Its signature is short too, but each of its first 9-bit codes is a byte or stands for an earlier string."""
    if not re.match(rb"\x1f\x9d[\x09-\x10\x89-\x90].{18}", head, re.DOTALL):
        return False
    codes = int.from_bytes(head[3:21], "little")
    return all((codes >> 9 * place) & 511 <= 256 + place for place in range(16))


def _is_zlib(head: bytes) -> bool:
    """Its signature is too short to tell by, but random bytes do not go on to unpack."""
    try:
        return len(head) >= 256 and head[0] == 0x78 and len(zlib.decompressobj().decompress(head, 2**20)) >= 200
    except zlib.error:
        return False
