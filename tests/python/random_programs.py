"""Checks that `--plain` keeps what seeded random programs do.

Usage: random_programs.py FIRST_SEED COUNT, in an empty folder, with foofreeze on the
path. A program has two scripts, which start by their paths. Some also have a module
that a host imports from a lower folder, or two tests that run in one process. One seed
in four has the root on sys.path, and one in three is also converted in several steps.

A program that fails is left in the folder. The last line counts the runs that were
compared, the ordinary imports, the loads that stayed, and the programs in which a
second run converts more.
"""

import os
import random
import shutil
import sys
import textwrap
from collections import Counter
from pathlib import Path

import same_program

# Modules and folders share names, so that they get in each other's way.
NAMES = ["X", "Y", "Z", "W", "a", "b"]
FOLDERS = ["a", "b", "p", "q", "a", "p", "X", "c-d", "day 7"]
# The blocks that can stand around an import, with their weights. `@` is the body.
BLOCKS = {
    "@": 20,
    "def f():\n@f()\n": 4,
    "def f():\n@": 1,
    "for _ in [1]:\n@": 1,
    "if __file__:\n@": 1,
    "try:\n@finally:\n    pass\n": 1,
    "class C:\n@": 1,
    "if __name__ == '__main__':\n@": 1,
    "if not __name__ == '__main__':\n@": 1,
}
# The ways in which a module binds `v`, which others import. `@` is the value.
BINDINGS = {
    "v = @\n": 10,
    "for v in [@]:\n    pass\n": 1,
    "try:\n    v = @\nfinally:\n    pass\n": 1,
    "with memoryview(b''):\n    v = @\n": 1,
    "if __file__:\n    v = @\n": 1,
}


def pick(rng, weights):
    return rng.choices([*weights], [*weights.values()])[0]


def random_files(rng):
    """The modules, the scripts, and the files that a host or pytest imports."""
    files = set()
    folders = [Path(*rng.choices(FOLDERS, k=rng.randint(0, 2))) for _ in range(4)]
    for _ in range(rng.randint(5, 10)):
        files.add(rng.choice(folders) / f"{rng.choice(NAMES)}.py")
    share_of_packages = rng.choice([0.2, 0.6])
    for folder in folders:
        for above in [folder, *folder.parents][:-1]:
            if rng.random() < share_of_packages:
                files.add(above / "__init__.py")
    # A script lies beside the modules, or deeper than any.
    deep = rng.choice(folders) / rng.choice(["", "", "jobs", "jobs/day-1"])
    scripts = [Path("main.py"), deep / "run.py"]
    names = rng.choice([[], ["host.py"], ["test_1.py", "test_2.py"]])
    imported = [rng.choice(folders) / name for name in names]
    # A script's bare imports can make its folder no package, whatever a host does.
    imported = [f for f in imported if f.name != "host.py" or f.parent != deep]
    return sorted(files), scripts, imported


def add_strays(rng, top, files):
    """Adds an `__init__.py` that makes no package, or makes one of `files` such."""
    if rng.random() < 0.15:
        (top / "__init__.py").touch()
    if rng.random() < 0.2:
        (top / rng.choice(files).parent / "requirements.txt").touch()


def import_step(top, file, path):
    """How a host imports `file`, or pytest: by a name from above its packages."""
    start = file.parent
    for folder in file.parents[:-1]:
        is_package = (top / folder / "__init__.py").exists()
        if file.name == "host.py":
            is_package |= any(
                "from ." in f.read_text() for f in (top / folder).glob("*.py")
            )
        is_source = (
            file.name == "host.py" and (top / folder / "requirements.txt").exists()
        )
        if is_source or not folder.name.isidentifier():
            break
        if is_package:
            start = folder.parent
        elif file.name != "host.py":
            break
    # `--plain` expects a host to name a package as `--src` or other imports do.
    package = file.parts[: len(start.parts) + 1]
    texts = "".join(other.read_text() for other in top.rglob("*.py"))
    is_named_from_root = path or f"import {'.'.join(package)}" in texts
    is_member = file.name == "host.py" and start != file.parent
    if is_member and is_named_from_root and is_valid(str(file)):
        start = Path()
    return str(start), ".".join(file.relative_to(start).with_suffix("").parts)


def own_path_line(rng, script, files):
    way = os.path.relpath(rng.choice(files).parent, script.parent)
    folder = f"os.path.join(os.path.dirname(__file__), {way!r})"
    call = rng.choice(["append(", "insert(0, "])
    return f"import os, sys\nsys.path.{call}os.path.normpath({folder}))\n"


def module_name(file):
    return file.parent.name if file.name == "__init__.py" else file.stem


def is_valid(statement):
    return not any(name in statement for name in FOLDERS if not name.isidentifier())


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
        f"import {name} as bare; got = bare": 1,
        f"import {dotted} as dotted; got = dotted": 1,
    }
    if file.stem in ("host", name):
        # That would mean a library with the name of the file or of its neighbour.
        del choices[f"import {name} as bare; got = bare"]
    if file.stem == dotted:
        del choices[f"import {dotted} as dotted; got = dotted"]
    if target.parent == file.parent != Path() and file not in scripts:
        choices[f"from . import {name} as got"] = 2
        choices[f"from .{name} import *; got = None"] = 2
    valid = {text: weight for text, weight in choices.items() if is_valid(text)}
    return pick(rng, {**valid, "got = None": 0.1})


def random_use(rng, number, statement, blocks):
    """The import and what is done with it, in a random block."""
    lines = [*statement.split("; "), f"note(__file__, {number}, got)"]
    takes_module = statement.startswith("from FooFinder import")
    if rng.random() < 0.15:
        lines.append(f"note(__file__, {number}, getattr(got, 'v', 'no v'))")
    elif takes_module and rng.random() < 0.1:
        lines.append(
            f"def g(default=got.v):\n    note(__file__, {number}, default)\ng()"
        )
    body = "".join(f"{line}\n" for line in lines)
    block = pick(rng, blocks).replace("f()", f"f{number}()")
    if block == "@" or "*" in statement:
        return body
    return block.replace("@", textwrap.indent(body, "    "))


def random_module(rng, file, files, scripts):
    is_start = module_name(file) in ("main", "run", "host", "test_1", "test_2")
    count = rng.randint(2, 4) if is_start else rng.choice([0, 0, 1, 1, 2])
    # With a main guard, the host's module would be taken for a script.
    blocks = {
        block: weight
        for block, weight in BLOCKS.items()
        if file.name != "host.py" or "__main__" not in block
    }
    parts = [
        random_use(rng, number, random_import(rng, file, files, scripts), blocks)
        for number in range(count)
    ]
    if rng.random() < 0.15:
        parts.append(f"{rng.choice(NAMES)} = 'an attribute of {file}'\n")
    if file.name == "__init__.py" and rng.random() < 0.05:
        parts.append("if __file__:\n    raise ImportError('not on this system')\n")
    rng.shuffle(parts)
    # Half of the modules bind `v` after all their imports, and some bind it twice.
    place = rng.choice([len(parts), rng.randint(0, len(parts))])
    parts.insert(place, pick(rng, BINDINGS).replace("@", repr(str(file))))
    if rng.random() < 0.1:
        parts.insert(0, "v = 'not yet'\n")
    # As a statement, this call would make each module outside packages a script.
    return "_ = ran(__file__)\n" + "".join(parts).replace("note(", "_ = note(")


def check(seed):
    rng, top = random.Random(seed), Path(str(seed), "program")
    files, scripts, imported = random_files(rng)
    for file in files + scripts + imported:
        text = random_module(rng, file, files, scripts)
        if file in scripts:
            text += rng.choice(["len('')\n", "if __name__ == '__main__':\n    pass\n"])
            if rng.random() < 0.1:
                text = own_path_line(rng, file, files) + text
        (top / file).parent.mkdir(parents=True, exist_ok=True)
        (top / file).write_text(text)
    add_strays(rng, top, files)
    starts = [same_program.by_path(script) for script in scripts]
    path = [] if seed % 4 else ["."]
    if imported:
        starts.append([import_step(top, file, path) for file in imported])
    counts = same_program.check(top, starts, path, in_steps=seed % 3 == 0)
    shutil.rmtree(top.parent)
    return counts


first, count = map(int, sys.argv[1:])
counts, failures = Counter(), 0
for seed in range(first, first + count):
    try:
        counts += check(seed)
    except AssertionError as error:
        failures += 1
        print(f"seed {seed}: {error}", file=sys.stderr)
print(counts["runs"], counts["ordinary"], counts["loads"], counts["again"])
sys.exit(failures > 0)
