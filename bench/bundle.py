"""Times the bundle of one service in a large repository and in a small one."""

from __future__ import annotations

import shutil
import subprocess
from pathlib import Path

from timing import Command, medians

SMALL, LARGE = 1_000, 10_000
FILES_IN_SERVICE = 100
SHARED_MODULES = 100
BODY = "".join(f"\n\ndef step{n}(value):\n    return value + {n}\n" for n in range(200))


def repository(top: Path, files: int) -> Path:
    """A git checkout of services, which all import the same shared modules."""
    shutil.rmtree(top, ignore_errors=True)
    (top / "common").mkdir(parents=True)
    (top / "Settings.py").write_text("DEBUG = False\n")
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
    subprocess.run(["git", "init", "-q"], cwd=top, check=True)
    subprocess.run(["git", "add", "-A"], cwd=top, check=True)
    return top


def times(tool: Path, work: Path) -> tuple[float, float]:
    """The seconds for the same bundle in the large repository, and in the small one."""
    tops = [repository(work / f"bundle{files}", files) for files in (LARGE, SMALL)]
    flags = ["--out", "dist", "--clean", "--bundle", "--loader", "shared"]
    commands = [Command([tool, "services/service0", *flags], top) for top in tops]
    large, small = medians(commands, 21)
    for top in tops:
        shutil.rmtree(top)
    return large, small
