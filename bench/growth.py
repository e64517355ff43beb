"""Ten times the input may take twelve times as long."""

from __future__ import annotations

import shutil
from pathlib import Path

import table
import trees
from peers import WORK
from timing import Command, medians

BUDGET = 12
SIZES = 100_000, 10_000
MEGABYTES = 200
# With small modules, the time for reading them hides less of the rest.
MEAN_SIZE = 2_000


def many_files(tool: Path) -> None:
    tops = {files: WORK / f"growth{files}" for files in SIZES}

    def build(one_in: int) -> None:
        for files, top in tops.items():
            trees.track(trees.build(top, files, one_in, MEAN_SIZE))

    def measure(work: str, flag: str, status: int) -> None:
        commands = [Command([tool, flag], top, status) for top in tops.values()]
        peak = commands[0].megabytes()
        table.row(f"{work} ({peak:.0f} MB)", "tenth", medians(commands), BUDGET)
        table.check(f"{work}, megabytes", peak, MEGABYTES)

    build(one_in=3)
    measure("Huge `--diff`", "--diff", 0)
    for top in tops.values():
        Command([tool], top).seconds()
    measure("Huge frozen `--check`", "--check", 0)
    for files, top in tops.items():
        trees.add_importers(top, files, "module{}".format)
    measure("Huge, deep targets", "--check", 1)
    for files, top in tops.items():
        trees.add_importers(top, files, "absent{}".format)
    measure("Huge, missing targets", "--check", 2)
    build(one_in=1)
    measure("Huge, all import", "--diff", 0)
    for top in tops.values():
        shutil.rmtree(top)


def many_ordinary_imports(tool: Path) -> None:
    tops = [
        trees.program(WORK / f"plain{size}", size, "from FooFinder import")
        for size in (20_000, 2_000)
    ]
    commands = [Command([tool, "--plain", "--check"], top, 1) for top in tops]
    table.row("`--plain`, 40,000 imports", "tenth", medians(commands), BUDGET)
    for top in tops:
        shutil.rmtree(top)
