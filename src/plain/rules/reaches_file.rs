//! The dotted name must reach its file with every `sys.path` that the importer can have.

use std::path::Path;

use crate::plain::conversion::Conversion;
use crate::plain::obstacle::Obstacle;
use crate::plain::path_finder::wrong_turn;
use crate::plain::program::Program;
use crate::plain::sys_path::Rivals;

/// For either spelling: nothing in the name's own folders hides the file.
pub fn check_own_folder(program: &Program, conversion: &Conversion) -> Result<(), Obstacle> {
    check_path(program, conversion, &[&conversion.name.base])
}

/// For the absolute spelling: the name's folder can be on `sys.path`, and no other has the name first.
pub fn check_other_folders(
    program: &Program,
    rivals: &Rivals,
    conversion: &Conversion,
) -> Result<(), Obstacle> {
    let (importer, name) = (conversion.load.importer, conversion.name);
    let folders = &program[importer].import_folders;
    let own = folders.project_of(&program[importer].path);
    let other = folders.project_of(&program[conversion.module].path);
    if !(own.starts_with(other) || (folders.declares(own) && folders.declares(other))) {
        let folder = program.resolver.scope.show(other);
        let cause =
            format!("its target lies in another project, {folder}, which may not be on sys.path");
        return Err(Obstacle::new(cause, "name the import folders of both projects with --src"));
    }
    if folders.declared.len() > 1 {
        let declared = Vec::from_iter(folders.declared.iter().map(|folder| folder.path.as_path()));
        check_path(program, conversion, &declared)?;
    }
    let first_file = &program[conversion.runs().next().unwrap_or(conversion.module)];
    let count = first_file.name.as_ref().map_or(1, |name| name.steps.len());
    let steps = Vec::from_iter(name.steps.iter().take(count).map(String::as_str));
    match rivals.find(importer, &steps, &name.base) {
        Some(file) => Err(could_mean(program, &steps.join("."), &file)),
        None => Ok(()),
    }
}

fn check_path(program: &Program, conversion: &Conversion, path: &[&Path]) -> Result<(), Obstacle> {
    match wrong_turn(program.tree(), path, conversion.name, &program[conversion.module].path) {
        None => Ok(()),
        Some((name, Some(rival))) => Err(could_mean(program, &name, &rival)),
        Some((name, None)) => Err(Obstacle::new(format!("`{name}` is not there"), "check it out")),
    }
}

fn could_mean(program: &Program, name: &str, rival: &Path) -> Obstacle {
    let rival = program.resolver.scope.show(rival);
    Obstacle::new(format!("`{name}` could mean {rival}"), "rename one of the two")
}
