//! The attributes that a module can have. Each module is read for them once in a run.

use std::path::Path;
use std::sync::Arc;

use super::Resolver;
use crate::project::tree::INIT;
use crate::source::decode::{Document, Format};
use crate::source::find::Bindings;

impl Resolver<'_> {
    /// The attributes that a module's source can give it.
    pub fn bindings_of(&self, file: &Path) -> Arc<Bindings> {
        let read = || {
            let is_package = file.ends_with(INIT);
            let module = if is_package { file.parent()? } else { file }.file_stem()?.to_str()?;
            let bytes = self.tree().read(file, format_of(file)).ok();
            let bytes = bytes.filter(|bytes| !self.scope.is_link_as_text(file, bytes))?;
            let document = Document::decode(&bytes, format_of(file), "").ok()?;
            let texts = document.units.iter().map(|unit| (&*unit.text, unit.dialect()));
            Some(Bindings::of(texts, module, is_package))
        };
        self.bindings.get(file.as_os_str(), || Arc::new(read().unwrap_or_else(Bindings::unknown)))
    }

    /// Spares [`Self::bindings_of`] a reading. `bindings` are those of the file with these bytes.
    pub fn remember_bindings(&self, file: &Path, bytes: &[u8], bindings: Bindings) {
        if !self.scope.is_link_as_text(file, bytes) {
            self.bindings.get(file.as_os_str(), || Arc::new(bindings));
        }
    }
}

fn format_of(file: &Path) -> Format {
    Format::of(file).unwrap_or(Format::Script)
}
