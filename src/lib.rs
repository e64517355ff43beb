//! foofreeze rewrites FooFinder imports into explicit `importlib` loads.
//!
//! The product is the command, so the only public item is [`main`]. `docs/architecture.md` maps
//! the modules.

mod archive;
mod cli;
mod decode;
mod diagnostic;
mod edit;
mod find;
mod frozen;
#[cfg(any(fuzzing, test))]
pub mod fuzzing;
mod generate;
mod job;
mod memo;
mod output;
mod package;
mod report;
mod resolve;
mod run;
mod scope;
mod select;
mod settings;
mod syntax;
mod text;
mod transform;
mod tree;

pub use cli::main;
