"""Render HTML pages from the templates, escaping whatever comes from a user's files."""

import re
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup, escape

from liebig.files.typeset import GREEK

_LETTERS = {name: letter for letter, name in GREEK.items()}


def render(template: str, **values: Any) -> str:
    """Return the HTML of the named template, filled with `values`."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"prose": _prose, "symbol": _symbol}
    return environment.get_template(template).render(values)


def _prose(words: str) -> Markup:
    """Return text as HTML, with `*Daphnia*` in italics and subscripts in `N_T` and `(PC)_H`."""
    text = re.sub(r"\*([A-Za-z][A-Za-z. ]*)\*", r"<i>\1</i>", str(escape(words)))
    return Markup(re.sub(r"(?<=[A-Za-z)])_([A-Z]\d?)\b", r"<sub>\1</sub>", text))


def _symbol(name: str) -> Markup:
    """Return a name such as `theta_1` as HTML: an italic symbol, Greek if apt, and a subscript."""
    stem, index = re.split(r"_|(?=\d)|$", name, maxsplit=1)
    return Markup("<i>{}</i><sub>{}</sub>").format(_LETTERS.get(stem, stem), index)
