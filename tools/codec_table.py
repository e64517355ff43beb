"""Prints src/decode/codecs.txt from the codecs of the Python that runs it."""

from __future__ import annotations

import codecs
import encodings
import importlib
import pkgutil
from encodings.aliases import aliases

HEADER = """\
# Python's text encodings, written by tools/codec_table.py.
# Each line: the name and its aliases; then, for a one-byte encoding, a tab and
# the code point of each byte from 0x80 up, with - where the byte has none."""


def high_half(name: str) -> list[str] | None:
    """The code points of bytes 0x80 to 0xff, if each byte is a character of its own."""
    module = importlib.import_module(f"encodings.{name}")
    tabled = hasattr(module, "decoding_table")
    if not tabled and name not in ("ascii", "latin_1"):
        return None
    if codecs.decode(b"#FooFinder", name, "replace") != "#FooFinder":
        return None  # EBCDIC cannot spell its own encoding line.
    letters = codecs.decode(bytes(range(0x80, 0x100)), name, "replace")
    return ["-" if letter == "\ufffd" else f"{ord(letter):x}" for letter in letters]


def main() -> None:
    print(HEADER)
    for name in sorted(
        found.name for found in pkgutil.iter_modules(encodings.__path__)
    ):
        try:
            "".encode(name)
        except (LookupError, UnicodeError):
            continue
        names = [name, *sorted(key for key in aliases if aliases[key] == name)]
        table = high_half(name)
        print(" ".join(names).lower() + ("\t" + " ".join(table) if table else ""))


if __name__ == "__main__":
    main()
