"""Runs a script as Python 3.15 would: no loader has `load_module`."""

import importlib.machinery
import os
import runpy
import sys
import zipimport

for loader in (importlib.machinery.SourceFileLoader, zipimport.zipimporter):
    for base in loader.__mro__:
        if "load_module" in vars(base):
            del base.load_module
    assert not hasattr(loader, "load_module")

script = os.path.abspath(sys.argv[1])
sys.path[0] = os.path.dirname(os.path.realpath(script))
runpy.run_path(script, run_name="__main__")
