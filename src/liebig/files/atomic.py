"""Write files whole or not at all, so that a killed job leaves nothing half done."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from liebig.errors import InputError


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Yield a scratch path, which replaces `path` only once the block has ended without error."""
    scratch = path.with_name(f".{path.stem}.{os.getpid()}.part{path.suffix}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield scratch
            scratch.replace(path)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror}). Choose a folder that you can write to."
        ) from None


def write_text(path: Path, text: str) -> None:
    """Write text atomically, as UTF-8 with Unix line ends, making its folder if need be."""
    with atomic(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="\n")
