//! `name-clash`: places that still know a converted module by its bare name.

use std::collections::BTreeMap;

use crate::plain::decide::Converted;
use crate::plain::names::bare_name;
use crate::plain::program::{ModuleId, Program};
use crate::report::{Code, Diagnostic, Problem};
use crate::resolve::stdlib;

/// The modules that the loads ran and that now have a longer name, by their bare names.
fn renamed(program: &Program, converted: &[&Converted]) -> BTreeMap<String, (ModuleId, String)> {
    let mut renamed = BTreeMap::new();
    for &module in converted.iter().flat_map(|new| &new.conversion.load.link.runs) {
        let bare = bare_name(&program[module].path);
        if let Some(name) = program[module].name.as_ref().filter(|name| name.steps[0] != bare) {
            renamed.entry(bare).or_insert_with(|| (module, name.dotted()));
        }
    }
    renamed
}

/// `mock.patch("util.fetch")`, once `util` is `app.util`.
pub fn in_strings(program: &Program, written: &[&Converted]) -> Vec<Diagnostic> {
    let (renamed, mut warnings) = (renamed(program, written), Vec::new());
    for user in program.ids() {
        for (string, place) in &program[user].code.name_strings {
            let bare = string.split(['.', ':']).next().unwrap_or(string);
            let Some((_, dotted)) = renamed.get(bare).filter(|_| !stdlib::has(bare)) else {
                continue;
            };
            let rest = &string[bare.len()..];
            let problem = Problem::new(Code::NameClash, format!("\"{string}\" is now \"{dotted}{rest}\""))
                .help("a module with an ordinary import no longer answers to its bare name; write the new name in this string");
            warnings.push(Diagnostic {
                place: Some(place.clone()),
                ..problem.in_file(program.show(user))
            });
        }
    }
    warnings
}

/// The decisions are those for the whole project, so a run on part of it leaves the rest behind.
pub fn in_other_files(
    program: &Program,
    written: &[&Converted],
    pending: &[&Converted],
) -> Vec<Diagnostic> {
    let mut imported = BTreeMap::new();
    for new in written {
        imported.extend(new.conversion.runs().map(|module| (module, new.conversion.load.importer)));
    }
    let mut warnings = Vec::new();
    for new in pending {
        let load = new.conversion.load;
        let clash = renamed(program, &[new]).into_iter().find_map(|(bare, (module, dotted))| {
            let takes_top_name =
                || written.iter().find(|other| other.conversion.name.steps[0] == bare);
            let importer = imported
                .get(&module)
                .or_else(|| Some(&takes_top_name()?.conversion.load.importer))?;
            Some((bare, dotted, program.show(*importer)))
        });
        let Some((bare, dotted, importer)) = clash else { continue };
        let line = load.search.line;
        let message = format!(
            "line {line} still loads `{dotted}` as `{bare}`, beside the ordinary import in {importer}"
        );
        let problem = Problem::new(Code::NameClash, message)
            .help("until this file is converted too, a module may run twice or be mistaken for another; run --plain on the whole project");
        warnings.push(problem.in_file(program.show(load.importer)));
    }
    warnings
}
