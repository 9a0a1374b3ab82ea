"""Files that say what they are in their first bytes. Random bytes match one less than once in 10^8 times."""

NPY, ZIP = b"\x93NUMPY", b"PK\x03\x04"
_CONTAINERS = {
    NPY: "a NumPy .npy file",
    ZIP: "a zip archive or xlsx workbook",
    b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1": "an .xls or password-protected workbook",
    b"\x28\xb5\x2f\xfd": "a zstd archive",
    b"\x04\x22\x4d\x18": "an lz4 archive",
    b"7z\xbc\xaf\x27\x1c": "a 7z archive",
    b"Rar!\x1a\x07": "a RAR archive",
    b"\x89HDF\r\n": "an HDF5 file",
    b"PAR1\x15": "a Parquet file",
    b"ARROW1": "an Arrow file",
    b"MATLAB 5.0": "a MATLAB file",
    b"SQLite format 3": "an SQLite database",
    b"X\n\x00\x00\x00": "an R data file",
    b"RDX3\n": "an R data file",
    b"%PDF-": "a PDF document",
    b"\x89PNG\r\n": "a PNG image",
    b"\x7fELF": "a program (to run it, use --command)",
    b"\xcf\xfa\xed\xfe": "a program (to run it, use --command)",
    b"MZ\x90\x00": "a program (to run it, use --command)",
    b"#!/bin/": "a script (to run it, use --command)",
    b"#!/usr/": "a script (to run it, use --command)",
}


def container_of(head: bytes) -> str | None:
    if head[257:262] == b"ustar":
        return "a tar archive"
    if head[:3] in (b"\x80\x04\x95", b"\x80\x05\x95") and head[7:11] == bytes(4):
        return "a Python pickle"
    return next((name for signature, name in _CONTAINERS.items() if head.startswith(signature)), None)
