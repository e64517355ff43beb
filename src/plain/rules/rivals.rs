//! A dotted name must lead to its file under every `sys.path` that the importer may run with.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::OnceLock;

use rustc_hash::FxHashSet;

use crate::plain::conversion::Conversion;
use crate::plain::names::DottedName;
use crate::plain::obstacle::Obstacle;
use crate::plain::path_finder;
use crate::plain::program::{ModuleId, Program, Timing};
use crate::project::Scope;
use crate::project::tree::Tree;

pub struct Rivals<'p> {
    program: &'p Program<'p>,
    /// The folders that come first on `sys.path` when a script or a test in them is started.
    script_folders: BTreeMap<&'p Path, Scripts>,
}

#[derive(Default)]
struct Scripts {
    starts: Vec<ModuleId>,
    reach: OnceLock<FxHashSet<ModuleId>>,
}

impl<'p> Rivals<'p> {
    pub fn new(program: &'p Program<'p>) -> Self {
        let mut script_folders = BTreeMap::<_, Scripts>::new();
        for id in program.ids() {
            if let Some(folder) = program[id].first_on_sys_path() {
                script_folders.entry(folder).or_default().starts.push(id);
            }
        }
        Self { program, script_folders }
    }

    /// For either spelling: nothing in the name's own folders hides the file.
    pub fn check_own_folder(&self, conversion: &Conversion) -> Result<(), Obstacle> {
        self.check(conversion, &[&conversion.name.base])
    }

    /// For the absolute spelling: no other folder on `sys.path` has the name first.
    pub fn check_other_folders(&self, conversion: &Conversion) -> Result<(), Obstacle> {
        let (program, base) = (self.program, conversion.name.base.as_path());
        let importer = &program[conversion.load.importer];
        let folders = &importer.import_folders;
        let own_project = folders.project_of(&importer.path);
        let project = folders.project_of(&program[conversion.module].path);
        let are_declared = folders.declares(own_project) && folders.declares(project);
        if !(own_project.starts_with(project) || are_declared) {
            return Err(Obstacle::NestedProject { folder: program.resolver.scope.show(project) });
        }
        let all = Vec::from_iter(folders.folders.iter().map(|folder| folder.as_path()));
        if !all.contains(&base) {
            return Err(Obstacle::NoImportFolder { file: program.show(conversion.module) });
        }
        if folders.is_declared {
            self.check(conversion, &all)?;
        } else {
            // They may stand in any order.
            all.iter().try_for_each(|folder| self.check(conversion, &[folder, base]))?;
        }
        if !importer.is_in_package() {
            self.check(conversion, &[&importer.folder.path, base])?;
        }
        for (folder, scripts) in &self.script_folders {
            let Err(obstacle) = self.check(conversion, &[folder, base]) else { continue };
            let reach = || program.reachable(&scripts.starts, |timing| timing != Timing::Never);
            if scripts.reach.get_or_init(reach).contains(&conversion.load.importer) {
                return Err(obstacle);
            }
        }
        Ok(())
    }

    fn check(&self, conversion: &Conversion, path: &[&Path]) -> Result<(), Obstacle> {
        let (tree, scope) = (self.program.tree(), self.program.resolver.scope);
        check_name_imports_file(
            tree,
            scope,
            conversion.name,
            &self.program[conversion.module].path,
            path,
        )
    }
}

/// Whether Python finds `file` under `name`, with `path` as `sys.path`.
pub fn check_name_imports_file(
    tree: &Tree,
    scope: &dyn Scope,
    name: &DottedName,
    file: &Path,
    path: &[&Path],
) -> Result<(), Obstacle> {
    let found = path_finder::follow(tree, path, &name.steps);
    for count in 1..=name.steps.len() {
        let step = found.get(count - 1);
        let found_file = step.and_then(|step| step.file.as_deref());
        let is_right = match count == name.steps.len() {
            true => found_file == Some(file),
            false => step.is_some_and(|step| {
                step.folders.iter().any(|folder| folder.path == name.path_after(count))
            }),
        };
        if !is_right {
            let name = name.steps[..count].join(".");
            return Err(match found_file {
                Some(rival) => Obstacle::Rival { name, file: scope.show(rival) },
                None => Obstacle::NotCheckedOut { name },
            });
        }
    }
    Ok(())
}
