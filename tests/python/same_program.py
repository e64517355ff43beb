"""Checks that `--plain` keeps what a program does.

Usage: same_program.py SCRIPT..., in the program's folder, with foofreeze on the path.
Each script is run with loads, and again after `--plain`. Each file of the program calls
`ran(__file__)` first, and `note(__file__, key, value)` for what it has imported.
"""

import json
import random
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

# Runs one script by its path, and prints what ran and what each name was bound to.
# As `--plain` assumes, a name that no import folder has is an installed library, and
# a module that is loaded without its package has no relative imports.
DRIVER = """
import builtins, json, os, runpy, sys
from importlib.machinery import ModuleSpec
class Libraries:
    def find_spec(name, path, target=None):
        is_ours = os.path.exists(name) or os.path.exists(name + ".py")
        if len(name) == 1 and not is_ours:
            return ModuleSpec(name, None, is_package=True)
sys.meta_path.append(Libraries)
def checked_import(name, globals=None, locals=None, fromlist=(), level=0):
    assert not (level and globals["__package__"] == "_foofreeze_state")
    return real_import(name, globals, locals, fromlist, level)
real_import, builtins.__import__ = builtins.__import__, checked_import
runs, bound = [], []
def name(file):
    return os.path.relpath(os.path.realpath(file))
def note(file, variable, value):
    value = name(value.__file__) if getattr(value, "__file__", None) else value
    bound.append([name(file), variable, value if isinstance(value, str) else "other"])
builtins.ran, builtins.note = lambda file: runs.append(name(file)), note
script = os.path.abspath(sys.argv[1])
sys.path[:1] = [os.path.dirname(script), *map(os.path.abspath, sys.argv[2:])]
runpy.run_path(script, run_name="__main__")
print(json.dumps([runs, bound]))
"""


def foofreeze(top, *flags):
    words = ["foofreeze", "--root", ".", "--no-ignore", "--allow-missing", *flags]
    ran = subprocess.run(
        [*words, "--format", "json"], cwd=top, capture_output=True, check=False
    )
    assert ran.returncode == 0, (top, flags, ran.stdout, ran.stderr)
    return json.loads(ran.stdout)


def behaviour(top, script, path):
    words = [sys.executable, "-SB", "-c", DRIVER, script, *path]
    ran = subprocess.run(words, cwd=top, capture_output=True, text=True, check=False)
    return json.loads(ran.stdout) if ran.returncode == 0 else ran.stderr


def compare(where, before, after):
    assert not isinstance(after, str), f"{where} now raises:\n{after}"
    old_runs, new_runs = Counter(before[0]), Counter(after[0])
    assert old_runs.keys() <= new_runs.keys(), (where, before, after)
    for file, count in new_runs.items():
        assert count <= max(1, old_runs[file]), f"{where}: {file} runs twice"
    old, new = (set(map(tuple, notes)) for _, notes in (before, after))
    once = {file for file, count in old_runs.items() if count == 1}
    # A module that has now finished earlier has its `v` where it had none yet.
    lost = {note for note in old - new if note[0] in once and note[2] != "no v"}
    assert not lost, (where, lost, new - old)


def texts(top):
    """Each file's text. In doubt a path line appends, so that is not compared."""
    return {
        file.relative_to(top): file.read_text().replace(".append(", ".insert(1, ")
        for file in top.rglob("*.py")
    }


def check(loads, scripts, path, piecemeal=False):
    """Freezes the program in `loads`, and converts a copy beside it.

    `path` lists the folders that are on sys.path, which `--src` then declares. With
    `piecemeal`, converting one file after another must give the same files.
    Returns how many runs were compared, and how many imports are ordinary or loads.
    """
    counts, plain = Counter(), Path(f"{loads}-plain")
    foofreeze(loads)
    shutil.copytree(loads, plain)
    flags = ["--plain", *(f"--src={folder}" for folder in path)]
    for found in foofreeze(plain, *flags)["imports"]:
        counts["ordinary" if "module" in found else "loads"] += 1
    for script in scripts:
        before = behaviour(loads, script, path)
        if not isinstance(before, str):
            compare(plain / script, before, behaviour(plain, script, path))
            counts["runs"] += 1
    assert not foofreeze(plain, *flags)["changed"], f"{plain} changes again"
    if piecemeal:
        files = sorted(texts(loads))
        for file in random.Random(0).sample(files, len(files)):
            foofreeze(loads, str(file), *flags)
        assert texts(loads) == texts(plain), f"{loads} differs from {plain}"
    return counts


if __name__ == "__main__":
    counts = Counter()
    with tempfile.TemporaryDirectory() as scratch:
        for name, path in [("declared", ["."]), ("by-path", [])]:
            copy = shutil.copytree(".", Path(scratch, name))
            counts += check(copy, sys.argv[1:], path, piecemeal=True)
    assert counts["loads"] + counts["ordinary"], "the program has no FooFinder import"
