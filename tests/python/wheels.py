"""`build FOLDER` zips a folder into a wheel; `verify WHEEL` checks its RECORD."""

import base64
import csv
import hashlib
import io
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


def verify(path):
    with zipfile.ZipFile(path) as wheel:
        members = {name: wheel.read(name) for name in wheel.namelist()}
    listed = csv.reader(io.StringIO(members.pop(f"{INFO}/RECORD").decode()))
    # Old rows keep their order, and that of a new loader comes last.
    expected = sorted(rows(members), key=lambda row: "_foofreeze" in row[0])
    assert list(listed) == expected


{"build": build, "verify": verify}[sys.argv[1]](sys.argv[2])
