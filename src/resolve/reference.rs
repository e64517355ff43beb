//! A name within a reference: an attribute, a file below it, or a member of an archive.

use super::missing::not_found;
use super::search::Query;
use super::{Importer, Match, MatchKind, Resolution, Resolver, TargetKind, hints, stdlib};
use crate::source::find::Bound;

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
            if self.finds_fallbacks {
                resolution.file = below.find(|found| self.outside(importer, found).is_none());
            }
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
}
