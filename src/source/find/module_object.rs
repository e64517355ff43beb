//! The uses of the variable that `import FooFinder` binds, and the imports that they need.

use std::collections::BTreeSet;

use super::Scanned;
use super::skip::{has_skip_comment, unsupported};
use super::uses::WAY_OUT;
use crate::format::Loader;
use crate::syntax::{self, Outline, Statements, Token, Tokens};

/// Where a variable lives.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum VariableScope {
    /// The cells of a notebook share it.
    Module,
    Definition {
        unit: usize,
        line: usize,
    },
}

struct Use {
    unit: usize,
    span: std::ops::Range<usize>,
    skipped: bool,
    /// Where Python looks for the variable, in order.
    scopes: Vec<VariableScope>,
}

/// A skip comment on a use keeps the import that it needs. Any use whose import would go is refused.
pub fn settle_module_uses(units: &mut [Scanned]) {
    let removed = units.iter().flat_map(|unit| &unit.found.bare);
    let variables: BTreeSet<String> = removed.flat_map(|bare| bare.variables.clone()).collect();
    for variable in &variables {
        let uses: Vec<Use> =
            (0..units.len()).flat_map(|unit| uses_in(unit, &units[unit], variable)).collect();
        let going = scopes_of_imports(units, variable, false);
        let needed = |found: &Use| found.scopes.iter().copied().find(|scope| going.contains(scope));
        let mut kept = scopes_of_imports(units, variable, true);
        let is_served = |found: &Use, kept: &BTreeSet<VariableScope>| {
            found.scopes.iter().any(|scope| kept.contains(scope))
        };
        let rescued: BTreeSet<VariableScope> = uses
            .iter()
            .filter(|found| found.skipped && !is_served(found, &kept))
            .filter_map(needed)
            .collect();
        keep_imports(units, variable, &rescued);
        kept.extend(rescued);
        for found in uses.iter().filter(|found| needed(found).is_some() && !is_served(found, &kept))
        {
            let message = "a use of the FooFinder module object cannot be frozen";
            units[found.unit].found.unsupported.push(unsupported(
                found.span.clone(),
                message,
                WAY_OUT,
            ));
        }
    }
}

fn scopes_of_imports(
    units: &[Scanned],
    variable: &String,
    skipped: bool,
) -> BTreeSet<VariableScope> {
    let mut scopes = BTreeSet::new();
    for (unit, Scanned { outline, found, .. }) in units.iter().enumerate() {
        let imports = if skipped { &found.skipped_bare } else { &found.bare };
        let binding = imports.iter().filter(|bare| bare.variables.contains(variable));
        scopes.extend(binding.map(|bare| scopes_from(unit, outline, bare.site.line, variable)[0]));
    }
    scopes
}

fn keep_imports(units: &mut [Scanned], variable: &String, scopes: &BTreeSet<VariableScope>) {
    for (unit, Scanned { outline, found, .. }) in units.iter_mut().enumerate() {
        let kept = found.bare.extract_if(.., |bare| {
            bare.variables.contains(variable)
                && scopes.contains(&scopes_from(unit, outline, bare.site.line, variable)[0])
        });
        found.skipped_bare.extend(kept);
        found.skips |= !found.skipped_bare.is_empty();
    }
}

/// The definitions around a line, innermost first, and then the module. One that declares the
/// variable `global` or `nonlocal` is no scope for it.
fn scopes_from(unit: usize, outline: &Outline, line: usize, variable: &str) -> Vec<VariableScope> {
    let declarations: Vec<usize> = ["global", "nonlocal"]
        .iter()
        .flat_map(|word| {
            outline
                .lines_with(word)
                .into_iter()
                .filter(move |&line| outline.first_word(line) == *word)
        })
        .filter(|&line| outline.code(line).contains(variable))
        .filter_map(|line| outline.definitions_around(line).next())
        .collect();
    let definitions = outline.definitions_around(line).filter(|line| !declarations.contains(line));
    definitions
        .map(|line| VariableScope::Definition { unit, line })
        .chain([VariableScope::Module])
        .collect()
}

/// A cell that is not Python, such as `pip install FooFinder`, uses nothing.
fn uses_in(unit: usize, scanned: &Scanned, variable: &str) -> Vec<Use> {
    let read = || {
        let outline = &Outline::new(scanned.text, scanned.dialect).ok()?;
        let loader = Loader::find(outline).ok()?;
        let mut uses = Vec::new();
        for line in outline
            .lines_with(variable)
            .into_iter()
            .filter(|&line| !loader.covers(outline.lines[line].code()))
        {
            let tokens = Tokens::of_line(outline, line).ok()?;
            let Statements { header, simple } = Statements::of(&tokens);
            for token in
                [header].into_iter().chain(simple).flat_map(|tokens| reads(tokens, variable))
            {
                let scopes = scopes_from(unit, outline, line, variable);
                uses.push(Use {
                    unit,
                    span: token.range(),
                    skipped: has_skip_comment(outline, line),
                    scopes,
                });
            }
        }
        (uses.is_empty() || syntax::check(outline).is_ok()).then_some(uses)
    };
    scanned.text.contains(variable).then(read).flatten().unwrap_or_default()
}

/// Where a statement reads a variable. `a.FooFinder` and `f(FooFinder=1)` do not.
fn reads<'a>(tokens: &[Token<'a>], variable: &str) -> Vec<Token<'a>> {
    if tokens.first().is_some_and(|first| {
        ["import", "from", "global", "nonlocal"].iter().any(|word| first.is(word))
    }) {
        return Vec::new();
    }
    let is_read = |&index: &usize| {
        let is_attribute = index > 0 && tokens[index - 1].is(".");
        let is_written = tokens.get(index + 1).is_some_and(|next| next.is("="));
        tokens[index].is_name(variable) && !is_attribute && !is_written
    };
    (0..tokens.len()).filter(is_read).map(|index| tokens[index]).collect()
}

#[test]
fn a_skip_comment_reaches_from_a_use_to_its_own_import_only() {
    // How many imports go, and how many uses are refused.
    for (text, expected) in [
        ("def f():\n I\ndef g():\n I SKIP\n U", (1, 0)),
        ("def f():\n I\ndef g():\n I\n U SKIP", (1, 0)),
        ("I\ndef g():\n U SKIP\nU", (0, 0)),
        ("def f():\n I\n U\ndef g():\n I SKIP", (1, 1)),
        ("def f():\n global FooFinder\n I\nU", (1, 1)),
    ] {
        let text = text
            .replace("SKIP", "# foofreeze: skip")
            .replace('I', "import FooFinder")
            .replace('U', "FooFinder.a");
        let mut units = [Scanned::of_text(&text, syntax::Dialect::Python).unwrap()];
        settle_module_uses(&mut units);
        assert_eq!(
            (units[0].found.bare.len(), units[0].found.unsupported.len()),
            expected,
            "{text}"
        );
    }
}
