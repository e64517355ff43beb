//! Today's format of generated code: how it is written, and how it is read back. That code lives in
//! users' repositories, so it is stored data. `migrate` knows the earlier formats.

pub mod call;
mod compare;
pub mod fetch;
mod form;
mod loader;
pub mod loader_file;
mod names;
pub mod one_line;
pub mod path_line;
mod plain_import;
mod request;
mod statement;
pub mod top_level;
pub mod twin;

pub use compare::is_same_code;
pub use form::{Anchor, Form, Home};
pub use loader::{Loader, Part};
pub use names::{FUNCTION, HOOK, KEY, PREFIX, SPELLING, has_marks, is_generated_name, is_handle};
pub use plain_import::PlainImport;
pub use request::{Answer, Function, Request};
pub use statement::{Brackets, StatementText, WIDTH};
