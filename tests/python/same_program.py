"""Checks that `--plain` keeps what a program does.

Usage: same_program.py SCRIPT..., in the program's folder, with foofreeze on the path.
Each script is run with loads, and again after `--plain`. So is each converted file,
alone. Each file of the program calls `ran(__file__)` first, and
`note(__file__, key, value)` for what it has imported.
"""

import builtins
import json
import os
import pkgutil  # noqa: F401 (runpy imports it, which each fork would repeat)
import random
import runpy
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import traceback
from collections import Counter
from importlib.machinery import ModuleSpec
from pathlib import Path

STANDARD_PATH = [
    folder
    for folder in sys.path[1:]
    if folder.startswith(sysconfig.get_path("stdlib")) and "-packages" not in folder
]


def real_name(file):
    return os.path.relpath(os.path.realpath(file))


class Recorder:
    """What a program ran, what it bound its names to, and which libraries it took."""

    def __init__(self):
        self.runs, self.bound, self.libraries = [], [], []
        self.real_import = builtins.__import__

    def ran(self, file):
        self.runs.append(real_name(file))

    def note(self, file, variable, value):
        own = getattr(value, "__file__", None)
        if getattr(value, "__path__", None) and not own:
            return  # A mere folder is no file.
        if own and not real_name(own).startswith(".."):
            value = real_name(own)
        shown = value if isinstance(value, str) else "other"
        self.bound.append([real_name(file), variable, shown])

    def find_spec(self, name, path, target=None):
        """A one-letter name that is not found is taken for a library."""
        if len(name) > 1:
            return None
        self.libraries.append(name)
        return ModuleSpec(name, None, is_package=True)

    def checked_import(self, name, globals=None, locals=None, fromlist=(), level=0):
        """As `--plain` assumes, a module with no package has no relative imports."""
        assert not (level and globals["__package__"] == "_foofreeze_state")
        return self.real_import(name, globals, locals, fromlist, level)


def record(start, path, site):
    """Runs a program in this process. A start is a list of steps.

    Each step puts a folder first on sys.path, and then runs a script by its path or
    imports a module. With no folder, it runs a file as a plugin host would.
    """
    recorder = Recorder()
    builtins.ran, builtins.note = recorder.ran, recorder.note
    builtins.__import__ = recorder.checked_import
    sys.meta_path.append(recorder)
    sys.dont_write_bytecode = True
    sys.path[:] = [*map(os.path.abspath, path), *STANDARD_PATH, *site]
    for folder, target in start:
        if folder is None:
            sys.path.insert(0, os.path.abspath("host"))
            runpy.run_path(os.path.abspath(target), run_name="hosted")
            continue
        sys.path.insert(0, os.path.abspath(folder))
        if target.endswith(".py"):
            runpy.run_path(os.path.abspath(target), run_name="__main__")
        else:
            recorder.real_import(target)
    return [recorder.runs, recorder.bound, recorder.libraries]


def by_path(script):
    return [(str(Path(script).parent), str(script))]


def alone(loads, copies):
    """A start for each converted file, with nothing of the project on sys.path.

    `--plain` takes a member of a package to start by its dotted name, as the docs say.
    So a member is left out if it has a relative import or a load, or if its packages,
    which now run first, may raise or import it again.
    """
    starts = []
    for file in sorted(loads.rglob("*.py")):
        name = file.relative_to(loads)
        if file.name == "_foofreeze.py":
            continue
        texts = [(copy / name).read_text() for copy in copies]
        inits = [loads / folder / "__init__.py" for folder in name.parents]
        around = [init.read_text() for init in inits if init.exists()]
        is_limited = (
            any("from ." in text for text in texts)
            or any("import" in text or "raise" in text for text in around)
            or (around and any("_foofreeze" in text for text in texts))
        )
        if texts[0] != file.read_text() and not is_limited:
            starts.append([(None, str(name))])
    return starts


def is_alone(start):
    return start[0][0] is None


def foofreeze(top, *flags):
    words = ["foofreeze", "--root", ".", "--no-ignore", "--allow-missing", "--jobs=1"]
    ran = subprocess.run(
        [*words, *flags, "--format=json"], cwd=top, capture_output=True, check=False
    )
    assert ran.returncode == 0, (top, flags, ran.stdout, ran.stderr)
    return json.loads(ran.stdout)


def behaviour(top, start, path, site=()):
    """What `record` gives, or a traceback. A fork is far quicker than a new Python."""
    reader, writer = os.pipe()
    child = os.fork()
    if child == 0:
        try:
            os.chdir(top)
            result = record(start, path, site)
        except BaseException as error:  # noqa: BLE001
            # Python 3.15's format_exc would import the package of a missing module.
            result = "".join(traceback.format_tb(error.__traceback__)) + repr(error)
        with open(writer, "w") as pipe:
            json.dump(result, pipe)
        os._exit(0)
    os.close(writer)
    with open(reader) as pipe:
        result = json.load(pipe)
    os.waitpid(child, 0)
    return result


def can_be_compared(top, start, run):
    """`--plain` assumes that a process uses no library and file of one name."""
    if isinstance(run, str):
        return False
    files, _, libraries = run
    if is_alone(start):
        # A file that needs a neighbour's folder on sys.path could not start alone.
        return not libraries
    files = files + [
        file.name for folder, _ in start for file in (top / folder).iterdir()
    ]
    steps = {step for file in files for step in Path(file).with_suffix("").parts}
    return steps.isdisjoint(libraries)


def compare(top, start, path, before):
    """The libraries that the program took now lie ahead of any appended folder."""
    with tempfile.TemporaryDirectory() as site:
        for library in before[2]:
            Path(site, f"{library}.py").touch()
        after = behaviour(top, start, path, [site])
    where = f"{top} {start}"
    assert not isinstance(after, str), f"{where} now raises:\n{after}"
    old_runs, new_runs = Counter(before[0]), Counter(after[0])
    assert old_runs.keys() <= new_runs.keys(), (where, before, after)
    for file, count in new_runs.items():
        assert count <= max(1, old_runs[file]), f"{where}: {file} runs twice"
    old, new = (set(map(tuple, run[1])) for run in (before, after))
    once = {file for file, count in old_runs.items() if count == 1}
    # A module that has now finished earlier has its `v` where it had none yet.
    lost = {note for note in old - new if note[0] in once and note[2] != "no v"}
    assert not lost, (where, lost, new - old)


def convert_in_steps(top, flags):
    """Converts a few files at a time, and last the whole program."""
    rng = random.Random(0)
    files = sorted(str(file.relative_to(top)) for file in top.rglob("[!_]*.py"))
    files += sorted(str(file.relative_to(top)) for file in top.rglob("__init__.py"))
    rng.shuffle(files)
    for first in range(0, len(files), 4):
        foofreeze(top, *files[first : first + 4], *flags)
    foofreeze(top, *flags)


def check(loads, starts, path, in_steps=False):
    """Freezes the program in `loads`, and converts copies beside it.

    `path` lists the folders that are on sys.path, which `--src` then declares. Returns
    how many runs were compared, how many imports are ordinary or loads, and whether a
    second run converts more.
    """
    counts, flags = Counter(), ["--plain", *(f"--src={folder}" for folder in path)]
    foofreeze(loads)
    copies = [shutil.copytree(loads, Path(f"{loads}-plain"))]
    for found in foofreeze(copies[0], *flags)["imports"]:
        counts["ordinary" if "module" in found else "loads"] += 1
    if in_steps:
        copies.append(shutil.copytree(loads, Path(f"{loads}-in-steps")))
        convert_in_steps(copies[1], flags)
    if foofreeze(copies[0], "--diff", *flags)["changed"]:
        counts["again"] += 1
        copies.append(shutil.copytree(copies[0], Path(f"{loads}-again")))
        foofreeze(copies[-1], *flags)
    for start in starts + alone(loads, copies):
        before = behaviour(loads, start, path)
        for copy in copies if can_be_compared(loads, start, before) else []:
            compare(copy, start, path, before)
            counts["runs"] += 1
    return counts


if __name__ == "__main__":
    counts, starts = Counter(), [by_path(script) for script in sys.argv[1:]]
    with tempfile.TemporaryDirectory() as scratch:
        for name, path in [("declared", ["."]), ("by-path", [])]:
            copy = shutil.copytree(".", Path(scratch, name))
            counts += check(copy, starts, path, in_steps=True)
    assert counts["runs"], "the program raises, even with loads"
