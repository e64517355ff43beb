//! The generated import of `TYPE_CHECKING`. It becomes the user's code once that code uses it.

use super::Scanned;
use super::loader_uses::variables;
use crate::format::{Part, twin};
use crate::syntax::{Outline, Tokens};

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
