//! What a text holds: FooFinder imports, generated loads, a loader, and what cannot be frozen.

mod bindings;
mod blocks;
mod files;
mod flag_import;
mod guards;
mod imports;
mod inventory;
mod loader_uses;
mod mentions;
mod module_object;
mod ordinary_imports;
mod scanned;
mod scopes;
mod skip;
mod statements;
mod twins;
mod type_uses;
mod uses;

pub use bindings::{Bindings, Bound};
pub use blocks::{Block, RunsWith, Timing, is_main_guard, is_type_checking, walk};
pub use files::{fetched_loaders, is_frozen_script, is_hook, is_marimo, needs};
pub use flag_import::{binds_flag, keep_needed_flag_imports};
pub use guards::Guard;
pub use inventory::{Inventory, check_name_count};
pub use module_object::settle_module_uses;
pub use ordinary_imports::OrdinaryImport;
pub use scanned::Scanned;
pub use statements::{AskedName, Bare, Fetch, HookImport, ListItem, LoadStatement, Name, Site};
pub use type_uses::{TypeUses, may_be_generic_type};
