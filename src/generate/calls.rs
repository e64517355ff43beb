//! The calls that stand for an import: one assignment for each name.

use super::Layout;
use super::statements::{Statement, lay_out};
use crate::edit::Edit;
use crate::find::{Import, Load, Name};
use crate::frozen::{Answer, SPELLING, call};
use crate::syntax::literal;

pub fn replace_import(layout: &Layout, import: &Import, answers: &[Answer]) -> Edit {
    let statements: Vec<_> = import
        .names
        .iter()
        .zip(answers)
        .map(|(name, answer)| statement(layout, name, answer))
        .collect();
    let text = lay_out(layout, &import.site, &statements);
    Edit::replace(
        import.site.range.clone(),
        spelling_comment(layout, import).unwrap_or_default() + &text,
    )
}

pub fn replace_load(layout: &Layout, load: &Load, answer: &Answer) -> Edit {
    let text = lay_out(layout, &load.site, &[statement(layout, &load.name, answer)]);
    Edit::replace(load.site.range.clone(), text)
}

fn statement(layout: &Layout, name: &Name, answer: &Answer) -> Statement {
    let variable = name.bound.clone().map(|bound| &layout.text()[bound]);
    Statement {
        call: call::write(variable, &name.request, answer, layout.ascii),
        from: name.span.start,
    }
}

/// `--revert` rebuilds the plain spelling. Any other, such as `import(X)`, has to be written down.
fn spelling_comment(layout: &Layout, Import { site, names }: &Import) -> Option<String> {
    let [name] = &names[..] else { return None };
    let written = &layout.text()[site.range.clone()];
    let (head, tail) = name.request.spelling(name.variable(layout.text()));
    if !site.alone || written == format!("{head} {tail}") || written.contains(['\n', '\r']) {
        return None;
    }
    let spelling = literal::write(written.as_bytes(), layout.ascii);
    Some([SPELLING, &spelling, layout.newline(site.range.end), layout.indent(site.line)].concat())
}
