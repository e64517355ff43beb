//! The generated import of `TYPE_CHECKING`. It becomes the user's code once that code needs it.

use super::scanned::Scanned;
use crate::format::{Loader, Part, PlainImport, twin};
use crate::report::Problem;
use crate::syntax::{Outline, Statements, Token, Tokens};

/// Takes the import of `TYPE_CHECKING` out of each loader, if anything but a block of twins needs
/// it. One cell can use what another has imported.
pub fn keep_needed_flag_imports(units: &mut [Scanned]) {
    let has_import =
        |unit: &Scanned| unit.found.loader.parts().any(|part| part == Part::FlagImport);
    if !(units.iter().any(has_import) && is_needed(units)) {
        return;
    }
    for Scanned { found, .. } in units {
        let imports = found.loader.pieces.extract_if(.., |piece| piece.part == Part::FlagImport);
        found.adopted_flag_import = imports.last().map(|piece| piece.range);
    }
}

/// Whether the user's code reads the flag before it binds that name itself.
fn is_needed(units: &[Scanned]) -> bool {
    for unit in units {
        let blocks =
            Vec::from_iter(unit.found.loads.iter().filter_map(|it| Some(it.twin.as_ref()?.line)));
        let is_own =
            |at| unit.outline.line_at(at).is_none_or(|it| blocks.binary_search(&it).is_err());
        if !unit.mentions(twin::FLAG).any(is_own) {
            continue;
        }
        let scopes = unit.scopes();
        let bound_at = |scope| scopes.variable(twin::FLAG, scope).and_then(|it| it.bound_at);
        let needs_import = scopes.with_variable(twin::FLAG).any(|(scope, variable)| {
            let first_binding =
                scopes.searched_for(twin::FLAG, scope).into_iter().find_map(bound_at);
            let mut reads = variable.reads.iter().map(|span| span.start);
            reads.any(|at| is_own(at) && first_binding.is_none_or(|bound_at| at < bound_at))
        });
        // A text that cannot be read may use any name.
        if needs_import || scopes.is_partial {
            return true;
        }
        if bound_at(None).is_some() {
            return false;
        }
    }
    false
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
