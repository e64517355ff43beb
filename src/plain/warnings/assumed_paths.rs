//! `assumed-path`: a name that starts with a folder that has no `__init__.py`. An installed package of
//! that name would win over it.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::path::PathBuf;

use crate::plain::decide::Converted;
use crate::program::Program;
use crate::project::tree::INIT;
use crate::report::{Code, Diagnostic, Problem};

/// One for each such folder.
pub fn warnings(program: &Program, written: &[&Converted]) -> Vec<Diagnostic> {
    let mut folders = BTreeSet::new();
    for conversion in written.iter().map(|it| &it.conversion).filter(|it| !it.is_relative) {
        let name = conversion.name();
        if name.steps.len() > 1 && program.id_of(&name.path_after(1).join(INIT)).is_none() {
            folders.insert((name.path_after(1), conversion.top_name()));
        }
    }
    let warning = |(folder, name): &(PathBuf, Cow<str>)| {
        let message =
            format!("imports now start with `{name}`, and this folder has no __init__.py");
        // An `__init__.py` would hide the other parts of a namespace package.
        let layout = program.resolver.layout.of(&program.tree().folder(folder));
        let advice = match layout.may_be_installed {
            true => {
                "the build may install this one as a namespace, so check that no library has its name"
            }
            false => "add an empty __init__.py, unless it is a part of a namespace package",
        };
        Problem::new(Code::AssumedPath, message)
            .help(format!(
                "an installed package of the same name would win over such a folder; {advice}"
            ))
            .in_file(program.resolver.scope.show(folder))
    };
    folders.iter().map(warning).collect()
}
