//! `name-clash`: places that still know a converted module by its bare name.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::plain::code::NameUse;
use crate::plain::decide::Converted;
use crate::plain::names::bare_name;
use crate::plain::program::{ModuleId, Program};
use crate::plain::sys_path::Need;
use crate::report::{Code, Diagnostic, Problem};
use crate::resolve::stdlib;

/// The modules that a load ran and that now have a longer name, each with its bare name.
fn renamed(program: &Program, converted: &Converted) -> Vec<(String, ModuleId)> {
    let targets = converted.conversion.load.link.runs.iter();
    targets
        .filter(|&&id| !program[id].is_top_level())
        .map(|&id| (bare_name(&program[id].path), id))
        .collect()
}

fn dotted(program: &Program, module: ModuleId) -> String {
    program[module].name.as_ref().map(|name| name.dotted()).unwrap_or_default()
}

/// `mock.patch("util.fetch")` and `Flask(__name__)`, once `util` is `app.util`.
pub fn in_code(program: &Program, written: &[&Converted]) -> Vec<Diagnostic> {
    let mut by_name = FxHashMap::<String, BTreeMap<ModuleId, String>>::default();
    for (bare, id) in written.iter().flat_map(|new| renamed(program, new)) {
        by_name.entry(bare).or_default().entry(id).or_insert_with(|| dotted(program, id));
    }
    let mut warnings = Vec::new();
    for user in program.ids() {
        let own_name = bare_name(&program[user].path);
        // `patch("util.fetch")` is both an argument and a text.
        let mut uses = Vec::from_iter(&program[user].code.name_uses);
        uses.dedup_by(|later, earlier| later.1 == earlier.1);
        for (name_use, place) in uses {
            let problem = match name_use {
                NameUse::OwnName(class) => by_name
                    .get(&own_name)
                    .and_then(|it| it.get(&user))
                    .map(|dotted| own_name_changes(class, &own_name, dotted)),
                NameUse::Argument(text) => string_changes(program, &by_name, text, true),
                NameUse::Text(text) => string_changes(program, &by_name, text, false),
            };
            let place = Some(place.clone());
            warnings
                .extend(problem.map(|it| Diagnostic { place, ..it.in_file(program.show(user)) }));
        }
    }
    warnings
}

fn own_name_changes(class: &str, bare: &str, dotted: &str) -> Problem {
    let message =
        format!("`{class}` now gets \"{dotted}\" as `__name__`, where a load gave \"{bare}\"");
    Problem::new(Code::NameClash, message).help(
        "a framework may take paths or task names from it, as Flask does for its database; check those, or pass the name that you need",
    )
}

/// Unless the string `is_module_name` for sure, its second step must be something that the module
/// has. That tells `"util.fetch"` from `"util.log"`, the name of a file.
fn string_changes(
    program: &Program,
    by_name: &FxHashMap<String, BTreeMap<ModuleId, String>>,
    text: &str,
    is_module_name: bool,
) -> Option<Problem> {
    let mut steps = text.split(['.', ':']);
    let (bare, second) = (steps.next()?, steps.next().unwrap_or_default());
    let has_second = |id: ModuleId| {
        let bindings = program.resolver.bindings_of(&program[id].path);
        bindings.spells_out(second) || program.submodule(id, second).is_some()
    };
    let mut modules = by_name.get(bare).filter(|_| !stdlib::has(bare))?.iter();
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

/// The decisions are those for the whole project, so a run on part of it leaves the rest behind.
pub fn in_other_files(
    program: &Program,
    written: &[&Converted],
    pending: &[&Converted],
) -> Vec<Diagnostic> {
    let (mut by_module, mut by_top_name) = (FxHashMap::default(), FxHashMap::default());
    for Converted { conversion, need, .. } in written {
        let importer = conversion.load.importer;
        by_module.extend(conversion.runs().map(|module| (module, importer)));
        // A file with no path line counts on being imported by its dotted name.
        by_module.extend((*need == Need::Nothing).then_some((importer, importer)));
        by_top_name.insert(conversion.name.steps[0].as_str(), importer);
    }
    let mut warnings = Vec::new();
    for new in pending {
        let load = new.conversion.load;
        let clash = load.link.runs.iter().find_map(|&module| {
            let bare = bare_name(&program[module].path);
            let importer = match program[module].is_top_level() {
                true => by_module.get(&module).filter(|&&importer| importer == module),
                false => by_module.get(&module).or(by_top_name.get(bare.as_str())),
            };
            Some((dotted(program, module), bare, program.show(*importer?)))
        });
        let Some((dotted, bare, importer)) = clash else { continue };
        let line = load.search.line;
        let message = format!(
            "line {line} still loads `{dotted}` as `{bare}`, beside the ordinary import in {importer}"
        );
        let problem = Problem::new(Code::NameClash, message)
            .help("until this file is converted too, a module may run twice, or not be found; run --plain on the whole project");
        warnings.push(problem.in_file(program.show(load.importer)));
    }
    warnings
}
