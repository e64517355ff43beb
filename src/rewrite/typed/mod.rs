//! `--typed`: each load gets a twin, an ordinary import that only type checkers and editors follow.
//!
//! This folder decides which twins a text has. `format/twin.rs` spells their block, and
//! `source/find/twins.rs` finds it again.

mod freed_lines;
mod name;

pub use freed_lines::mark_freed_lines;

use super::edits::TwinPlan;
use super::input::DecodedFile;
use crate::report::SearchRule;
use crate::resolve::Resolution;
use crate::source::find::{LoadStatement, Name, Site};

impl DecodedFile<'_> {
    /// What becomes of the twin of one imported name. `old` is the load that the name has now.
    pub(super) fn plan_twin(
        &self,
        name: &Name,
        site: &Site,
        old: Option<&LoadStatement>,
        resolution: &Resolution,
    ) -> TwinPlan {
        let old = old.and_then(|load| load.twin.as_ref());
        if !(self.settings.typed || old.is_some()) || !site.alone || name.bound.is_none() {
            return TwinPlan::Absent;
        }
        // Checkouts that lack an optional target agree with those that have it.
        let is_away = resolution.target().is_none_or(|target| target.rule == SearchRule::Kept);
        if is_away && old.is_some() {
            return TwinPlan::Kept;
        }
        let Self { context, settings, source, .. } = self;
        let import = name::import_of(
            context.resolver,
            settings,
            source.importer.base,
            &name.request.name,
            resolution,
        );
        let can_be_spelled = |from: &String| self.document.is_unicode() || from.is_ascii();
        let Some(import) = import.filter(|import| import.from.iter().all(can_be_spelled)) else {
            return TwinPlan::Absent;
        };
        match old.map(|twin| &twin.import) {
            // A linter has removed the import as unused.
            Some(None) => TwinPlan::Kept,
            Some(Some(old)) if *old == import => TwinPlan::Kept,
            _ => TwinPlan::Import(import),
        }
    }
}
