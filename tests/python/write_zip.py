"""Writes the awkward archive that the first argument names, as Z.zip."""

import struct
import sys
import warnings
import zipfile

IMPORT = "from FooFinder import X\n"
kind = sys.argv[1]
warnings.simplefilter("ignore")

with open("Z.zip", "wb") as file:
    if kind == "rich":
        file.write(b"#!/usr/bin/env python3\n")
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as out:
        main = zipfile.ZipInfo("__main__.py", (2001, 2, 3, 4, 5, 6))
        main.external_attr, main.comment = 0o100751 << 16, b"kept"
        main.extra = struct.pack("<HHBl", 0x5455, 5, 1, 981173106)
        out.writestr("z last/é.txt", "data " * 999, compresslevel=1)
        out.writestr(main, IMPORT)
        if kind == "rich":
            out.writestr("empty/", "")
            out.writestr("other.bin", b"bytes" * 99, zipfile.ZIP_BZIP2)
            out.comment = b"a comment"
        elif kind in ("bomb.py", "large.bin"):
            with out.open(kind, "w") as member:
                for _ in range(300):
                    member.write(b" " * 2**20)
        else:
            out.writestr(kind, "payload", zipfile.ZIP_STORED)
