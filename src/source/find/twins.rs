//! The twins that a text's loads have: their imports in an `if TYPE_CHECKING:` block.

use std::ops::Range;

use super::{Inventory, Load, Site};
use crate::format::{PlainImport, twin};
use crate::syntax::Outline;

/// A load's part in the `if TYPE_CHECKING:` block that holds it.
pub struct Twin {
    /// The line of the `if`, and the lines of all the loads in the block.
    pub line: usize,
    pub loads: Range<usize>,
    /// A linter removes an import that is unused.
    pub import: Option<PlainImport>,
    /// The comments on that import's line.
    pub comment: String,
}

impl Load {
    /// The site of the call as it would be without its block. For the first load in a block that
    /// starts at the `if`, and for any other it starts with the line's indentation.
    pub fn whole_site(&self, outline: &Outline) -> Site {
        let Some(twin) = &self.twin else { return self.site.clone() };
        let start = match self.is_later_in_block() {
            true => outline.lines[self.site.line].start(),
            false => outline.lines[twin.line].code(),
        };
        Site { line: twin.line, range: start..self.site.range.end, alone: true }
    }

    /// Whether it follows another load in a block of twins.
    pub fn is_later_in_block(&self) -> bool {
        self.twin.as_ref().is_some_and(|twin| twin.loads.start != self.site.line)
    }
}

impl Inventory {
    /// A block to which a person has added anything is that person's, and holds no twins.
    pub(super) fn attach_twins(&mut self, outline: &Outline, block: &twin::Block) {
        let first = self.loads.partition_point(|load| load.site.line < block.loads.start);
        let Some(loads) = self.loads.get_mut(first..first + block.loads.len()) else { return };
        let depth = outline.lines[block.line].depth + 1;
        let fills_line = |(load, line): (&Load, usize)| {
            load.site.line == line && load.site.alone && outline.lines[line].depth == depth
        };
        let has_load = |import: &twin::BlockImport| {
            loads.iter().any(|load| load.name.variable(outline.text) == import.variable)
        };
        if !(loads.iter().zip(block.loads.clone()).all(fills_line)
            && block.imports.iter().all(has_load))
        {
            return;
        }
        for load in loads {
            let own = block
                .imports
                .iter()
                .find(|import| import.variable == load.name.variable(outline.text));
            load.twin = Some(Twin {
                line: block.line,
                loads: block.loads.clone(),
                import: own.map(|own| own.import.clone()),
                comment: own.map(|own| own.comment.clone()).unwrap_or_default(),
            });
        }
    }
}
