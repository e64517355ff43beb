//! `assumed-path`: an import that is right only under an assumption about `sys.path`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::plain::conversion::Conversion;
use crate::plain::program::Program;
use crate::project::tree::INIT;
use crate::report::{Code, Diagnostic, Problem};

/// At most one of each kind for a folder.
pub fn warnings(program: &Program, conversions: &[&Conversion]) -> Vec<Diagnostic> {
    let scope = program.resolver.scope;
    let (mut namespaces, mut nested) = (BTreeMap::new(), BTreeMap::new());
    for Conversion { name, load, module, .. } in conversions {
        let top = name.path_after(1);
        if name.steps.len() > 1 && program.id_of(&top.join(INIT)).is_none() {
            namespaces.insert(top, &name.steps[0]);
        }
        let (importer, target) = (&program[load.importer], &program[*module]);
        let folders = &importer.import_folders;
        let (own, other) = (folders.project_of(&importer.path), folders.project_of(&target.path));
        if own != other && !(folders.declares(own) && folders.declares(other)) {
            nested.insert(own, &name.base);
        }
    }
    let namespace = |(folder, name): (PathBuf, &String)| {
        let message =
            format!("imports now start with `{name}`, and this folder has no __init__.py");
        Problem::new(Code::AssumedPath, message)
            .help("an installed package of the same name would win over such a folder; add an empty __init__.py")
            .in_file(scope.show(&folder))
    };
    let upward = |(project, base): (&Path, &PathBuf)| {
        let message =
            format!("this project now imports from `{}`, which lies outside it", scope.show(base));
        Problem::new(Code::AssumedPath, message)
            .help("that folder must be on sys.path wherever this project runs; if it is, name the import folders of both with --src")
            .in_file(scope.show(project))
    };
    namespaces.into_iter().map(namespace).chain(nested.into_iter().map(upward)).collect()
}
