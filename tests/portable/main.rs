//! Tests that need no shell, and so run on Windows too. They need git, and a Python: the one that
//! the variable `PYTHON` names, or else the one on the path.

mod checkouts;
mod project;
mod runs;
#[cfg(windows)]
mod windows;
