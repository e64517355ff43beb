//! Reading source: a file's bytes become text, and the text is searched for imports and loads.

pub mod decode;
pub mod find;
