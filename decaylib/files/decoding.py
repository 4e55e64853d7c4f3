"""Turn a file's bytes into text."""

from __future__ import annotations

import codecs
import re

from decaylib.errors import InputError

# UTF-32 comes first, because its mark starts with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_CODE_PAGES = [f"cp{n}" for n in (1252, 1253, 1250, 1251, *range(1254, 1258), 874, 932, 949, 950)]
_CODE_PAGES += ["gb18030"]

_GREEK_HEADER = re.compile(r"(?:^|[,;\t|\"(])\s*([αβδθ])(?:_?i)?\s*(?=$|[,;\t|\"()])", re.MULTILINE)
_FOREIGN_CELL = re.compile(r"[^,;\t|\r\n]{0,30}[^\x00-\x7f][^,;\t|\r\n]{0,30}")
# What other scripts look like when read as Western: runs of accents, or signs inside words.
_NOT_WESTERN = re.compile(r"[À-ÿ]{3}|[a-zÀ-ÿ][¡-¬¯-±³µ-¿ƒ†‡ˆ‰‹›˜]+[a-zÀ-ÿ]|[¡-ÿƒ†‡ˆ‰‹›˜]{4}")


def decode(data: bytes, source: str, encoding: str | None, notes: list[str]) -> str:
    """Decode by the file's own mark, by ``encoding``, as UTF-8, or else by a guess that is noted.

    A wrong guess can garble a name, but not a number: every code page has the same digits.
    """
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    known = marked or encoding or _unmarked_utf16(data)
    if known is None and b"\0" in data:
        raise _not_text(source, data[: data.index(b"\0")].count(b"\n"))
    try:
        text = data.decode(known or "utf-8")
    except UnicodeDecodeError as error:
        if known or _mostly_utf8(data):
            line = data[: error.start].count(b"\n") + 1
            raise InputError(
                f"{source}, line {line}: this is not valid {known or 'utf-8'} text. The file is "
                "damaged, or in another encoding; save it again as UTF-8"
                + ("" if marked else ", or name the encoding with --encoding")
            ) from None
        text = _guess(data, source, notes)
    except (LookupError, ValueError):
        raise InputError(
            f"--encoding {encoding!r} is no text encoding; try utf-8, utf-16 or cp1252"
        ) from None
    if "\0" in text:
        raise _not_text(source, text[: text.index("\0")].count("\n"))
    return text.replace("\ufeff", "").removesuffix("\x1a")


def _not_text(source: str, lines_before: int) -> InputError:
    return InputError(
        f"{source}, line {lines_before + 1}: a zero byte, so this is not text. The file is "
        "damaged, or is not CSV, TSV or xlsx"
    )


def _unmarked_utf16(data: bytes) -> str | None:
    """Digits and delimiters in UTF-16 leave every other byte zero."""
    even, odd = data[:4000:2].count(0), data[1:4000:2].count(0)
    if abs(even - odd) > min(len(data), 4000) / 5:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _mostly_utf8(data: bytes) -> bool:
    text = data.decode("utf-8", "replace")
    broken = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - broken > broken


def _guess(data: bytes, source: str, notes: list[str]) -> str:
    # Whole lines only, so that no two-byte letter is cut; the ASCII ones tell nothing.
    sample = b"\n".join([line for line in data.splitlines() if not line.isascii()][:200])
    readings = {}
    for page in _CODE_PAGES:
        try:
            readings[page] = sample.decode(page)
        except UnicodeDecodeError:
            continue
    try:
        page = _likeliest(readings)
        text = data.decode(page)
    except (UnicodeDecodeError, LookupError):
        raise InputError(
            f"{source} is not UTF-8, and its encoding can't be told. Name it with --encoding, "
            "or save the file as UTF-8"
        ) from None
    examples = _FOREIGN_CELL.findall(readings[page][:100_000])
    notes.append(
        f"{source} is not UTF-8, and was read as {page}"
        + (f", which gives {examples[0].strip()!r}" if examples else "")
        + ". If that looks wrong, name the encoding with --encoding"
    )
    return text


def _likeliest(readings: dict[str, str]) -> str:
    """Prefer a code page that gives the paper's Greek headers, and then the Western one."""
    greek = {page: len(set(_GREEK_HEADER.findall(text))) for page, text in readings.items()}
    if any(greek.values()):
        return max(greek, key=greek.__getitem__)
    if "cp1252" in readings and not _NOT_WESTERN.search(readings["cp1252"]):
        return "cp1252"
    from charset_normalizer import from_bytes

    for page, text in readings.items():
        # Columns of digits would drown the few words.
        words = " ".join(_FOREIGN_CELL.findall(text[:100_000])).encode(page)
        best = from_bytes(words, cp_isolation=list(readings), threshold=0.5).best()
        return best.encoding if best and best.encoding in readings else page
    raise LookupError
