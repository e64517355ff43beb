//! The formats of generated code. That code lives in users' repositories, so it is stored data:
//! today's format is written and read here, and the reader of each released format stays for good.

pub mod call;
mod conflicts;
mod current;
mod definitions;
pub mod fetch;
mod form;
mod format1;
mod format2;
mod format3;
mod header;
mod inline;
mod loader;
pub mod loader_file;
mod names;
mod part;
pub mod path_line;
mod paths;
mod plain_import;
mod request;
mod sections;
mod statement;
mod top_level;
pub mod twin;

pub use form::{Features, Form};
pub use loader::Loader;
pub use names::{HOOK, PREFIX, SPELLING, has_marks, is_generated_name};
pub use part::Part;
pub use paths::{Anchor, Home, Root};
pub use plain_import::PlainImport;
pub use request::{Answer, Function, Request};
pub use sections::Sections;
pub use statement::{Brackets, StatementText, WIDTH};
