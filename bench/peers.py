"""The programs beside which foofreeze is timed, and where the benchmark works."""

from __future__ import annotations

import subprocess
import venv
from pathlib import Path

REPOSITORY = Path(__file__).resolve().parent.parent
WORK = REPOSITORY / "target/bench"
PINS = ["ruff==0.17.8", "ripgrep==15.1.0", "ast-grep-cli==0.51.3", "FooFinder==3.0.60"]
BIN = WORK / "peers/bin"
PYTHON = str(BIN / "python")
PIP = [PYTHON, "-m", "pip", "-q", "--disable-pip-version-check"]
RUFF = [str(BIN / "ruff"), "check", "--no-cache", "--select", "F401"]
RIPGREP = [str(BIN / "rg"), "-l", "-t", "py", "FooFinder"]
AST_GREP = [
    *(str(BIN / "ast-grep"), "run", "--lang", "python"),
    *("--pattern", "from FooFinder import $X", "--rewrite", '$X = load("$X")'),
]


def install() -> None:
    if not Path(PYTHON).exists():
        venv.create(BIN.parent, symlinks=True, with_pip=True)
    subprocess.run([*PIP, "install", *PINS], check=True)
