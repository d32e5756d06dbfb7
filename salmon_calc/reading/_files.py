"""From a path to bytes, and from bytes to text."""

import codecs
import os
from pathlib import Path

Source = str | os.PathLike[str]

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}

#: The Windows-1252 character for each byte that is not part of a UTF-8 one.
_WINDOWS = {0xDC00 + b: bytes([b]).decode("cp1252", errors="replace") for b in range(128, 256)}


def file_name(path: Source) -> str:
    """What messages call the file. It leaves out the folder, as reports get sent on."""
    if not isinstance(path, str | os.PathLike):
        raise ValueError(f"data ({path!r}) must be the name of a file")
    return Path(path).name or str(path)


def load(path: Source, limit: int) -> bytes:
    """The file's bytes, if there are some and no more than ``limit``."""
    name = file_name(path)
    try:
        with Path(path).expanduser().open("rb") as file:
            size = os.fstat(file.fileno()).st_size  # A pipe's is 0.
            content = b"" if size > limit else file.read(size or limit + 1)
    except OSError as error:
        raise ValueError(f"{path}: cannot be read ({error.strerror})") from None
    if max(size, len(content)) > limit:
        raise ValueError(f"{name}: the file is larger than the limit of {limit:,} bytes")
    if not content.strip():
        raise ValueError(f"{name}: the file is empty")
    return content


def _marked_encoding(content: bytes) -> str | None:
    """What a byte-order mark says, or the zero bytes of UTF-16 that lacks one."""
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    start = content[:2000]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def decode(name: str, content: bytes, encoding: str | None = None) -> tuple[str, list[str]]:
    """The text, with every line ending in a newline, and a note if its encoding is a guess."""
    known, notes = encoding or _marked_encoding(content), []
    try:
        text = content.decode(known or "utf-8")
    except (LookupError, TypeError):
        raise ValueError(f"encoding ({encoding!r}) is unknown; try cp1252 or utf-16") from None
    except UnicodeError:
        if known:
            raise ValueError(f"{name}: the file is not valid {known} text") from None
        text = content.decode("utf-8", errors="surrogateescape").translate(_WINDOWS)
        notes.append(
            "The file is not UTF-8, and was read as Windows-1252. The counts are unaffected; "
            "if a label looks wrong, give the encoding option."
        )
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    if "\x00" in text:
        raise ValueError(f"{name}: the file is not text; save it as CSV, TSV or xlsx")
    for ending in ("\r\r\n", "\r\n", "\r"):
        text = text.replace(ending, "\n")
    return text, notes
