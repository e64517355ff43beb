"""`--diff` and `--check` on trees of other shapes, and beside other peers."""

from __future__ import annotations

from pathlib import Path

import routes
import table
import trees
from peers import AST_GREP, RIPGREP, RUFF, WORK
from timing import Command, medians


def measure(tool: Path) -> None:
    top = trees.track(
        trees.build(WORK / "tree", len(trees.modules(trees.MEAN_SIZE)), one_in=3)
    )
    table.row("`--diff`, no repeats", "ruff", medians(routes.diff(tool, top)), 0.9)

    trees.track(trees.build(top, routes.LARGE, one_in=3))
    commands = [Command([tool, "--diff"], top), Command(AST_GREP, top)]
    table.row("`--diff`", "ast-grep", medians(commands, 1), 0.25)

    file = trees.typical_importer(top)
    commands = [
        Command([tool, "--diff", file], top),
        Command([*RUFF, "--diff", file], top, None),
    ]
    table.row("`--diff`, one file", "ruff", medians(commands), 0.65)

    Command([tool, "--loader", "inline"], top).seconds()
    commands = [Command([tool, "--check"], top), Command(RIPGREP, top, None)]
    table.row("`--check`, frozen inline", "ripgrep", medians(commands), 2.0)

    trees.track(trees.build(top, routes.LARGE, one_in=100))
    commands = [Command([tool, "--check"], top, 1), Command(RIPGREP, top)]
    table.row("`--check`, 1% import", "ripgrep", medians(commands), 1.8)
