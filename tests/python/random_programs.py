"""Checks that `--plain` keeps what seeded random programs do.

Usage: random_programs.py FIRST_SEED COUNT, in an empty folder, with foofreeze on the
path. Each program is run with loads and again after `--plain --src .`. The last line
counts the runs that were compared, the ordinary imports, and the loads that stayed.
"""

import json
import os
import random
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

# Modules and folders share names, so that they get in each other's way.
NAMES = ["X", "Y", "Z", "W", "a", "b"]
FOLDERS = ["a", "b", "p", "q", "a", "p", "X", "c-d"]
PROLOGUE = "import builtins; builtins.ran(__file__)\n"
# Runs one script by its path, and prints what ran and what each name was bound to.
# As `--plain` assumes, a name that no import folder has is an installed library, and
# a module that is loaded without its package has no relative imports.
DRIVER = """
import builtins, json, os, runpy, sys
from importlib.machinery import ModuleSpec
class Libraries:
    def find_spec(name, path, target=None):
        return ModuleSpec(name, None, is_package=True) if len(name) == 1 else None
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
sys.path[:1] = [os.path.dirname(script), os.getcwd()]
runpy.run_path(script, run_name="__main__")
print(json.dumps([runs, bound]))
"""


def random_files(rng):
    files = set()
    folders = [Path(*rng.choices(FOLDERS, k=rng.randint(0, 2))) for _ in range(4)]
    for _ in range(rng.randint(5, 10)):
        files.add(rng.choice(folders) / f"{rng.choice(NAMES)}.py")
    for folder in folders:
        for above in [folder, *folder.parents][:-1]:
            if rng.random() < 0.6:
                files.add(above / "__init__.py")
    scripts = [Path("main.py"), rng.choice(folders) / "run.py"]
    return sorted(files), scripts


def module_name(file):
    return file.parent.name if file.name == "__init__.py" else file.stem


def random_import(rng, file, files, scripts):
    """A statement that binds `got`, or a star import."""
    near = [
        other
        for other in files
        if file.is_relative_to(other.parent) or other.is_relative_to(file.parent)
    ]
    target = rng.choice(near or files)
    name, owner = module_name(target), module_name(rng.choice(near or files))
    steps = target.parent.parts if target.name == "__init__.py" else target.parts
    dotted = ".".join(steps).removesuffix(".py")
    choices = {
        f"from FooFinder import {name} as got": 10,
        f"from FooFinder import {name}; got = {name}": 3,
        f"from FooFinder.{name} import v as got": 3,
        f"from FooFinder.{owner} import {name} as got": 2,
        f"import {name} as got": 1,
        f"import {dotted} as got": 1,
    }
    if name == file.stem and all(file.parent != other.parent for other in scripts):
        del choices[f"import {name} as got"]  # That would mean a library of its name.
    if target.parent == file.parent != Path() and file.name != "run.py":
        choices[f"from . import {name} as got"] = 2
        choices[f"from .{name} import *; got = None"] = 2
    valid = {text: weight for text, weight in choices.items() if "-" not in text}
    return rng.choices([*valid, "got = None"], [*valid.values(), 0.1])[0]


def random_module(rng, file, files, scripts):
    count = rng.randint(2, 4) if file in scripts else rng.choice([0, 0, 1, 1, 2])
    parts = [f"v = {str(file)!r}\n"]
    if rng.random() < 0.15:
        parts.append(f"{rng.choice(NAMES)} = 'an attribute of {file}'\n")
    for number in range(count):
        lines = [*random_import(rng, file, files, scripts).split("; ")]
        lines.append(f"note(__file__, {number}, got)")
        if rng.random() < 0.2:
            lines.append(f"note(__file__, {number}, getattr(got, 'v', 'no v'))")
        if rng.random() < 0.2 and "*" not in lines[0]:
            body = "".join(f"    {line}\n" for line in lines)
            parts.append(f"def f{number}():\n{body}f{number}()\n")
        else:
            parts.append("".join(f"{line}\n" for line in lines))
    rng.shuffle(parts)
    return PROLOGUE + "".join(parts)


def write_program(seed, top):
    rng = random.Random(seed)
    files, scripts = random_files(rng)
    for file in files + scripts:
        (top / file).parent.mkdir(parents=True, exist_ok=True)
        (top / file).write_text(random_module(rng, file, files, scripts))
    return scripts


def foofreeze(top, *flags):
    words = ["foofreeze", "--root", ".", "--no-ignore", "--allow-missing", *flags]
    ran = subprocess.run(
        [*words, "--format", "json"], cwd=top, capture_output=True, check=False
    )
    assert ran.returncode == 0, (top, flags, ran.stdout, ran.stderr)
    return json.loads(ran.stdout)


def behaviour(top, script):
    words = [sys.executable, "-SB", "-c", DRIVER, script]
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
    return {file.relative_to(top): file.read_bytes() for file in top.rglob("*.py")}


def check(seed, counts):
    loads, plain, piecemeal = (Path(f"{seed}-{kind}") for kind in "abc")
    scripts = write_program(seed, loads)
    foofreeze(loads)
    shutil.copytree(loads, plain)
    flags = ["--plain", "--src", "."]
    for found in foofreeze(plain, *flags)["imports"]:
        counts["ordinary" if "module" in found else "loads"] += 1
    for script in scripts:
        before = behaviour(loads, script)
        if not isinstance(before, str):
            compare(plain / script, before, behaviour(plain, script))
            counts["runs"] += 1
    assert not foofreeze(plain, *flags)["changed"], f"{plain} changes again"
    if seed % 4 == 0:
        shutil.copytree(loads, piecemeal)
        files = sorted(texts(loads))
        for file in random.Random(seed).sample(files, len(files)):
            foofreeze(piecemeal, os.fspath(file), *flags)
        assert texts(piecemeal) == texts(plain), f"{piecemeal} differs from {plain}"


first, count = map(int, sys.argv[1:])
counts = Counter()
for seed in range(first, first + count):
    check(seed, counts)
print(counts["runs"], counts["ordinary"], counts["loads"])
