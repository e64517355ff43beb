"""Checks that `--plain` keeps what seeded random programs do.

Usage: random_programs.py FIRST_SEED COUNT, in an empty folder, with foofreeze on the
path. Odd seeds start their scripts with nothing on sys.path, and even ones with the
root there. A program that fails is left in the folder. The last line counts the runs
that were compared, the ordinary imports, and the loads that stayed.
"""

import random
import shutil
import sys
import textwrap
from collections import Counter
from pathlib import Path

import same_program

# Modules and folders share names, so that they get in each other's way.
NAMES = ["X", "Y", "Z", "W", "a", "b"]
FOLDERS = ["a", "b", "p", "q", "a", "p", "X", "c-d"]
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
    files = set()
    folders = [Path(*rng.choices(FOLDERS, k=rng.randint(0, 2))) for _ in range(4)]
    for _ in range(rng.randint(5, 10)):
        files.add(rng.choice(folders) / f"{rng.choice(NAMES)}.py")
    for folder in folders:
        for above in [folder, *folder.parents][:-1]:
            if rng.random() < 0.6:
                files.add(above / "__init__.py")
    # A script lies beside the modules, or deeper than any.
    deep = rng.choice(folders) / rng.choice(["", "", "jobs", "jobs/day-1"])
    scripts = [Path("main.py"), deep / "run.py"]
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
    return pick(rng, {**valid, "got = None": 0.1})


def random_use(rng, number, statement):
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
    block = pick(rng, BLOCKS).replace("f()", f"f{number}()")
    if block == "@" or "*" in statement:
        return body
    return block.replace("@", textwrap.indent(body, "    "))


def random_module(rng, file, files, scripts):
    count = rng.randint(2, 4) if file in scripts else rng.choice([0, 0, 1, 1, 2])
    parts = [
        random_use(rng, number, random_import(rng, file, files, scripts))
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
    rng, top = random.Random(seed), Path(str(seed))
    files, scripts = random_files(rng)
    for file in files + scripts:
        text = random_module(rng, file, files, scripts)
        if file in scripts:
            text += rng.choice(["len('')\n", "if __name__ == '__main__':\n    pass\n"])
        (top / "program" / file).parent.mkdir(parents=True, exist_ok=True)
        (top / "program" / file).write_text(text)
    path = [] if seed % 2 else ["."]
    counts = same_program.check(top / "program", scripts, path, piecemeal=seed % 8 < 2)
    shutil.rmtree(top)
    return counts


first, count = map(int, sys.argv[1:])
counts, failures = Counter(), 0
for seed in range(first, first + count):
    try:
        counts += check(seed)
    except AssertionError as error:
        failures += 1
        print(f"seed {seed}: {error}", file=sys.stderr)
print(counts["runs"], counts["ordinary"], counts["loads"])
sys.exit(failures > 0)
