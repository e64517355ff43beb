//! A slot: one imported name, with the statement that holds it now and what it becomes.

use super::directives;
use super::layout::TextLayout;
use super::plan::{Replacement, TwinPlan};
use super::statements::InBlock;
use crate::format::PlainImport;
use crate::source::find::{HookImport, LoadStatement, Name, Site};

pub struct Slot<'a> {
    pub old: Old<'a>,
    pub name: &'a Name,
    pub new: &'a Replacement,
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

/// As they are written on an import.
pub fn covering_directives(layout: &TextLayout, slot: &Slot) -> String {
    let directives = directives::covering(layout, slot.site(), slot.name);
    if slot.load().is_some() { directives::for_import(&directives) } else { directives }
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
