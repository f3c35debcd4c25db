"""Measure liebig beside its peers, and print a Markdown table. See docs/performance.md."""

import argparse
from collections.abc import Callable, Iterable
from pathlib import Path
from tempfile import TemporaryDirectory

import bifurcation
import builds
import scaling
import spectrum
import startup
import sweep
from table import HEADER, Row, hardware

DEFAULT: dict[str, Callable[[Path], Iterable[Row]]] = {
    "sweep": sweep.rows,
    "lyapunov": spectrum.rows,
    "bifurcate": bifurcation.rows,
    "help": startup.rows,
    "scaling": scaling.rows,
}
WHOLE_BUILDS: dict[str, Callable[[Path, list[str]], Iterable[Row]]] = {
    "build": builds.speed_up,
    "memory": builds.memory,
    "rerun": builds.rerun,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "names",
        nargs="*",
        metavar="NAME",
        help=f"by default {', '.join(DEFAULT)}; only when named, {', '.join(WHOLE_BUILDS)}",
    )
    parser.add_argument("--papers", nargs="+", default=[], help="the papers to build, if not all")
    options = parser.parse_args()
    known = [*DEFAULT, *WHOLE_BUILDS]
    for name in options.names:
        if name not in known:
            parser.error(f"'{name}' is no benchmark. Choose from {', '.join(known)}.")
    print(hardware(), HEADER, sep="\n\n", flush=True)
    with TemporaryDirectory(prefix="liebig bench ") as scratch:
        for name in options.names or DEFAULT:
            if name in DEFAULT:
                rows = DEFAULT[name](Path(scratch))
            else:
                rows = WHOLE_BUILDS[name](Path(scratch), options.papers)
            for row in rows:
                print(row, flush=True)


if __name__ == "__main__":
    main()
