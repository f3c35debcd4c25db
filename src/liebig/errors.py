"""The errors and warnings of liebig. Each message names the place and the remedy."""

import difflib
from collections.abc import Iterable


class LiebigError(Exception):
    """The base of the errors that are shown to a user as one message, without a traceback."""


class InputError(LiebigError, ValueError):
    """A file or an argument is wrong."""


class ConvergenceError(LiebigError, ArithmeticError):
    """A computation blew up or did not converge."""


class StepLimit(ConvergenceError):
    """A run took more steps than it may, so that its fate is unknown."""


class LiebigWarning(UserWarning):
    """A result is usable, but comes with a caveat."""


def suggestion(name: str, known: Iterable[str]) -> str:
    """Return the remedy for a misspelt name: the nearest known name, or else all of them."""
    options = list(dict.fromkeys(known))
    by_case = {option.lower(): option for option in options}
    close = difflib.get_close_matches(name.lower(), by_case, n=1)
    if close:
        return f"Did you mean '{by_case[close[0]]}'?"
    return f"Choose from: {', '.join(options)}." if options else "None is defined."
