//! The folders from which a module's name may start, the best first.

use std::path::{Path, PathBuf};

use crate::plain::obstacle::Obstacle;
use crate::program::dotted_name::DottedName;
use crate::program::path_finder::find_mismatch;
use crate::program::{FileKind, Module, Program};
use crate::project::tree::INIT;

/// The folders that can spell the name of `target`, or else the reason for which its own cannot.
/// `known` are those from which something names it already, and `common` holds all its importers.
pub fn of<'p>(
    program: &Program,
    target: &'p Module,
    known: &[&Path],
    common: &Path,
) -> Result<Vec<&'p Path>, Obstacle> {
    let holder = target.outermost.holder();
    if target.kind == FileKind::ZipMember {
        return check_spelling(holder, target).map(|_| vec![holder]);
    }
    let mut folders = in_order(target, known, common);
    if folders.is_empty() {
        return Err(no_sure_name(program, target));
    }
    let last_resort = if folders.contains(&holder) { holder } else { folders[0] };
    folders.retain(|folder| {
        (known.contains(folder) || !runs_stray_code(program, target, folder))
            && check_folder(program, target, folder).is_ok()
    });
    if folders.is_empty() {
        check_folder(program, target, last_resort)?;
        return Err(no_sure_name(program, target));
    }
    Ok(folders)
}

fn in_order<'p>(target: &'p Module, known: &[&Path], common: &Path) -> Vec<&'p Path> {
    let root = &target.settings.import_root;
    let top = if target.path.starts_with(root) { root } else { common };
    let above = target.outermost.holder().ancestors().take_while(|it| it.starts_with(top));
    let above = Vec::from_iter(above);
    let own = |folder: &Path| above.iter().copied().find(|own| *own == folder);
    let mut folders =
        Vec::from_iter(known.iter().copied().chain(target.given_folder()).filter_map(own));
    if !target.outermost.is_renamed {
        let holding_all = above.iter().position(|folder| common.starts_with(folder));
        let (lower, higher) = above.split_at(holding_all.map_or(above.len(), |height| height + 1));
        folders.extend(lower.iter().rev().chain(higher));
    }
    let mut seen = Vec::new();
    folders.retain(|folder| {
        seen.push(*folder);
        !seen[..seen.len() - 1].contains(folder)
    });
    folders
}

/// Whether the name passes through a folder that is no package, but has code in an `__init__.py`.
fn runs_stray_code(program: &Program, target: &Module, folder: &Path) -> bool {
    let mut between = target.outermost.holder().ancestors().take_while(|it| *it != folder);
    between.any(|it| program.id_of(&it.join(INIT)).is_some_and(|init| !program.is_empty(init)))
}

fn check_folder(program: &Program, target: &Module, folder: &Path) -> Result<(), Obstacle> {
    let name = check_spelling(folder, target)?;
    let declared = &target.settings.src;
    match target.declares(folder) {
        true => check_path(
            program,
            target,
            &name,
            &Vec::from_iter(declared.iter().map(PathBuf::as_path)),
        ),
        false => check_path(program, target, &name, &[folder]),
    }
}

fn check_spelling(folder: &Path, target: &Module) -> Result<DottedName, Obstacle> {
    let name = DottedName::from(folder, &target.path).ok_or_else(Obstacle::not_rewritten)?;
    if let Some(step) = name.invalid_step() {
        return Err(Obstacle::new(
            format!("`{step}` is not a valid name in an import"),
            "rename it",
        ));
    }
    if name.is_reserved() {
        let cause = format!("Python has a module `{}` of its own", name.steps[0]);
        return Err(Obstacle::new(cause, "rename yours, in its imports too"));
    }
    Ok(name)
}

/// For a relative import: nothing within the outermost package may hide the file.
pub fn check_within_package(program: &Program, target: &Module) -> Result<(), Obstacle> {
    let name = DottedName::from(&target.outermost.stem, &target.path);
    name.map_or(Ok(()), |name| check_path(program, target, &name, &[&target.outermost.stem]))
}

/// With `path` as `sys.path`, nothing may hide the file from its name.
fn check_path(
    program: &Program,
    target: &Module,
    name: &DottedName,
    path: &[&Path],
) -> Result<(), Obstacle> {
    match find_mismatch(program.tree(), path, name, &target.path) {
        None => Ok(()),
        Some((name, Some(other))) => Err(could_mean(program, &name, &other)),
        Some((name, None)) => Err(Obstacle::new(format!("`{name}` is not there"), "check it out")),
    }
}

pub fn could_mean(program: &Program, name: &str, other: &Path) -> Obstacle {
    let other = program.resolver.scope.show(other);
    Obstacle::new(
        format!("`{name}` could mean {other}"),
        "rename one of the two, in its imports too",
    )
}

fn no_sure_name(program: &Program, target: &Module) -> Obstacle {
    let file = program.resolver.scope.show(&target.path);
    match target.outermost.is_renamed {
        true => Obstacle::new(
            format!("the build's settings may install {file} under another name"),
            "write the import by hand, with the name that it has once it is installed",
        ),
        false => Obstacle::new(
            format!("{file} lies in a package that is the root, and each clone may rename that"),
            "move the package's files into a folder below the root",
        ),
    }
}
