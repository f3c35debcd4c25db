"""Convert mathematics that was pasted from a paper into what one would type."""

import re
import unicodedata

GREEK = {
    letter: unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
    for letter in "αβγδεζηθικλμνξπρστυφχψω"
}
GREEK |= {letter: GREEK[letter.lower()].title() for letter in "ΓΔΘΛΞΠΣΦΨΩ"}
_TYPESET = str.maketrans(
    GREEK
    | dict.fromkeys("−–—‐", "-")
    | dict.fromkeys("×·⋅∗", "*")
    | dict.fromkeys("÷⁄∕", "/")
    | dict.fromkeys("[{", "(")
    | dict.fromkeys("]}", ")")
    | {"≤": "<=", "≥": ">=", "\N{ZERO WIDTH SPACE}": ""}
)


def plain(text: str) -> str:
    """Return typeset mathematics as it would be typed: θ₁ becomes theta1, and x² becomes x^(2)."""
    text = re.sub("[⁻⁰¹²³⁴-⁹]+", lambda power: f"^({power[0]})", text)
    text = unicodedata.normalize("NFKC", text).translate(_TYPESET).replace("**", "^")
    return re.sub(r"√\s*(?=\()", "sqrt", text).strip()
