"""Writes one script for each name of each encoding that can declare itself.

A script asserts that its text has survived. Some of the letters end in the
byte of a backslash or a quote in the multi-byte encodings. A script is named
`own_*.py` for a codec's own name, and `alias_*.py` for any other.
"""

import encodings.aliases
import pkgutil
from pathlib import Path

ALPHABETS = "éßñçþжяλωאشกơ"
EAST_ASIAN = "表能功許中国한글"


def spellable(letters, name):
    return "".join(c for c in letters if c.encode(name, "ignore").decode(name) == c)


codecs = {found.name for found in pkgutil.iter_modules(encodings.__path__)}
for name in codecs | set(encodings.aliases.aliases):
    try:
        if "# c".encode(name) != b"# c":
            continue
        text = spellable(EAST_ASIAN, name) or spellable(ALPHABETS, name)
        # The import finds its module only if foofreeze reads the letters alike.
        module = f"X{text}"
        source = (
            f"# vim: set fileencoding={name.upper().replace('_', '-')} :\n"
            f"a = [{', '.join(map(repr, text))}]; from FooFinder import (  # {text}\n"
            f"    {module} as Y)\n"
            f"assert ''.join(a) == {text!a} and Y.v\n"
        ).encode(name)
        compile(source, name, "exec")
    except (LookupError, UnicodeError, SyntaxError):
        continue
    kind = "own" if name in codecs else "alias"
    Path(f"{kind}_{name.replace('.', '_')}.py").write_bytes(source)
    Path("папка", f"{module}.py").write_text("v = 1\n")
