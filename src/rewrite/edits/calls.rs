//! What stands for an import: a call or an ordinary import for each name.

use super::revert::spelling_above;
use super::statements::{Statement, WIDTH, lay_out};
use super::{Layout, Replacement, TwinPlan};
use crate::format::call::{self, CallStyle};
use crate::format::{PlainImport, SPELLING, StatementText};
use crate::source::find::{Import, Load, Name, Site};
use crate::syntax::literal;
use crate::text::edit::Edit;

pub fn replace_import(
    layout: &Layout,
    import: &Import,
    replacements: &[Replacement],
    handle: &str,
) -> Edit {
    if let Some(edit) = replace_module(layout, import, replacements) {
        return edit;
    }
    let mut statements: Vec<Statement> = Vec::new();
    for (name, replacement) in import.names.iter().zip(replacements) {
        let next = statement(layout, name, replacement, handle);
        match statements.last_mut().filter(|last| last.joins(&next)) {
            Some(last) => last.text.items.extend(next.text.items),
            None => statements.push(next),
        }
    }
    let can_be_reverted = replacements[0].call().is_some() && !layout.keeps_lines;
    let comment = spelling_comment(layout, import).filter(|_| can_be_reverted);
    let text = comment.unwrap_or_default() + &lay_out(layout, &import.site, &statements);
    Edit::replace(import.site.range.clone(), text)
}

/// If all names come from one module, only the module's name changes, and the layout stays.
fn replace_module(layout: &Layout, import: &Import, replacements: &[Replacement]) -> Option<Edit> {
    let mut modules = replacements.iter().map(|replacement| match replacement {
        Replacement::Plain(ordinary) => ordinary.from.as_ref(),
        Replacement::Call(_) => None,
    });
    let module = modules.next()??;
    let old = &layout.text()[import.site.range.clone()];
    let width = layout.indent(import.site.line).len() + old.len();
    let outgrows_line = width <= WIDTH
        && width + module.len() - import.module_span.len() > WIDTH
        && !old.contains(['\n', '\r']);
    (modules.all(|other| other == Some(module)) && !outgrows_line)
        .then(|| Edit::replace(import.module_span.clone(), module))
}

/// `None` if the load is as it should be.
pub fn replace_load(
    layout: &Layout,
    load: &Load,
    replacement: &Replacement,
    handle: &str,
) -> Option<Edit> {
    let new = || statement(layout, &load.name, replacement, handle);
    let whole = load.whole_site(layout.outline);
    let Some(call) = replacement.call() else {
        let start = spelling_above(layout, load).map_or(whole.range.start, |comment| comment.start);
        return Some(Edit::replace(start..whole.range.end, lay_out(layout, &whole, &[new()])));
    };
    let keeps_twin = match call.twin {
        TwinPlan::Absent => load.twin.is_none(),
        TwinPlan::Kept => true,
        TwinPlan::Import(_) => false,
    };
    let is_same = load.answer == call.answer
        && load.style.handle.as_deref() == Some(handle)
        && load.style.annotated == call.annotated;
    let site = if keeps_twin { &load.site } else { &whole };
    (!(is_same && keeps_twin))
        .then(|| Edit::replace(site.range.clone(), lay_out(layout, site, &[new()])))
}

/// Freezing `from FooFinder.Ref import a, b` gives two loads. As ordinary imports they are one
/// statement again, unless a comment or an empty line would lose its place.
pub fn were_one_import(
    layout: &Layout,
    (one, one_becomes): (&Load, &Replacement),
    (next, next_becomes): (&Load, &Replacement),
) -> bool {
    let (Replacement::Plain(a), Replacement::Plain(b)) = (one_becomes, next_becomes) else {
        return false;
    };
    let is_bare = |load: &Load| {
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

/// One import for loads that [`were_one_import`].
pub fn join_loads(layout: &Layout, run: &[(&Load, &Replacement)]) -> Option<Edit> {
    let mut statements =
        run.iter().map(|(load, becomes)| statement(layout, &load.name, becomes, ""));
    let mut joined = statements.next()?;
    joined.text.items.extend(statements.flat_map(|next| next.text.items));
    let (first, last) = (&run.first()?.0.site, &run.last()?.0.site);
    let site = Site { range: first.range.start..last.range.end, ..first.clone() };
    Some(Edit::replace(site.range.clone(), lay_out(layout, &site, &[joined])))
}

fn statement(layout: &Layout, name: &Name, replacement: &Replacement, handle: &str) -> Statement {
    let from = name.span.start;
    let call = match replacement {
        Replacement::Call(call) => call,
        Replacement::Plain(import) => {
            return Statement { text: ordinary(layout, name, import), twin: None, from };
        }
    };
    let variable = name.bound.clone().map(|bound| &layout.text()[bound]);
    let style = CallStyle { handle: Some(handle.into()), annotated: call.annotated };
    let twin = match &call.twin {
        TwinPlan::Import(import) => Some(ordinary(layout, name, import)),
        TwinPlan::Absent | TwinPlan::Kept => None,
    };
    let text = call::write(variable, &name.request, &call.answer, &style, layout.ascii);
    Statement { text, twin, from }
}

fn ordinary(layout: &Layout, name: &Name, import: &PlainImport) -> StatementText {
    let variable = name.variable(layout.text());
    // `import X as X` tells type checkers that the name is exported.
    let had_alias = name.bound.as_ref().is_some_and(|bound| bound.start > name.span.start);
    match had_alias || variable != import.name {
        true => import.write(format!("{} as {variable}", import.name)),
        false => import.write(variable.into()),
    }
}

/// `--revert` rebuilds the plain spelling. Any other, such as `import(X)`, has to be written down.
fn spelling_comment(layout: &Layout, Import { site, names, .. }: &Import) -> Option<String> {
    let [name] = &names[..] else { return None };
    let written = &layout.text()[site.range.clone()];
    let (head, tail) = name.request.spelling(name.variable(layout.text()));
    if !site.alone || written == format!("{head} {tail}") || written.contains(['\n', '\r']) {
        return None;
    }
    let spelling = literal::write(written.as_bytes(), layout.ascii);
    Some([SPELLING, &spelling, layout.newline(site.range.end), layout.indent(site.line)].concat())
}
