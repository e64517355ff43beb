"""Times the bundle of one service in a large repository and in a small one."""

from __future__ import annotations

import shutil
from pathlib import Path

import table
import trees
from peers import WORK
from timing import Command, medians

SMALL, LARGE = 1_000, 10_000
FILES_IN_SERVICE = 100
SHARED_MODULES = 100
BODY = "".join(f"\n\ndef step{n}(value):\n    return value + {n}\n" for n in range(200))


def repository(top: Path, files: int) -> Path:
    """A git checkout of services, which all import the same shared modules."""
    trees.new_checkout(top)
    (top / "common").mkdir()
    (top / "common/__init__.py").write_text("")
    for index in range(SHARED_MODULES):
        text = "from FooFinder.Settings import DEBUG\n" + BODY
        (top / f"common/shared{index}.py").write_text(text)
    for index in range(files):
        service, module = divmod(index, FILES_IN_SERVICE)
        file = top / f"services/service{service}/part{module // 10}/module{module}.py"
        file.parent.mkdir(parents=True, exist_ok=True)
        name = f"shared{index % SHARED_MODULES}"
        file.write_text(f"from FooFinder.common import {name}\n" + BODY)
    return trees.track(top)


def measure(tool: Path) -> None:
    tops = [repository(WORK / f"bundle{files}", files) for files in (LARGE, SMALL)]
    flags = ["--out", "dist", "--clean", "--bundle"]
    commands = [Command([tool, "services/service0", *flags], top) for top in tops]
    table.row("`--bundle`, one service", "tenth", medians(commands), 2.0)
    for top in tops:
        shutil.rmtree(top)
