"""Finds the foofreeze program that was installed together with this package."""

import os
from pathlib import Path


def find_program() -> str:
    """Returns its path. The scripts folder of a build environment may not be on PATH."""
    names = ["Scripts/foofreeze.exe", "bin/foofreeze.exe"]
    if os.name != "nt":
        names = ["bin/foofreeze"]
    for folder in Path(__file__).absolute().parents:
        for name in names:
            if os.path.isfile(folder / name):
                return str(folder / name)
    raise FileNotFoundError(
        f"no foofreeze program was installed with {__file__}; install foofreeze again"
    )
