"""`python -m foofreeze` runs the program with the same arguments."""

import os
import subprocess
import sys

from ._program import find_program

if __name__ == "__main__":
    command = [find_program(), *sys.argv[1:]]
    if os.name == "nt":
        # There, execv would return to the shell before the program has ended.
        sys.exit(subprocess.call(command))
    os.execv(command[0], command)
