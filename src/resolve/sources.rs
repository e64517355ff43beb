//! What the sources of other modules say. Each is read at most once for each question.

use std::ffi::OsString;
use std::path::Path;
use std::sync::Arc;

use super::Resolver;
use super::ordinary::{AbsoluteImports, Edges};
use crate::project::Memo;
use crate::project::tree::INIT;
use crate::source::decode::script_text;
use crate::source::find::{Bindings, Dependency, dependencies};
use crate::syntax::Dialect;

#[derive(Default)]
pub struct Sources {
    bindings: Memo<OsString, Arc<Bindings>>,
    dependencies: Memo<OsString, Arc<[Dependency]>>,
    pub absolute_imports: Memo<OsString, Arc<AbsoluteImports>>,
    pub edges: Memo<OsString, Arc<Edges>>,
}

impl Resolver<'_> {
    pub(super) fn bindings_of(&self, file: &Path) -> Arc<Bindings> {
        let read = || {
            let is_package = file.ends_with(INIT);
            let module = if is_package { file.parent()? } else { file }.file_stem()?.to_str()?;
            Some(Bindings::of(
                &script_text(&self.tree().read_source(file).ok()?)?,
                module,
                is_package,
            ))
        };
        self.sources
            .bindings
            .get(file.as_os_str(), || Arc::new(read().unwrap_or_else(Bindings::unknown)))
    }

    /// A file that Python cannot read runs no import either.
    pub(super) fn dependencies_of(&self, file: &Path) -> Arc<[Dependency]> {
        let read = || {
            dependencies(&script_text(&self.tree().read_source(file).ok()?)?, Dialect::Python).ok()
        };
        self.sources.dependencies.get(file.as_os_str(), || read().unwrap_or_default().into())
    }
}
