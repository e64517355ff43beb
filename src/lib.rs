//! foofreeze rewrites FooFinder imports into explicit `importlib` loads.
//!
//! The product is the command, so the only public item is [`main`]. `docs/architecture.md` maps
//! the modules.

mod archive;
mod cli;
mod format;
mod migrate;
mod plain;
mod program;
mod project;
mod report;
mod resolve;
mod rewrite;
mod run;
mod shared_loader;
mod source;
mod syntax;
mod text;
mod write;

pub use cli::main;
#[cfg(any(fuzzing, test))]
pub use rewrite::fuzzing;
