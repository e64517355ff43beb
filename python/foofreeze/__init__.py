"""Runs the foofreeze program: as `python -m foofreeze`, or as a build backend."""
