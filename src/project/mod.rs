//! The project: its files, its root, its settings, what git says of it, and which files a run takes.

mod choice;
mod choose;
mod disk_project;
mod file_settings;
mod folder_rules;
mod git;
mod globs;
mod ignore_files;
pub mod layout;
mod memo;
mod other_archives;
mod role;
mod scope;
pub mod settings;
pub mod tree;
mod walk;

pub use choice::Choice;
pub use choose::{Chosen, choose, distributions_in, perhaps_frozen, real_path, sort};
pub use disk_project::Project;
pub use folder_rules::FolderRules;
pub use globs::Globs;
pub use memo::Memo;
pub use role::Role;
pub use scope::{CodeSettings, GitMode, Outside, Scope, Tracking};
pub use walk::{Item, Purpose, SCRATCH_NAME, is_scratch, is_version_control, walk};
