"""Wall time and peak memory of commands that run side by side."""

from __future__ import annotations

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

# Quick commands are repeated for this many seconds, which steadies their medians.
DURATION = 2.0
# A child starts with its parent's peak, so a small process stands between.
PEAK = """\
import os, subprocess, sys
child = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
print(os.wait4(child.pid, 0)[2].ru_maxrss * (1 if sys.platform == "darwin" else 1024))
"""


class Command(NamedTuple):
    words: Sequence[str | Path]
    cwd: Path
    # None allows 0 and 1, for a peer whose status says whether it found anything.
    status: int | None = 0
    # This undoes what an earlier run wrote, and is not timed.
    reset: Callable[[], object] | None = None
    stdin: Path = Path(os.devnull)
    environment: dict[str, str] | None = None

    def seconds(self) -> float:
        if self.reset:
            self.reset()
            # Otherwise a command that syncs would pay for what the reset wrote.
            os.sync()
        quiet = subprocess.DEVNULL
        with self.stdin.open("rb") as stdin:
            start = time.perf_counter()
            status = subprocess.call(
                self.words,
                cwd=self.cwd,
                env=self.environment,
                stdin=stdin,
                stdout=quiet,
                stderr=quiet,
            )
            seconds = time.perf_counter() - start
        if status not in ((0, 1) if self.status is None else (self.status,)):
            sys.exit(f"{' '.join(map(str, self.words))} in {self.cwd} exited {status}")
        return seconds

    def megabytes(self) -> float:
        words = [sys.executable, "-S", "-c", PEAK, *self.words]
        return int(subprocess.check_output(words, cwd=self.cwd)) / 1e6


def medians(commands: Sequence[Command], rounds: int = 3) -> list[float]:
    """The commands take turns, so that they share any noise.

    They run for at least `rounds` rounds, and for at least `DURATION` seconds.
    """
    times: list[list[float]] = []
    end = time.perf_counter() + DURATION
    while len(times) < rounds or time.perf_counter() < end:
        times.append([command.seconds() for command in commands])
    return [statistics.median(column) for column in zip(*times)]
