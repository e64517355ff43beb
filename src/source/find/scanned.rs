//! A script or a notebook cell, together with its outline and its inventory.

use super::inventory::Inventory;
use crate::format::PREFIX;
use crate::report::Problem;
use crate::source::decode::{self, Unit};
use crate::syntax::{Dialect, Outline};

pub struct Scanned<'a> {
    pub text: &'a str,
    pub dialect: Dialect,
    /// It may stop early: see [`Inventory::in_text`].
    pub outline: Outline<'a>,
    pub found: Inventory,
}

impl<'a> Scanned<'a> {
    pub fn of(unit: &'a Unit) -> Result<Self, Problem> {
        Self::of_text(&unit.text, unit.dialect())
    }

    pub(super) fn of_text(text: &'a str, dialect: Dialect) -> Result<Self, Problem> {
        // Only IPython can read `pip install FooFinder`, and no import is mistyped there.
        let is_idle =
            dialect == Dialect::IPython && !(decode::mentions(text.as_bytes()) && may_import(text));
        let (outline, found) = Inventory::in_text(if is_idle { "" } else { text }, dialect)?;
        Ok(Self { text, dialect, outline, found })
    }

    /// What stands in for a unit that cannot be read.
    pub fn nothing() -> Self {
        Self {
            text: "",
            dialect: Dialect::Python,
            outline: Outline::default(),
            found: Inventory::default(),
        }
    }
}

fn may_import(text: &str) -> bool {
    ["import", "modules", PREFIX].iter().any(|word| text.contains(word))
}
