//! The folders from which a unit's name may start, the best first.
//!
//! For `studio/lib/X.py`, which `studio/main.py` loads, these are `studio` and then `studio/lib`. The
//! root is not among them: `studio` must still work when it is deployed alone.

use std::path::{Path, PathBuf};

use super::names::ModuleNames;
use crate::plain::conversion::{Conversion, check_name};
use crate::plain::obstacle::Obstacle;
use crate::program::{FileKind, Module, Program};
use crate::project::tree::INIT;

/// The folders that can spell the name of the unit which these `conversions` import. If there is
/// none, the reason for which the unit's own cannot.
pub fn of<'p>(
    program: &Program,
    names: &ModuleNames,
    conversions: &[Conversion<'p>],
) -> Result<Vec<&'p Path>, Obstacle> {
    let (first, target) = (conversions[0], conversions[0].target);
    let (holder, root) = (target.unit.holder(), &target.settings.import_root);
    if target.unit.stem == *root {
        let file = program.show(first.module);
        return Err(Obstacle::new(
            format!("{file} lies in a package that is the root, and each clone may rename that"),
            "move the package's files into a folder below the root",
        ));
    }
    let check = |folder| check_folder(program, Conversion { folder, ..first });
    if target.kind == FileKind::ZipMember {
        return check(holder).map(|()| vec![holder]);
    }

    let holds_all = |folder: &&Path| {
        *folder == root
            || conversions.iter().all(|it| it.importer.unit.holder().starts_with(folder))
    };
    let common = holder.ancestors().position(|it| holds_all(&it)).unwrap_or(0);
    let from_common = (0..=common).rev().filter_map(|height| holder.ancestors().nth(height));
    let known = names.import_folders(target).all().iter().map(|claim| claim.folder);
    let known = known
        .chain(target.declared_folder())
        .filter_map(|known| holder.ancestors().find(|it| *it == known));

    let mut folders = Vec::new();
    for folder in known.chain(from_common.filter(|it| !runs_stray_code(program, target, it))) {
        if !folders.contains(&folder) {
            folders.push(folder);
        }
    }
    folders.retain(|folder| check(folder).is_ok());
    if folders.is_empty() { check(holder).map(|()| vec![holder]) } else { Ok(folders) }
}

/// Whether the name passes through a folder that is no package, but has code in an `__init__.py`.
fn runs_stray_code(program: &Program, target: &Module, folder: &Path) -> bool {
    let mut between = target.unit.holder().ancestors().take_while(|it| *it != folder);
    between.any(|it| program.id_of(&it.join(INIT)).is_some_and(|init| !program.is_empty(init)))
}

fn check_folder(program: &Program, conversion: Conversion) -> Result<(), Obstacle> {
    let (Conversion { target, folder, .. }, name) = (conversion, conversion.name());
    if name.is_reserved() {
        let cause = format!("Python has a module `{}` of its own", name.steps[0]);
        return Err(Obstacle::new(cause, "rename yours, in its imports too"));
    }
    let path = match target.declares(folder) {
        true => target.settings.src.iter().map(PathBuf::as_path).collect(),
        false => vec![folder],
    };
    check_name(program, &name, &path, &target.path, "")
}
