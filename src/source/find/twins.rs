//! The twins that a text's loads have: their imports in an `if TYPE_CHECKING:` block.

use rustc_hash::{FxHashMap, FxHashSet};

use super::statements::{LoadStatement, Twin};
use crate::format::twin;
use crate::syntax::Outline;

/// A block to which a person has added anything is that person's, and holds no twins.
pub fn attach(loads: &mut [LoadStatement], outline: &Outline, block: &twin::TwinBlock) {
    let first = loads.partition_point(|load| load.site.line < block.loads.start);
    let Some(loads) = loads.get_mut(first..first + block.loads.len()) else { return };
    let depth = outline.lines[block.line].depth + 1;
    let fills_line = |(load, line): (&LoadStatement, usize)| {
        load.site.line == line && load.site.alone && outline.lines[line].depth == depth
    };
    let variables = FxHashSet::from_iter(loads.iter().map(|load| load.name.variable(outline.text)));
    let has_load = |import: &twin::BlockImport| variables.contains(import.variable.as_str());
    if !(loads.iter().zip(block.loads.clone()).all(fills_line)
        && block.imports.iter().all(has_load))
    {
        return;
    }
    // Of two imports of one variable, the first counts.
    let imports =
        FxHashMap::from_iter(block.imports.iter().rev().map(|it| (it.variable.as_str(), it)));
    for load in loads {
        let own = imports.get(load.name.variable(outline.text));
        load.twin = Some(Twin {
            line: block.line,
            loads: block.loads.clone(),
            import: own.map(|own| own.import.clone()),
            comment: own.map(|own| own.comment.clone()).unwrap_or_default(),
        });
    }
}
