"""Read text as people save it: in any common encoding, with any line ends."""

import codecs
import re
import warnings
from pathlib import Path

from liebig.errors import InputError, LiebigWarning

MAX_BYTES = 1_000_000
MAX_TABLE_BYTES = 5_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = {
    "cp1252": "Western",
    "cp1253": "Greek",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
}
# The start of the notice, by which a warning filter can pick it out.
GUESSED = "The encoding of"


def read_bytes(path: Path, limit: int = MAX_BYTES) -> bytes:
    """Return a file's bytes, or raise `InputError` if it is unreadable or over `limit` bytes."""
    try:
        with path.open("rb") as stream:
            data = stream.read(limit + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
    if len(data) > limit:
        raise InputError(
            f"{path}: is over the limit of {limit / 1e6:g} MB. Check that this is the right file."
        )
    return data


def read_text(path: Path, limit: int = MAX_BYTES) -> str:
    """Return a file's text with Unix line ends, from UTF-8, -16, -32 or a Windows code page.

    No file marks its code page, so that is a guess, and a warning says so.
    """
    data = read_bytes(path, limit)
    encoding = _unicode_form(data)
    if encoding is None:
        _check_unmixed(path, data)
        encoding = _code_page(data)
    try:
        text = data.decode(encoding, "replace" if encoding in _CODE_PAGES else "strict")
    except UnicodeError:
        text = "\0"
    if "\0" in text:
        raise InputError(f"{path}: is not a text file. Save it as plain text, in UTF-8.")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if encoding in _CODE_PAGES:
        warnings.warn(_notice(path, text, encoding), LiebigWarning, stacklevel=2)
    return text


def _unicode_form(data: bytes) -> str | None:
    """Return the Unicode encoding of the bytes, or None if they seem to be in none."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if 4 * data.count(0) > len(data):
        return "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return None
    return "utf-8-sig"


def _check_unmixed(path: Path, data: bytes) -> None:
    """Raise `InputError` if the bytes are UTF-8 apart from a few stray ones.

    Reading such a file in a code page would garble all of its other accented letters.
    """
    text = data.decode("utf-8", "replace")
    strays = text.count("\N{REPLACEMENT CHARACTER}")
    accented = len(text) - len(text.encode("ascii", "ignore")) - strays
    if accented > 2 * strays:
        line = _line(text, text.index("\N{REPLACEMENT CHARACTER}"))
        raise InputError(
            f"{path}, line {line}: has a character that is not UTF-8, unlike the rest. "
            "Type it again, and save the file as UTF-8."
        )


def _line(text: str, index: int) -> int:
    return len(re.findall(r"\r\n?|\n", text[:index])) + 1


def _code_page(data: bytes) -> str:
    """Return the likeliest Windows code page of bytes that are not Unicode."""
    # Whole words of non-ASCII letters are Greek or Cyrillic. Nearly every Greek word has one
    # letter with a stress mark.
    words = re.findall(rb"(?<![A-Za-z\xc0-\xff])[\xc0-\xff]{4,}(?![A-Za-z\xc0-\xff])", data)
    if words:
        stresses = [len(re.findall(rb"[\xdc-\xdf\xfc-\xfe]", word)) for word in words]
        greek = 2 * stresses.count(1) > len(words) and not re.search(rb"[\xd2\xe0\xff]", data)
        return "cp1253" if greek else "cp1251"
    # Greek symbols stand alone, as in θ*y, while accented letters are parts of words.
    letter = rb"[\xc1-\xd6\xd8\xd9\xe1-\xf6\xf8\xf9]"
    in_a_word = rb"[A-Za-z]%b|%b[A-Za-z\xc0-\xff]" % (letter, letter)
    if re.search(letter, data) and not re.search(in_a_word, data):
        return "cp1253"
    from charset_normalizer import from_bytes

    # Short files fit several code pages equally well; a tie goes to the commonest.
    fits = {
        page: match.chaos
        for page in _CODE_PAGES
        for match in from_bytes(data, cp_isolation=[page], threshold=1.0)
    }
    return min(fits, key=fits.__getitem__, default="cp1252")


def _notice(path: Path, text: str, page: str) -> str:
    """Return the warning that a file's code page was guessed.

    It quotes the first doubtful word, since only the user can tell whether that was read correctly.
    """
    first = next(index for index, character in enumerate(text) if not character.isascii())
    before = re.split(r"[\W_]", text[max(0, first - 20) : first])[-1]
    after = re.split(r"[\s,;:_}\]\"']", text[first + 1 : first + 20])[0]
    line = _line(text, first)
    return (
        f"{GUESSED} {path} is a guess: as {_CODE_PAGES[page]} ({page}), line {line} has "
        f"{before + text[first] + after!r}. Save the file as UTF-8 to be sure."
    )
