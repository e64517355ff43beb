//! The one account of `sys.path`: how each file can come to run, and what is then on the path.
//!
//! - `starts` says which files are started by their paths or by pytest. The folder of such a file
//!   comes first on `sys.path`, for it and for every module that it leads to.
//! - `import_folders` are the folders that dotted names start from. They may stand in any order,
//!   unless `--src` gives one.
//! - `rivals` finds another file that one of those folders could give for a name.
//! - `path_lines` says which files must add an import folder themselves.

mod folder_index;
mod import_folders;
mod line_names;
mod path_lines;
mod rivals;
mod starts;

pub use import_folders::ImportFolders;
pub use line_names::{LineName, LineNames, line_names};
pub use path_lines::{Need, PathLines};
pub use rivals::Rivals;
pub use starts::{Starts, find_starts, folders_that_may_serve};
