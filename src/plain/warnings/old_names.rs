//! `name-clash`: places that still know a converted module by its bare name.

use std::collections::BTreeMap;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::plain::decide::Converted;
use crate::program::code::NameUse;
use crate::program::dotted_name::bare_name;
use crate::program::{ModuleId, Program};
use crate::report::{Code, Diagnostic, Problem};
use crate::resolve::stdlib;
use crate::text::Place;

/// The modules that a load ran and that now have a longer name, each with that name.
fn renamed(program: &Program, converted: &Converted) -> Vec<(ModuleId, String)> {
    let conversion = &converted.conversion;
    let targets = conversion.runs().filter(|id| conversion.load.link.runs.contains(id));
    let names = targets.map(|id| (id, conversion.name_of(&program[id])));
    names.filter(|(_, name)| name.steps.len() > 1).map(|(id, name)| (id, name.dotted())).collect()
}

/// `mock.patch("util.fetch")` and `Flask(__name__)`, once `util` is `app.util`.
pub fn warnings(program: &Program, written: &[&Converted]) -> Vec<Diagnostic> {
    let mut by_name = FxHashMap::<String, BTreeMap<ModuleId, String>>::default();
    for (id, dotted) in written.iter().flat_map(|new| renamed(program, new)) {
        by_name.entry(bare_name(&program[id].path)).or_default().entry(id).or_insert(dotted);
    }
    if by_name.is_empty() {
        return Vec::new();
    }
    let names = FxHashSet::from_iter(by_name.keys().map(String::as_str));
    let in_file = |user: ModuleId| {
        let own_name = by_name.get(&bare_name(&program[user].path)).and_then(|it| it.get(&user));
        let may_pass_name = own_name.is_some() && program[user].code.may_pass_name;
        if !may_pass_name && !program[user].may_spell(program.tree(), &names) {
            return Vec::new();
        }
        // `patch("util.fetch")` is both an argument and a text.
        let mut uses = Vec::from_iter(&program.details(user).name_uses);
        uses.dedup_by(|later, earlier| later.1 == earlier.1);
        let warning = |(name_use, place): &(NameUse, Place)| {
            let problem = match name_use {
                NameUse::OwnName(class) => own_name_changes(class, own_name?),
                NameUse::Argument(text) => string_changes(program, &by_name, text, true)?,
                NameUse::Text(text) => string_changes(program, &by_name, text, false)?,
            };
            Some(Diagnostic { place: Some(place.clone()), ..problem.in_file(program.show(user)) })
        };
        uses.into_iter().filter_map(warning).collect()
    };
    program.ids().into_par_iter().flat_map_iter(in_file).collect()
}

/// The text report explains warnings with one help once, so each class has a help of its own.
fn own_name_changes(class: &str, dotted: &str) -> Problem {
    let message = format!(
        "`{dotted}` is now the `__name__` that `{class}` gets, where a load gave the bare name"
    );
    Problem::new(Code::NameClash, message).help(format!(
        "`{class}` may take paths or task names from it; check those, or pass the name that you need"
    ))
}

/// If it is not sure that the string names a module, its second step must be something that the
/// module has. That tells `"util.fetch"` from `"util.log"`, the name of a file.
fn string_changes(
    program: &Program,
    by_name: &FxHashMap<String, BTreeMap<ModuleId, String>>,
    text: &str,
    is_module_name: bool,
) -> Option<Problem> {
    let mut steps = text.split(['.', ':']);
    let (bare, second) = (steps.next()?, steps.next().unwrap_or_default());
    let has_second = |id: ModuleId| {
        let bindings = program.bindings(id);
        bindings.spells_out(second) || program.submodule(id, second).is_some()
    };
    if stdlib::has(bare) {
        return None;
    }
    let mut modules = by_name.get(bare)?.iter();
    let (_, dotted) = modules.find(|(id, _)| is_module_name || has_second(**id))?;
    // For `app/app.py`, "app.x" may well start with the package.
    if dotted.split('.').next() == Some(bare) {
        return None;
    }
    let verb = if is_module_name { "is" } else { "seems to name a module, and is" };
    let message = format!("\"{text}\" {verb} now \"{dotted}{}\"", &text[bare.len()..]);
    Some(Problem::new(Code::NameClash, message).help(
        "a module with an ordinary import no longer answers to its bare name; write the new name in this string",
    ))
}
