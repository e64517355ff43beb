"""A build backend that freezes the wheels of another one.

The key `backend` of `[tool.foofreeze]` names the other backend. Each of its PEP 517 and
PEP 660 hooks is a hook of this module too, and only `build_wheel` does anything more.
"""

from __future__ import annotations

import functools
import importlib
import os
import shutil
import subprocess
import tempfile
from collections.abc import Mapping
from typing import Any

from ._program import find_program

_PASSED_ON = (
    "UnsupportedOperation",
    "build_editable",
    "build_sdist",
    "get_requires_for_build_editable",
    "get_requires_for_build_sdist",
    "get_requires_for_build_wheel",
    "prepare_metadata_for_build_editable",
    "prepare_metadata_for_build_wheel",
)


def build_wheel(
    wheel_directory: str,
    config_settings: Mapping[str, object] | None = None,
    metadata_directory: str | None = None,
) -> str:
    """Builds a wheel and freezes it. A wheel that cannot be frozen is not delivered."""
    with tempfile.TemporaryDirectory() as scratch:
        name: str = _backend().build_wheel(scratch, config_settings, metadata_directory)
        wheel = os.path.join(scratch, name)
        _foofreeze(wheel)
        os.makedirs(wheel_directory, exist_ok=True)
        shutil.move(wheel, os.path.join(wheel_directory, name))
    return name


def __getattr__(name: str) -> Any:
    """An installer looks for optional hooks, and must find just those that can work."""
    if name in _PASSED_ON:
        return getattr(_backend(), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


@functools.lru_cache(maxsize=1)
def _backend() -> Any:
    """The wrapped backend, which is named as `module` or as `module:object`."""
    module, _, path = _foofreeze().partition(":")
    try:
        backend = importlib.import_module(module)
    except ImportError as error:
        raise SystemExit(
            f"error: cannot import the backend {module}: {error}; "
            "check `backend` in [tool.foofreeze] and `requires` in [build-system]"
        ) from error
    return functools.reduce(getattr, filter(None, path.split(".")), backend)


def _foofreeze(*wheels: str) -> str:
    """Freezes wheels, or with none returns the key `backend`. Diagnostics go to stderr."""
    command = [find_program(), "--for-backend", *wheels]
    done = subprocess.run(command, stdout=subprocess.PIPE, check=False)
    if done.returncode != 0:
        raise SystemExit("error: foofreeze stopped the build, for the reason above")
    return done.stdout.decode()
