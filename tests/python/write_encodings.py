"""Writes one script for each name of each encoding that can declare itself.

A script asserts that its text has survived. Some of the letters end in the
byte of a backslash or a quote in the multi-byte encodings.
"""

import encodings.aliases
import pkgutil
from pathlib import Path

LETTERS = "éßñçþжяλωאشกơ表ソ能功許中国한글ｱ"
REFUSED = {
    "utf_7",
    "idna",
    "punycode",
    "charmap",
    "unicode_escape",
    "raw_unicode_escape",
}

codecs = {found.name: found.name for found in pkgutil.iter_modules(encodings.__path__)}
for name, codec in {**codecs, **encodings.aliases.aliases}.items():
    try:
        if codec in REFUSED or "# c".encode(name) != b"# c":
            continue
    except (LookupError, UnicodeError):
        continue
    text = "".join(c for c in LETTERS if c.encode(name, "ignore").decode(name) == c)
    source = (
        f"# vim: set fileencoding={name.upper().replace('_', '-')} :\n"
        f"a = [{', '.join(map(repr, text))}]; from FooFinder import (  # {text}\n    X)\n"
        f"assert ''.join(a) == {text!a} and X.v\n"
    )
    try:
        compile(source.encode(name), name, "exec")
    except SyntaxError:
        continue
    Path(f"in_{name.replace('.', '_')}.py").write_bytes(source.encode(name))
