"""Bytes to text: the one place that knows about encodings."""

import codecs
import re
import unicodedata

from twin.base.errors import InputError, Problem
from twin.tables.report import ReadingReport

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_LEGACY = "Windows-1252"
_UTF8_LETTER = re.compile(rb"[\xc3-\xc5][\x80-\xbf]")
_NOT_WESTERN = re.compile(r"(?=[^\x00-\x7f]{4})(.)(?!\1{3})[^\x00-\x7f]+")
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060]")
_PADDING = re.compile(r'(?<!\0)\0++(?= *+[,;\t|"\r\n])')  # of a PLC's text of fixed length
_SAVE_AGAIN = "save it as UTF-8, or name its encoding (--encoding)"


def decode(data: bytes, file: str, encoding: str | None, report: ReadingReport) -> str:
    """A file's text. One that is not Unicode is read in `encoding`, or else as Windows-1252."""
    unicode = _marked_encoding(data)
    try:
        text = data.decode(unicode or "utf-8")
    except UnicodeDecodeError as error:
        if unicode or (encoding is None and _UTF8_LETTER.search(data)):
            cause = f"this is not {unicode or 'utf-8'} like the rest of the file: {_SAVE_AGAIN}"
            raise InputError(Problem(cause, file, _row_of(error))) from None
        text = _decode_legacy(data, file, encoding, report)
    text = text.rstrip("\x00\x1a")  # padding, and the end mark of DOS
    if "\x00" in text:
        text = _PADDING.sub("", text)
    if "\x00" in text:
        row = text.count("\n", 0, text.index("\x00")) + 1
        raise InputError(Problem("this is not text: it holds a zero byte", file, row))
    return text if text.isascii() else unicodedata.normalize("NFC", _INVISIBLE.sub("", text))


def _marked_encoding(data: bytes) -> str | None:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    head = data[:200]
    for name, high, low in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
        if head[high::2].count(0) > len(head) // 4 and 0 not in head[low::2]:
            return name
    return None


def _decode_legacy(data: bytes, file: str, encoding: str | None, report: ReadingReport) -> str:
    try:
        text = data.decode(encoding or _LEGACY)
    except UnicodeDecodeError as error:
        cause = f"this is neither UTF-8 nor {encoding or _LEGACY} text: {_SAVE_AGAIN}"
        raise InputError(Problem(cause, file, _row_of(error))) from None
    except (LookupError, ValueError):
        raise InputError(f"there is no encoding {encoding!r}: try cp1250 or shift_jis") from None
    if encoding is None and (run := _NOT_WESTERN.search(text)):
        cause = f"this is neither UTF-8 nor {_LEGACY} text: {_SAVE_AGAIN}"
        raise InputError(Problem(cause, file, text.count("\n", 0, run.start()) + 1, value=run[0]))
    if encoding is None and (letter := re.search(r"[^\x00-\x7f]", text)):
        around = text[max(0, letter.start() - 20) : letter.end() + 20]
        word = next(each for each in re.split(r'[ \t\r\n,;|"]', around) if not each.isascii())
        report.warnings.append(
            f"{file} is not UTF-8 and was read as {_LEGACY}. If {word!r} looks wrong, "
            f"{_SAVE_AGAIN}."
        )
    return text


def _row_of(error: UnicodeDecodeError) -> int:
    return error.object.count(b"\n", 0, error.start) + 1
