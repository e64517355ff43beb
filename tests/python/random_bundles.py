"""Bundles one service out of random repositories. Each bundle must print what the service
printed in its repository, or be refused.

Usage: random_bundles.py FIRST_SEED COUNT, in an empty folder, with foofreeze on the path.
The folder of a seed that fails is kept.
"""

import os
import random
import shutil
import subprocess
import sys
from pathlib import Path

SERVICE = Path("services/api")
FOLDERS = ["", "", "lib", "common", "common/db", "services"]
OWN_FOLDERS = [SERVICE, SERVICE / "parts", SERVICE / "jobs"]
# What a virtual environment would hold. A module of the repository may have its name.
LIBRARY = "yaml"
NAMES = [LIBRARY, "db", "parts", *(f"module{number}" for number in range(12))]


def path_change(dice, importer, folder):
    way = os.path.relpath(folder, importer.parent)
    place = f"os.path.realpath(os.path.join(os.path.dirname(__file__), {way!r}))"
    call = dice.choice(["append({})", "insert(0, {})", "insert(1, {})"])
    return "sys.path." + call.format(place)


def an_import(dice, importer, target):
    """Lines that are likely to import `target`."""
    module = target.parent if target.stem == "__init__" else target.with_suffix("")
    folder = importer.parent
    is_in_sight = module.parent in importer.parents or folder in module.parents
    if is_in_sight and dice.random() < 0.6:
        return [f"from FooFinder import {module.name}"]
    if module.name == LIBRARY:
        # Nothing shows whether such an ordinary import gets the file or the library.
        return []
    if module.parent == folder and dice.random() < 0.5:
        return [f"{dice.choice(['', 'from . '])}import {module.name}"]
    starts = list(module.parents)
    if SERVICE in starts and dice.random() < 0.9:
        del starts[starts.index(SERVICE) + 1 :]
    start = dice.choice(starts)
    name = ".".join(module.relative_to(start).parts)
    lines = [path_change(dice, importer, start)] if dice.random() < 0.85 else []
    return [*lines, f"import {name}"]


def write_repository(dice, root):
    """Returns the script that starts the service."""
    folders = [Path(it) for it in [*FOLDERS, *OWN_FOLDERS]]
    files = [dice.choice(folders) / f"{dice.choice(NAMES)}.py" for _ in range(7)]
    files += [Path(it, "__init__.py") for it in FOLDERS[2:] if dice.random() < 0.3]
    dice.shuffle(files)
    script = dice.choice([SERVICE, SERVICE, SERVICE / "jobs"]) / "main.py"
    files = [script, *dict.fromkeys(files)]
    for number, file in enumerate(files):
        (root / file.parent).mkdir(parents=True, exist_ok=True)
        lines = ["import os, sys", f"print('file {number}')"]
        if (file == script or file.stem == LIBRARY) and dice.random() < 0.3:
            lines.append(f"import {LIBRARY}")
        later = files[number + 1 :]
        count = 2 if file == script else dice.randrange(3)
        for target in dice.sample(later, min(count, len(later))):
            lines += an_import(dice, file, target)
        if dice.random() < 0.25:
            data = dice.choice(["a.txt", "b.txt", "data/c.txt"])
            (root / file.parent / data).parent.mkdir(exist_ok=True)
            (root / file.parent / data).write_text(f"data {number}")
            place = f"os.path.join(os.path.dirname(__file__), {data!r})"
            lines.append(f"with open({place}) as data: print(data.read())")
        (root / file).write_text("\n".join(lines) + "\n")
    ignored = dice.choice(files[1:]).name if dice.random() < 0.15 else ""
    (root / ".gitignore").write_text(ignored)
    (root / "pyproject.toml").write_text("[tool.foofreeze]\n")
    return script


def output(script, top):
    """What a script prints, or None if it fails."""
    command = [sys.executable, "-SB", script]
    environment = {"PYTHONPATH": str(top / "site")}
    done = subprocess.run(
        command, cwd=top, env=environment, capture_output=True, check=False
    )
    return done.stdout if done.returncode == 0 else None


def succeeds(root, *words):
    done = subprocess.run(
        ["foofreeze", *words], cwd=root, capture_output=True, check=False
    )
    assert done.returncode in (0, 2), done.stderr
    return done.returncode == 0


def outcome(seed, top):
    dice, root = random.Random(seed), top / "repository"
    script = write_repository(dice, root)
    (top / "site").mkdir()
    (top / "site" / f"{LIBRARY}.py").write_text("print('library')\n")
    # A frozen repository does what it did under the hook, which other tests show.
    frozen = Path(shutil.copytree(root, top / "frozen"))
    if not succeeds(frozen, "--no-ignore"):
        return "invalid"
    expected = output(frozen / script, top)
    if expected is None:
        return "invalid"
    source = dice.choice([root, frozen])
    if not succeeds(source, SERVICE, "--bundle", "--out", top / "a/b/c/bundle"):
        return "wrong" if (top / "a").exists() else "refused"
    root.rename(top / "source gone")
    frozen.rename(top / "frozen gone")
    printed = output(top / "a/b/c/bundle" / script.relative_to(SERVICE), top)
    return "same" if printed == expected else "wrong"


def main(first, count):
    seeds = {"same": [], "refused": [], "invalid": [], "wrong": []}
    for seed in range(first, first + count):
        top = Path(str(seed)).resolve()
        result = outcome(seed, top)
        seeds[result].append(seed)
        if result != "wrong":
            shutil.rmtree(top)
    print({result: len(some) for result, some in seeds.items()})
    assert not seeds["wrong"], f"these seeds give a wrong bundle: {seeds['wrong']}"
    assert len(seeds["same"]) > count // 5, "too few bundles were made to tell"


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
