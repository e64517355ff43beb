//! `--typed`: each load gets a twin, an ordinary import that only type checkers and editors follow.
//!
//! This folder decides which twins a text has. `format/twin.rs` spells their block, and
//! `source/find/twins.rs` finds it again.

mod freed_lines;
mod imports;
mod name;

pub use freed_lines::mark_freed_lines;
pub use imports::{TwinImport, statements};

use super::rewriter::Rewriter;
use crate::format::{Loader, PlainImport, twin};
use crate::report::{Problem, SearchRule};
use crate::resolve::Resolution;
use crate::source::find::{LoadStatement, Name, Site};
use crate::syntax::{Outline, Statements, Token, Tokens};

#[derive(PartialEq, Eq)]
pub enum TwinPlan {
    Absent,
    /// The load has one, which stays as it is.
    Kept,
    Import(PlainImport),
}

impl Rewriter<'_> {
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

/// Whether the user's own code binds `TYPE_CHECKING` at the top level, above the line `first`.
pub fn binds_flag(outline: &Outline, loader: &Loader, first: usize) -> Result<bool, Problem> {
    let binds = |statement: &&[Token]| match statement {
        [name, sign, ..] if name.is_name(twin::FLAG) => sign.is("="),
        _ => PlainImport::read(statement)
            .into_iter()
            .flatten()
            .any(|(_, variable)| variable == twin::FLAG),
    };
    for line in outline.lines_with(twin::FLAG).into_iter().take_while(|&line| line < first) {
        let tokens = Tokens::of_line(outline, line)?;
        let Statements { header, simple } = Statements::of(&tokens);
        let is_own = outline.lines[line].depth == 0 && !loader.covers(outline.lines[line].code());
        if is_own && header.is_empty() && simple.iter().any(binds) {
            return Ok(true);
        }
    }
    Ok(false)
}

#[test]
fn only_a_binding_of_that_very_name_counts() {
    for (text, expected) in [
        ("from typing import (Any,\n TYPE_CHECKING)", true),
        ("TYPE_CHECKING = False", true),
        ("from flags import TYPE_CHECKING_ENABLED", false),
        ("from typing import TYPE_CHECKING as checking", false),
        ("if a: from typing import TYPE_CHECKING", false),
    ] {
        let outline = Outline::new(text, crate::syntax::Dialect::Python).unwrap();
        assert_eq!(binds_flag(&outline, &Loader::default(), 1), Ok(expected), "{text}");
    }
}
