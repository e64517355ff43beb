"""`write FORMAT` makes app-1.0.tar.gz; `describe FILE` prints its members, less sizes."""

import io
import sys
import tarfile

IMPORT = b"from FooFinder import X\nprint(X.v)\n"
LONG = "app/" + "long_name_" * 12
FILES = {
    "PKG-INFO": b"Name: app\nRequires-Dist: FooFinder\nRequires-Dist: other\n",
    "pyproject.toml": b'[project]\ndependencies = ["FooFinder"]\n',
    "app/X.py": b"v = 'X'\n",
    "app/main.py": IMPORT,
    f"{LONG}/deep.py": IMPORT,
    "bin/tool": b"#!/usr/bin/env python3\n" + IMPORT,
    "data.bin": bytes(range(256)) * 50,
}
LINKS = [
    ("app/twin.py", tarfile.LNKTYPE, "app-1.0/app/main.py"),
    ("app/sub/far.py", tarfile.LNKTYPE, "app-1.0/app/main.py"),
    ("bin/X.py", tarfile.SYMTYPE, "../app/X.py"),
]


def write(form):
    form = getattr(tarfile, f"{form}_FORMAT")
    comment = {"comment": "as git archive writes one"}
    with tarfile.open(
        "app-1.0.tar.gz", "w:gz", format=form, pax_headers=comment
    ) as tar:
        for number, (name, data) in enumerate(FILES.items()):
            member = tarfile.TarInfo(f"app-1.0/{name}")
            member.size, member.uname = len(data), "builder"
            member.mode, member.mtime = 0o700 + number, 1000.5 + number
            tar.addfile(member, io.BytesIO(data))
        for name, kind, target in LINKS:
            member = tarfile.TarInfo(f"app-1.0/{name}")
            member.type, member.linkname = kind, target
            tar.addfile(member)


def describe(file):
    with tarfile.open(file) as tar:
        print(tar.pax_headers)
        for member in tar:
            print(member.name, member.mode, member.mtime, member.uname, member.linkname)


{"write": write, "describe": describe}[sys.argv[1]](sys.argv[2])
