//! A slot: one imported name, with the statement that holds it now and what it becomes.

use super::directives::{self, LineComments};
use super::layout::TextLayout;
use super::plan::{Replacement, TwinPlan};
use super::statements::InBlock;
use crate::format::PlainImport;
use crate::source::find::{HookImport, LoadStatement, Name, Site};

pub struct Slot<'a> {
    pub old: Old<'a>,
    pub name: &'a Name,
    pub new: &'a Replacement,
    /// The `# noqa` and the like that cover the name, as they are written on an import.
    pub directives: String,
    pub block: InBlock,
    /// It is in a block of twins that stays as it is.
    pub keeps_block: bool,
}

/// The statement that holds a name now.
#[derive(Clone, Copy)]
pub enum Old<'a> {
    Import(&'a HookImport),
    Load(&'a LoadStatement),
}

impl<'a> Slot<'a> {
    pub fn site(&self) -> &'a Site {
        match self.old {
            Old::Import(import) => &import.site,
            Old::Load(load) => &load.site,
        }
    }

    pub fn load(&self) -> Option<&'a LoadStatement> {
        match self.old {
            Old::Import(_) => None,
            Old::Load(load) => Some(load),
        }
    }

    /// The line of the `if` of the block that holds it now.
    pub fn old_block(&self) -> Option<usize> {
        Some(self.load()?.twin.as_ref()?.line)
    }

    pub fn twin_plan(&self) -> &'a TwinPlan {
        self.new.call().map_or(&TwinPlan::Absent, |call| &call.twin)
    }
}

/// Gives the slots of one logical line the directives that cover their names.
pub fn read_directives(layout: &TextLayout, slots: &mut [Slot]) {
    let comments = LineComments::of(layout, slots[0].site().line);
    for slot in slots {
        let written = comments.covering(slot.site(), slot.name);
        slot.directives =
            if slot.load().is_some() { directives::for_import(&written) } else { written };
    }
}

/// `X` or `X as Y`.
pub fn item(layout: &TextLayout, name: &Name, import: &PlainImport) -> String {
    let variable = name.variable(layout.text());
    // `import X as X` tells type checkers that the name is exported.
    let had_alias = name.bound.as_ref().is_some_and(|bound| bound.start > name.span.start);
    if had_alias || variable != import.name {
        format!("{} as {variable}", import.name)
    } else {
        variable.into()
    }
}
