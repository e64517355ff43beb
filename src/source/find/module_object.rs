//! The uses of the variable that `import FooFinder` binds, and the imports that they need.

use std::collections::BTreeSet;

use super::scanned::Scanned;
use super::scopes::ScopeId;
use super::skip::{has_skip_comment, unsupported};
use super::statements::Bare;
use super::uses::WAY_OUT;

/// A `def` or a `class`, as the number of its cell and its offset. The cells of a notebook share
/// the module's own scope, which is `None`.
type FileScope = Option<(usize, usize)>;

struct Use {
    unit: usize,
    span: std::ops::Range<usize>,
    skipped: bool,
    /// Where Python looks for the variable, in order.
    scopes: Vec<FileScope>,
}

/// A skip comment on a use keeps the import that it needs. Any use whose import would go is refused.
pub fn settle_module_uses(units: &mut [Scanned]) {
    let removed = units.iter().flat_map(|unit| &unit.found.bare);
    let variables = BTreeSet::from_iter(removed.flat_map(|bare| bare.variables.clone()));
    units.iter_mut().for_each(|unit| unit.hook_variables = Vec::from_iter(variables.clone()));
    for variable in &variables {
        let uses =
            Vec::from_iter((0..units.len()).flat_map(|unit| uses_in(unit, &units[unit], variable)));
        if !uses.is_empty() {
            settle(units, variable, &uses);
        }
    }
}

fn settle(units: &mut [Scanned], variable: &String, uses: &[Use]) {
    let (mut going, mut kept) = (BTreeSet::new(), BTreeSet::new());
    for (unit, scanned) in units.iter().enumerate() {
        let scope = |bare| scope_of_import(unit, scanned, bare, variable);
        going.extend(scanned.found.bare.iter().filter_map(scope));
        kept.extend(scanned.found.skipped_bare.iter().filter_map(scope));
    }
    let lost_import = |found: &Use, kept: &BTreeSet<FileScope>| {
        if found.scopes.iter().any(|scope| kept.contains(scope)) {
            return None;
        }
        found.scopes.iter().copied().find(|scope| going.contains(scope))
    };
    let skipped = uses.iter().filter(|found| found.skipped);
    let rescued = BTreeSet::from_iter(skipped.filter_map(|found| lost_import(found, &kept)));
    for (unit, scanned) in units.iter_mut().enumerate() {
        for bare in std::mem::take(&mut scanned.found.bare) {
            match scope_of_import(unit, scanned, &bare, variable) {
                Some(scope) if rescued.contains(&scope) => scanned.found.skipped_bare.push(bare),
                _ => scanned.found.bare.push(bare),
            }
        }
        scanned.found.skips |= !scanned.found.skipped_bare.is_empty();
    }
    kept.extend(rescued);
    for found in uses.iter().filter(|found| lost_import(found, &kept).is_some()) {
        let message = "a use of the FooFinder module object cannot be frozen";
        units[found.unit].found.unsupported.push(unsupported(found.span.clone(), message, WAY_OUT));
    }
}

/// The scope in which an import binds `variable`, if it does.
fn scope_of_import(
    unit: usize,
    scanned: &Scanned,
    bare: &Bare,
    variable: &String,
) -> Option<FileScope> {
    let scope = scanned.scopes().around(&bare.site);
    bare.variables.contains(variable).then(|| searched(unit, scanned, variable, scope)[0])
}

fn searched(unit: usize, scanned: &Scanned, variable: &str, scope: ScopeId) -> Vec<FileScope> {
    let scopes = scanned.scopes().searched_for(variable, scope);
    scopes.into_iter().map(|scope| scope.map(|offset| (unit, offset))).collect()
}

fn uses_in(unit: usize, scanned: &Scanned, variable: &str) -> Vec<Use> {
    let bare = &scanned.found.bare;
    let is_in_import = |at: usize| {
        let next = bare.get(bare.partition_point(|it| it.site.range.end <= at));
        next.is_some_and(|it| it.site.range.contains(&at))
    };
    // A cell that is not Python, such as `pip install FooFinder`, uses nothing.
    if scanned.mentions(variable).all(is_in_import) || scanned.scopes().is_partial {
        return Vec::new();
    }
    let is_skipped = |at| {
        let outline = scanned.whole_outline();
        outline.is_some_and(|it| it.line_at(at).is_some_and(|line| has_skip_comment(it, line)))
    };
    let mut uses = Vec::new();
    for (scope, found) in scanned.scopes().with_variable(variable) {
        let scopes = searched(unit, scanned, variable, scope);
        for span in found.reads.iter().cloned() {
            uses.push(Use { unit, skipped: is_skipped(span.start), span, scopes: scopes.clone() });
        }
    }
    uses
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
        let mut units = [Scanned::of_text(&text, crate::syntax::Dialect::Python).unwrap()];
        settle_module_uses(&mut units);
        assert_eq!(
            (units[0].found.bare.len(), units[0].found.unsupported.len()),
            expected,
            "{text}"
        );
    }
}
