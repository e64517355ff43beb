"""Wall time and peak memory of commands that run side by side."""

from __future__ import annotations

import statistics
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

# A child starts with its parent's peak, so a small process stands between.
PEAK = """\
import os, subprocess, sys
child = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
print(os.wait4(child.pid, 0)[2].ru_maxrss * (1 if sys.platform == "darwin" else 1024))
"""


class Command(NamedTuple):
    words: Sequence[str | Path]
    cwd: Path
    status: int = 0

    def seconds(self) -> float:
        start = time.perf_counter()
        quiet = subprocess.DEVNULL
        status = subprocess.call(
            self.words, cwd=self.cwd, stdin=quiet, stdout=quiet, stderr=quiet
        )
        seconds = time.perf_counter() - start
        if status != self.status:
            sys.exit(f"{self.words} in {self.cwd} exited {status}, not {self.status}")
        return seconds

    def megabytes(self) -> float:
        words = [sys.executable, "-S", "-c", PEAK, *self.words]
        return int(subprocess.check_output(words, cwd=self.cwd)) / 1e6


def medians(commands: Sequence[Command], rounds: int) -> list[float]:
    """The commands take turns, so that they share any noise. One round warms up."""
    times = [[command.seconds() for command in commands] for _ in range(rounds + 1)]
    return [statistics.median(column) for column in zip(*times[1:])]
