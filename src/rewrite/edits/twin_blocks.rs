//! Which loads share an `if TYPE_CHECKING:` block, and whether a block stays as it is.

use super::directives;
use super::layout::TextLayout;
use super::plan::TwinPlan;
use super::revert::spelling_comment;
use super::slot::{Old, Slot, item};
use super::statements::InBlock;
use super::twin_imports::{self, TwinImport};
use crate::text::edit::Edit;

/// Neighbouring loads with twins share a block, unless two bind one variable.
pub fn form_blocks(layout: &TextLayout, mut slots: &mut [Slot], removals: &[Edit]) {
    while let Some(start) = slots.iter().position(|slot| *slot.twin_plan() != TwinPlan::Absent) {
        let rest = &mut slots[start..];
        let variable = |slot: &Slot<'_>| slot.name.variable(layout.text()).to_owned();
        let mut variables = rustc_hash::FxHashSet::from_iter([variable(&rest[0])]);
        let continues = |pair: &&[Slot]| {
            *pair[1].twin_plan() != TwinPlan::Absent
                && are_neighbours(layout, &pair[0], &pair[1], removals)
                && variables.insert(variable(&pair[1]))
        };
        let (block, rest) = rest.split_at_mut(1 + rest.windows(2).take_while(continues).count());
        let old = block[0].load().and_then(|load| load.twin.as_ref());
        let is_kept = |slot: &Slot| {
            *slot.twin_plan() == TwinPlan::Kept && slot.old_block() == block[0].old_block()
        };
        if old.is_some_and(|old| old.loads.len() == block.len()) && block.iter().all(is_kept) {
            block.iter_mut().for_each(|slot| slot.keeps_block = true);
        } else {
            let imports = twin_imports::statements(
                block.iter().filter_map(|slot| twin_import(layout, slot)).collect(),
            );
            block.iter_mut().for_each(|slot| slot.block = InBlock::Later);
            block[0].block = InBlock::First(imports);
        }
        slots = rest;
    }
}

fn are_neighbours(layout: &TextLayout, one: &Slot, next: &Slot, removals: &[Edit]) -> bool {
    if one.site().line == next.site().line
        || (one.old_block().is_some() && one.old_block() == next.old_block())
    {
        return true;
    }
    let first_line =
        |slot: &Slot| &layout.outline.lines[slot.old_block().unwrap_or(slot.site().line)];
    let needs_comment_above =
        matches!(next.old, Old::Import(import) if spelling_comment(layout, import).is_some());
    let below_one = layout.line_after(layout.outline.lines[one.site().line].end());
    after_deleted_lines(layout, below_one, removals) == first_line(next).start()
        && first_line(one).depth == first_line(next).depth
        && !needs_comment_above
        && !layout.keeps_lines
}

/// The start of the first line, from the one at `start` on, that is not deleted whole.
fn after_deleted_lines(layout: &TextLayout, mut start: usize, removals: &[Edit]) -> usize {
    for edit in &removals[removals.partition_point(|edit| edit.range.start < start)..] {
        let ends_line = layout.text()[edit.range.clone()].ends_with(['\n', '\r']);
        if edit.range.start != start || !ends_line {
            break;
        }
        start = edit.range.end;
    }
    start
}

fn twin_import(layout: &TextLayout, slot: &Slot) -> Option<TwinImport> {
    let old = slot.load().and_then(|load| load.twin.as_ref());
    let import = match slot.twin_plan() {
        TwinPlan::Import(import) => import.clone(),
        TwinPlan::Kept | TwinPlan::Absent => old?.import.clone()?,
    };
    let own = old
        .filter(|old| !old.comment.is_empty())
        .map(|old| format!("  {}", old.comment))
        .unwrap_or_default();
    let comment = own.clone() + &directives::missing_from(&own, &slot.directives);
    Some(TwinImport { item: item(layout, slot.name, &import), import, comment })
}
