"""Times foofreeze beside other tools, and prints the tables of docs/performance.md.

It exits 1 if a figure is over its budget.
"""

from __future__ import annotations

import argparse
import subprocess
import sys
from pathlib import Path

import bundle
import growth
import peers
import routes
import shapes
import start
import table

# Each of these prints one or more rows of the second table.
PARTS = {
    "shapes": shapes.measure,
    "start": start.script,
    "programs": start.large_programs,
    "bundle": bundle.measure,
    "plain-growth": growth.many_ordinary_imports,
    "growth": growth.many_files,
}


def main() -> None:
    everything = [*routes.ROUTES, *PARTS]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--only", choices=everything, nargs="+", help="run just these rows"
    )
    parser.add_argument(
        "--binary", type=Path, help="time this, not a new release build"
    )
    arguments = parser.parse_args()
    if not arguments.binary:
        build = ["cargo", "build", "--release", "--locked"]
        subprocess.run(build, cwd=peers.REPOSITORY, check=True)
    tool = (arguments.binary or peers.REPOSITORY / "target/release/foofreeze").resolve()
    peers.install()
    print(f"Python {sys.version.split()[0]}")

    chosen = arguments.only or everything
    if names := [name for name in chosen if name in routes.ROUTES]:
        routes.measure(tool, names)
    if names := [name for name in chosen if name in PARTS]:
        table.header("Work", "Beside", "Ratio", "Budget")
        for name in names:
            PARTS[name](tool)
    if table.over_budget:
        sys.exit("\n".join(["\nOver budget:", *table.over_budget]))


if __name__ == "__main__":
    main()
