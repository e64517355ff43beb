//! What stands for an import or a load: a call or an ordinary import for each name.

use super::directives;
use super::layout::TextLayout;
use super::plan::{Plan, Replacement, TwinPlan};
use super::revert::{spelling_above, spelling_comment};
use super::slot::{Old, Slot, item, read_directives};
use super::statements::{InBlock, Statement, lay_out};
use super::twin_blocks::form_blocks;
use crate::format::WIDTH;
use crate::format::call::{self, CallStyle};
use crate::source::find::{HookImport, Inventory, LoadStatement};
use crate::text::edit::Edit;

/// The edits of all the imports and loads in a text. `removals` are the edits, in order, that take
/// out `import FooFinder`.
pub fn replace_all(
    layout: &TextLayout,
    found: &Inventory,
    plan: &Plan,
    removals: &[Edit],
) -> Vec<Edit> {
    let slot = |old, name, new| Slot {
        old,
        name,
        new,
        directives: String::new(),
        block: InBlock::No,
        keeps_block: false,
    };
    let mut slots = Vec::new();
    for (import, replacements) in found.imports.iter().zip(&plan.imports) {
        let names = import.names.iter().zip(replacements);
        slots.extend(names.map(|(name, new)| slot(Old::Import(import), name, new)));
    }
    slots.extend(
        found
            .loads
            .iter()
            .zip(&plan.loads)
            .map(|(load, new)| slot(Old::Load(load), &load.name, new)),
    );
    slots.sort_by_key(|slot| slot.name.span.start);

    let mut edits = Vec::new();
    for on_one_line in slots.chunk_by_mut(|a, b| a.site().line == b.site().line) {
        read_directives(layout, on_one_line);
        edits.extend(change_noqa(layout, on_one_line, found.outdated.has_unchanged_noqa));
    }
    form_blocks(layout, &mut slots, removals);
    let handle = plan.form.handle();
    let is_one_statement =
        |a: &Slot, b: &Slot| a.site().range == b.site().range || were_one_import(layout, a, b);
    for slots in slots.chunk_by_mut(is_one_statement) {
        edits.extend(match slots[0].old {
            Old::Import(import) => Some(replace_import(layout, import, slots, &handle)),
            Old::Load(load) => replace_loads(layout, load, slots, &handle),
        });
    }
    edits
}

/// A `# noqa` at the end of the line is written for what will stand before it.
fn change_noqa(layout: &TextLayout, slots: &[Slot], has_unchanged_noqa: bool) -> Option<Edit> {
    let line = slots[0].site().line;
    let had_load = slots.iter().any(|slot| slot.load().is_some());
    let covered = if slots[0].site().alone { &slots[slots.len() - 1..] } else { slots };
    let in_block = layout.outline.lines[slots[0].old_block().unwrap_or(line)].depth > 0;
    match covered.iter().any(|slot| slot.new.call().is_some()) {
        // Nobody lints a copy.
        true if layout.keeps_lines || (had_load && !has_unchanged_noqa) => None,
        true => directives::change_trailing(layout, line, |comment| {
            directives::for_load(comment, in_block)
        }),
        false if had_load => directives::change_trailing(layout, line, directives::for_import),
        false => None,
    }
}

fn replace_import(
    layout: &TextLayout,
    import: &HookImport,
    slots: &mut [Slot],
    handle: &str,
) -> Edit {
    if let Some(edit) = replace_module(layout, import, slots) {
        return edit;
    }
    let can_be_reverted = slots[0].new.call().is_some() && !layout.keeps_lines;
    let comment = if can_be_reverted { spelling_comment(layout, import) } else { None };
    let text = lay_out(layout, &import.site, &statements(layout, slots, handle));
    Edit::replace(import.site.range.clone(), comment.unwrap_or_default() + &text)
}

/// If all names come from one module, only the module's name changes, and the layout stays.
fn replace_module(layout: &TextLayout, import: &HookImport, slots: &[Slot]) -> Option<Edit> {
    let mut modules = slots.iter().map(|slot| slot.new.plain()?.from.as_ref());
    let module = modules.next()??;
    let old = &layout.text()[import.site.range.clone()];
    let width = layout.indent(import.site.line).len() + old.len();
    let outgrows_line = width <= WIDTH
        && width + module.len() - import.module_span.len() > WIDTH
        && !old.contains(['\n', '\r']);
    (modules.all(|other| other == Some(module)) && !outgrows_line)
        .then(|| Edit::replace(import.module_span.clone(), module))
}

/// `slots` are the `first` load, and any that [`were_one_import`] with it. `None` if nothing changes.
fn replace_loads(
    layout: &TextLayout,
    first: &LoadStatement,
    slots: &mut [Slot],
    handle: &str,
) -> Option<Edit> {
    let Slot { new, keeps_block, .. } = slots[0];
    let stays_in_place =
        keeps_block || (first.twin.is_none() && *slots[0].twin_plan() == TwinPlan::Absent);
    let is_same = new.call().is_some_and(|call| {
        first.answer == call.answer
            && first.style.handle.as_deref() == Some(handle)
            && first.style.annotated == call.annotated
    });
    if stays_in_place && is_same {
        return None;
    }
    let mut site =
        if stays_in_place { first.site.clone() } else { first.whole_site(layout.outline) };
    site.range.end = slots[slots.len() - 1].site().range.end;
    let indent =
        if first.is_later_in_block() && !stays_in_place { layout.indent(site.line) } else { "" };
    let mut text = indent.to_owned() + &lay_out(layout, &site, &statements(layout, slots, handle));
    let mut range = site.range;
    if new.plain().is_some() {
        // A comment that a person has put on the twin goes to the ordinary import.
        if let Some(twin) = &first.twin {
            text += &directives::unless_copied(&twin.comment, layout.rest_of_line(range.end));
        }
        range.start = spelling_above(layout, first).map_or(range.start, |comment| comment.start);
    }
    Some(Edit::replace(range, text))
}

/// Freezing `from FooFinder.Ref import a, b` gives two loads. As ordinary imports they are one
/// statement again, unless a comment or an empty line would lose its place.
fn were_one_import(layout: &TextLayout, one: &Slot, next: &Slot) -> bool {
    let (Some(a), Some(b), Old::Load(one), Old::Load(next)) =
        (one.new.plain(), next.new.plain(), one.old, next.old)
    else {
        return false;
    };
    let is_bare = |load: &LoadStatement| {
        load.site.alone
            && load.twin.is_none()
            && spelling_above(layout, load).is_none()
            && !layout.text()[load.site.range.start..layout.line_after(load.site.range.end)]
                .contains('#')
    };
    let (reference, lines) = (&one.name.request.reference, &layout.outline.lines);
    reference.is_some()
        && *reference == next.name.request.reference
        && a.from.is_some()
        && a.from == b.from
        && layout.line_after(one.site.range.end) == lines[next.site.line].start()
        && lines[one.site.line].depth == lines[next.site.line].depth
        && is_bare(one)
        && is_bare(next)
}

/// One for each name, but one for neighbouring names that are imported from the same module.
fn statements(layout: &TextLayout, slots: &mut [Slot], handle: &str) -> Vec<Statement> {
    let mut statements: Vec<Statement> = Vec::new();
    for slot in slots {
        let next = statement(layout, slot, handle);
        match statements.last_mut().filter(|last| last.joins(&next)) {
            Some(last) => {
                last.text.items.extend(next.text.items);
                last.directives += &next.directives;
            }
            None => statements.push(next),
        }
    }
    statements
}

fn statement(layout: &TextLayout, slot: &mut Slot, handle: &str) -> Statement {
    let (name, directives) = (slot.name, std::mem::take(&mut slot.directives));
    let text = match slot.new {
        Replacement::Plain(import) => import.write(item(layout, name, import)),
        Replacement::Call(call) => {
            let variable = name.bound.clone().map(|bound| &layout.text()[bound]);
            let style = CallStyle { handle: Some(handle.into()), annotated: call.annotated };
            call::write(variable, &name.request, &call.answer, &style, layout.ascii)
        }
    };
    let block = std::mem::replace(&mut slot.block, InBlock::No);
    Statement { text, from: name.span.start, directives, was_import: slot.load().is_none(), block }
}
