//! `run-as-module`: a script that now needs an import folder on `sys.path`, and gets no path line.

use std::collections::{BTreeMap, BTreeSet};

use crate::plain::decide::Converted;
use crate::plain::path_line::PathNeed;
use crate::program::{ModuleId, Program};
use crate::report::{Code, Diagnostic, Problem};

/// `python -m` is no advice: it would take the script's own folder off `sys.path`.
const HELP: &str = "a script gets no path line for a folder that you have declared; install the project, as with `pip install -e .`, or name that folder in PYTHONPATH";

pub fn warnings(program: &Program, written: &[&Converted]) -> Vec<Diagnostic> {
    let mut lacking = BTreeMap::<ModuleId, BTreeSet<String>>::new();
    for Converted { conversion, .. } in
        written.iter().filter(|it| it.need == PathNeed::FolderFromOutside)
    {
        let folder = program.resolver.scope.show(conversion.folder);
        lacking.entry(conversion.load.importer).or_default().insert(format!("`{folder}`"));
    }
    let warning = |(script, folders)| {
        let message =
            format!("this file now needs {} on sys.path", Vec::from_iter(folders).join(" and "));
        Problem::new(Code::RunAsModule, message).help(HELP).in_file(program.show(script))
    };
    lacking.into_iter().map(warning).collect()
}
