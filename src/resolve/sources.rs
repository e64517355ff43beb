//! What the sources of other modules say. Each is read at most once for each question.

use std::ffi::OsString;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use super::Resolver;
use super::ordinary::{AbsoluteImports, Edges};
use crate::format::shared::FileState;
use crate::project::Memo;
use crate::project::tree::INIT;
use crate::source::decode::{Format, script_text};
use crate::source::find::{Bindings, Dependency, dependencies};
use crate::syntax::Dialect;

#[derive(Default)]
pub struct Sources {
    bindings: Memo<OsString, Arc<Bindings>>,
    dependencies: Memo<OsString, Arc<[Dependency]>>,
    shared_loaders: Memo<OsString, bool>,
    pub absolute_imports: Memo<OsString, Arc<AbsoluteImports>>,
    pub edges: Memo<OsString, Arc<Edges>>,
}

impl Resolver<'_> {
    /// `None` if the file cannot be read, or is over the limit for a source.
    fn read(&self, file: &Path) -> Option<Vec<u8>> {
        let (mut bytes, limit) = (Vec::new(), Format::Script.limit());
        let len =
            self.tree().storage.open(file).ok()?.take(limit + 1).read_to_end(&mut bytes).ok()?;
        (len as u64 <= limit).then_some(bytes)
    }

    /// The listing is from before the run's first write, so the order of the files does not matter.
    pub fn is_shared_loader(&self, file: &Path) -> bool {
        let is_listed = |name| self.tree().holder(file).get(name).is_some();
        let read =
            || self.read(file).is_some_and(|bytes| FileState::of(&bytes) != FileState::Foreign);
        file.file_name().is_some_and(is_listed)
            && self.sources.shared_loaders.get(file.as_os_str(), read)
    }

    pub(super) fn bindings_of(&self, file: &Path) -> Arc<Bindings> {
        let read = || {
            let is_package = file.ends_with(INIT);
            let module = if is_package { file.parent()? } else { file }.file_stem()?.to_str()?;
            Some(Bindings::of(&script_text(&self.read(file)?)?, module, is_package))
        };
        self.sources
            .bindings
            .get(file.as_os_str(), || Arc::new(read().unwrap_or_else(Bindings::unknown)))
    }

    /// A file that Python cannot read runs no import either.
    pub(super) fn dependencies_of(&self, file: &Path) -> Arc<[Dependency]> {
        let read = || dependencies(&script_text(&self.read(file)?)?, Dialect::Python).ok();
        self.sources.dependencies.get(file.as_os_str(), || read().unwrap_or_default().into())
    }
}
