"""Builds this system's wheel and plain binary into a folder, and tries the wheel.

It needs Rust, and a Python with release-requirements.txt installed.
"""

from __future__ import annotations

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import venv
import zipfile
from pathlib import Path

REPOSITORY = Path(__file__).resolve().parent.parent
SCRIPTS = "Scripts" if os.name == "nt" else "bin"


def build_wheel(folder: Path) -> Path:
    command = [
        sys.executable,
        "-m",
        "maturin",
        "build",
        "--release",
        "--out",
        str(folder),
    ]
    if sys.platform == "linux":
        command += ["--zig", "--compatibility", "manylinux2014"]
    # maturin looks for zig with the Python that is on the path.
    path = os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]])
    subprocess.run(
        command, cwd=REPOSITORY, env={**os.environ, "PATH": path}, check=True
    )
    (wheel,) = folder.glob("*.whl")
    return wheel


def try_wheel(wheel: Path, scratch: Path) -> Path:
    """Freezes and runs the example with no Rust on the path. Returns the program."""
    venv.create(scratch / "venv", with_pip=True)
    scripts = scratch / "venv" / SCRIPTS

    def python(*words: str | Path) -> str:
        env = {**os.environ, "PATH": str(scripts)}
        command = [scripts / "python", *words]
        return subprocess.check_output(command, cwd=scratch, env=env, text=True)

    python("-m", "pip", "install", "--no-index", "--disable-pip-version-check", wheel)
    shutil.copytree(REPOSITORY / "examples/invoices", scratch / "source")
    python("-m", "foofreeze", "source", "--out", "copy")
    if "50.64 EUR" not in python("-S", "copy/app/main.py"):
        sys.exit(f"{wheel.name} does not freeze the example correctly")
    (program,) = scripts.glob("foofreeze*")
    return program


def pack_binary(program: Path, archive: Path) -> None:
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as packed:
        for file in [program, *REPOSITORY.glob("LICENSE-*")]:
            packed.write(file, file.name)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path, help="where the wheel and the zip go")
    parser.add_argument("--tag", help="fail unless the version is that of this tag")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        wheel = build_wheel(Path(scratch, "wheel"))
        name, version, *_, platforms = wheel.stem.split("-")
        if arguments.tag not in (None, f"v{version}"):
            sys.exit(f"the tag is {arguments.tag}, but Cargo.toml says {version}")
        program = try_wheel(wheel, Path(scratch))
        arguments.out.mkdir(parents=True, exist_ok=True)
        platform = platforms.split(".")[0]
        pack_binary(program, arguments.out / f"{name}-{version}-{platform}.zip")
        shutil.copy(wheel, arguments.out)


if __name__ == "__main__":
    main()
