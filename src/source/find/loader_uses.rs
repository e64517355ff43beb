//! The uses that people make of what a loader binds. A run removes nothing that is still used.
//!
//! The import of `TYPE_CHECKING` then becomes the user's code. The loader's own names cannot stay
//! without the loader, so a run that would remove one of those refuses the file.

use std::ops::Range;

use super::Scanned;
use crate::format::{Part, is_generated_name, twin};
use crate::syntax::{Kind, Outline, Token, Tokens};

/// Where a statement that is no generated call uses a variable of a loader.
pub fn in_statement(tokens: &[Token]) -> Vec<Range<usize>> {
    variables(tokens).filter(|token| is_generated_name(token.text)).map(Token::range).collect()
}

/// Takes the import of `TYPE_CHECKING` out of each loader, if anything but a block of twins uses
/// that name. One cell can use what another has imported.
pub fn keep_needed_flag_imports(units: &mut [Scanned]) {
    let has_import =
        |unit: &Scanned| unit.found.loader.parts().any(|part| *part == Part::FlagImport);
    if !(units.iter().any(has_import) && units.iter().any(uses_flag)) {
        return;
    }
    for Scanned { found, .. } in units {
        let imports = found.loader.pieces.extract_if(.., |piece| piece.part == Part::FlagImport);
        found.adopted_flag_import = imports.last().map(|piece| piece.range);
    }
}

/// A text that cannot be read may use any name.
fn uses_flag(Scanned { text, dialect, found, .. }: &Scanned) -> bool {
    if !text.contains(twin::FLAG) {
        return false;
    }
    let Ok(outline) = Outline::new(text, *dialect) else { return true };
    let mut lines = outline.lines_with(twin::FLAG);
    let blocks =
        Vec::from_iter(found.loads.iter().filter_map(|load| Some(load.twin.as_ref()?.line)));
    lines.retain(|line| {
        blocks.binary_search(line).is_err() && !found.loader.covers(outline.lines[*line].code())
    });
    lines.into_iter().any(|line| {
        let uses = |tokens: Tokens| variables(&tokens).any(|token| token.text == twin::FLAG);
        Tokens::of_line(&outline, line).map_or(true, uses)
    })
}

/// The names in `tokens` that are no attributes.
fn variables<'t, 'a>(tokens: &'t [Token<'a>]) -> impl Iterator<Item = &'t Token<'a>> {
    let is_variable = |&index: &usize| {
        tokens[index].kind == Kind::Name && (index == 0 || !tokens[index - 1].is("."))
    };
    (0..tokens.len()).filter(is_variable).map(|index| &tokens[index])
}
