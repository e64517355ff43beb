//! A name within a reference: an attribute, a file below it, or a member of an archive.

use std::path::Path;
use std::sync::Arc;

use super::archive::ZipContents;
use super::missing::not_found;
use super::search::Query;
use super::{Importer, Match, MatchKind, Resolution, Resolver, TargetKind, hints, stdlib};
use crate::project::tree::INIT;
use crate::report::{Code, Problem};
use crate::source::decode::{Document, Format};
use crate::source::find::{Bindings, Bound};

impl Resolver<'_> {
    pub(super) fn within(
        &self,
        importer: &Importer,
        reference: &Match,
        name: &str,
        optional: &dyn Fn() -> bool,
        resolution: &mut Resolution,
    ) {
        if reference.kind == MatchKind::Archive {
            match self.member(&reference.file, name) {
                Ok(()) => {
                    resolution.kind = TargetKind::Archive;
                    resolution.problems.extend(self.needs_hook(reference));
                    resolution.problems.extend(stdlib::clash(name));
                }
                Err(problem) => resolution.problems.push(problem),
            }
            return;
        }
        let (query, folder) = (Query::module(name), self.tree().holder(&reference.file));
        let below = self
            .search
            .down(&folder, &query)
            .filter(|found| !self.scope.hides(importer.folder, &found.file));
        let mut below =
            below.map(|found| Match { linked: found.linked || reference.linked, ..found });
        let bindings = self.bindings_of(&reference.file);
        let bound = bindings.bound(name);
        if bound == Bound::Surely {
            // The file serves only if the attribute is absent after all, as in a circular import.
            resolution.file = below.find(|found| self.outside(importer, found).is_none());
            if self.lists_shadows
                && let Some(found) = &resolution.file
            {
                resolution.shadows.push(found.file.clone());
            }
            resolution.kind = TargetKind::Attribute;
        } else if let Some(file) = self.choose(importer, below, resolution) {
            resolution.problems.extend(stdlib::clash(name));
            resolution.take_file(file);
        } else if bound == Bound::Perhaps {
            resolution.kind = TargetKind::Attribute;
        } else {
            let (file, place) = (self.scope.show(&reference.file), self.scope.show(&folder.path));
            let message = format!(
                "cannot find `{name}`: {file} does not define it, and there is no {name}.py or {name}/__init__.py in `{place}` or below it"
            );
            let attribute = hints::nearest(name, bindings.names())
                .map(|near| format!("did you mean `{near}`, which {file} defines?"));
            let other_file = || {
                if optional() {
                    None
                } else {
                    self.hint(importer.folder, &query, |holder| {
                        holder.path.starts_with(&folder.path)
                    })
                }
            };
            resolution.problems.push(not_found(message, attribute.or_else(other_file)));
        }
    }

    /// The attributes that a module's source can give it.
    pub fn bindings_of(&self, file: &Path) -> Arc<Bindings> {
        self.bindings_in(file, || self.tree().read(file, format_of(file)).ok())
    }

    /// Like [`Self::bindings_of`], for a file whose bytes may not be those in the tree.
    pub fn bindings_in(
        &self,
        file: &Path,
        bytes: impl FnOnce() -> Option<Vec<u8>>,
    ) -> Arc<Bindings> {
        let read = || {
            let is_package = file.ends_with(INIT);
            let module = if is_package { file.parent()? } else { file }.file_stem()?.to_str()?;
            let bytes = bytes().filter(|bytes| !self.scope.is_link_as_text(file, bytes))?;
            let document = Document::decode(&bytes, format_of(file), "").ok()?;
            let texts = document.units.iter().map(|unit| (&*unit.text, unit.dialect()));
            Some(Bindings::of(texts, module, is_package))
        };
        self.bindings.get(file.as_os_str(), || Arc::new(read().unwrap_or_else(Bindings::unknown)))
    }

    /// The modules and packages at the top level of a zip. One that cannot be read has none.
    pub fn modules_in_zip(&self, archive: &Path) -> Vec<String> {
        self.contents_of(archive).iter().flat_map(ZipContents::modules).map(str::to_owned).collect()
    }

    fn contents_of(&self, archive: &Path) -> Arc<Result<ZipContents, Problem>> {
        self.archives.get(archive.as_os_str(), || {
            Arc::new(ZipContents::read(&*self.tree().storage, archive))
        })
    }

    /// Whether an archive holds anything for foofreeze to rewrite or to refresh.
    pub fn concerns_archive(&self, archive: &Path) -> bool {
        self.contents_of(archive)
            .as_ref()
            .as_ref()
            .is_ok_and(|contents| contents.frozen || contents.hooked_source.is_some())
    }

    pub fn archive_needs_hook(&self, archive: &Path) -> bool {
        self.contents_of(archive)
            .as_ref()
            .as_ref()
            .is_ok_and(|contents| contents.hooked_source.is_some())
    }

    fn member(&self, archive: &Path, name: &str) -> Result<(), Problem> {
        let (contents, file) = (self.contents_of(archive), self.scope.show(archive));
        let named = |problem: Problem| Problem {
            message: format!("{file}: {}", problem.message),
            ..problem
        };
        let contents = contents.as_ref().as_ref().map_err(|problem| named(problem.clone()))?;
        if contents.holds(name).map_err(named)? {
            return Ok(());
        }
        let hint =
            hints::nearest(name, contents.modules()).map(|near| format!("did you mean `{near}`?"));
        let hint = hint.unwrap_or_else(|| {
            "an archive is not searched in depth; zip the files, not the folder that holds them"
                .into()
        });
        Err(not_found(
            format!("cannot find `{name}`: {file} has no such module or package at its top level"),
            Some(hint),
        ))
    }

    fn needs_hook(&self, archive: &Match) -> Option<Problem> {
        let (contents, file) = (self.contents_of(&archive.file), self.scope.show(&archive.file));
        let contents = contents.as_ref().as_ref().ok()?;
        let (member, way_out) = match (&contents.hooked_bytecode, &contents.hooked_source) {
            (Some(member), _) => {
                (member, "freeze its source, then compile and zip it again".into())
            }
            (_, Some(member)) if !self.scope.repacks(&self.real(archive)) => (
                member,
                format!("name {file} as a PATH too, which repacks it, or make a copy with --out"),
            ),
            _ => return None,
        };
        Some(
            Problem::new(
                Code::NeedsHook,
                format!("the member {member} of {file} still needs FooFinder"),
            )
            .help(way_out),
        )
    }
}

fn format_of(file: &Path) -> Format {
    Format::of(file).unwrap_or(Format::Script)
}
