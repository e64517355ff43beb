//! A twin needs a line of its own. Some imports get one only through the rewrite itself:
//!
//! ```python
//! import FooFinder; from FooFinder import X  # The first statement is removed.
//! """Doc."""; from FooFinder import X        # The loader takes the place of the semicolon.
//! ```

use crate::source::find::Scanned;
use crate::syntax::{Statements, Token, Tokens};

/// Marks each such import as standing alone.
pub fn mark_freed_lines(Scanned { outline, found, .. }: &mut Scanned) {
    let is_removed = |statement: &[Token]| {
        let start = statement.first().map(|first| first.range().start);
        let bare = found.bare.binary_search_by_key(&start, |bare| Some(bare.site.range.start));
        bare.is_ok_and(|index| found.bare[index].imports_only_hook())
    };
    for on_one_line in found.imports.chunk_by_mut(|a, b| a.site.line == b.site.line) {
        let [import] = on_one_line else { continue };
        if import.site.alone {
            continue;
        }
        let line = import.site.line;
        let Ok(tokens) = Tokens::of_line(outline, line) else { continue };
        let statements = Statements::of(&tokens);
        let rest = &statements.simple[statements.preamble_len(line == 0)..];
        let indent = &outline.text[outline.lines[line].start()..outline.lines[line].code()];
        import.site.alone = statements.header.is_empty()
            && rest.iter().filter(|statement| !is_removed(statement)).count() == 1
            && !tokens.last().is_some_and(|last| last.is(";"))
            && !indent.contains('\\');
    }
}
