//! The model of `sys.path`: which folders each process has on it, and what a name then means.

mod claims;
mod guesses;
mod table;

pub use claims::{Cause, Claim, Claims, LIBRARY};
pub use guesses::{Candidate, FolderGuesses, NearFolders};
pub use table::{PathEntry, Rank, SysPath};
