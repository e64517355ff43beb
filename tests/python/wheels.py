"""`build FOLDER` zips a folder into a wheel; `verify WHEEL` checks its RECORD."""

import base64
import csv
import hashlib
import io
import shutil
import sys
import zipfile
from pathlib import Path

INFO = "app-1.0.dist-info"
WHEEL = "app-1.0-py3-none-any.whl"
DEFAULTS = {
    f"{INFO}/METADATA": b"Metadata-Version: 2.1\nName: app\nVersion: 1.0\n"
    b"Requires-Dist: FooFinder\n",
    f"{INFO}/WHEEL": b"Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
}


def rows(members):
    for name, data in members.items():
        digest = base64.urlsafe_b64encode(hashlib.sha256(data).digest()).rstrip(b"=")
        yield [name, f"sha256={digest.decode()}", str(len(data))]
    yield [f"{INFO}/RECORD", "", ""]


def build(folder):
    files = sorted(file for file in Path(folder).rglob("*") if file.is_file())
    members = {str(file.relative_to(folder)): file.read_bytes() for file in files}
    members = {**DEFAULTS, **members}
    record = io.StringIO()
    csv.writer(record).writerows(rows(members))
    with zipfile.ZipFile(WHEEL, "w", zipfile.ZIP_DEFLATED) as wheel:
        for name, data in {**members, f"{INFO}/RECORD": record.getvalue()}.items():
            wheel.writestr(name, data)


def build_foofreeze(repository):
    """A wheel like maturin's, from the program under test."""
    info, package = "foofreeze-0.1.dist-info", Path(repository, "python")
    with zipfile.ZipFile("foofreeze-0.1-py3-none-any.whl", "w") as wheel:
        wheel.write(shutil.which("foofreeze"), "foofreeze-0.1.data/scripts/foofreeze")
        for file in package.glob("foofreeze/*.py"):
            wheel.write(file, file.relative_to(package))
        metadata = "Metadata-Version: 2.1\nName: foofreeze\nVersion: 0.1\n"
        wheel.writestr(f"{info}/METADATA", metadata)
        wheel.writestr(f"{info}/WHEEL", DEFAULTS[f"{INFO}/WHEEL"])
        names = [*wheel.namelist(), f"{info}/RECORD"]
        wheel.writestr(f"{info}/RECORD", "".join(f"{name},,\n" for name in names))


def verify(path):
    with zipfile.ZipFile(path) as wheel:
        members = {name: wheel.read(name) for name in wheel.namelist()}
    listed = csv.reader(io.StringIO(members.pop(f"{INFO}/RECORD").decode()))
    # Old rows keep their order, and that of a new loader comes last.
    expected = sorted(rows(members), key=lambda row: "_foofreeze" in row[0])
    assert list(listed) == expected


jobs = {"build": build, "foofreeze": build_foofreeze, "verify": verify}
jobs[sys.argv[1]](sys.argv[2])
