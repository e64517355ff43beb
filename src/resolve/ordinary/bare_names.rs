//! A load registers a module under its bare name, and other code may rely on that: `import P.sub`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Obstacle;
use super::names::DottedName;
use crate::project::tree::folders_below;
use crate::project::tree::{Folder, INIT};
use crate::resolve::{Resolver, stdlib};
use crate::source::find::{Dependency, Module};

/// The absolute imports of the modules in one folder, by their first step.
pub type AbsoluteImports = FxHashMap<String, Vec<Use>>;

pub struct Use {
    file: PathBuf,
    second_step: Option<String>,
}

/// The first two steps of an absolute import.
fn start(dependency: &Dependency) -> Option<(&String, Option<&String>)> {
    let Module::Ordinary { level: 0, steps, name } = &dependency.module else { return None };
    Some((steps.first()?, steps.get(1).or(name.as_ref())))
}

impl Resolver<'_> {
    /// `own` are the dependencies of the importer.
    pub(super) fn check_bare_names(
        &self,
        name: &DottedName,
        own: &[Dependency],
    ) -> Result<(), Obstacle> {
        for count in 2..=name.steps.len() {
            let (bare, path) = (&name.steps[count - 1], name.path_after(count));
            if stdlib::has(bare) || name.steps[0] == *bare {
                continue;
            }
            let is_target = count == name.steps.len();
            // A package on the way may share its name with a library that it uses.
            let counts = |second: Option<&String>| {
                is_target || second.is_some_and(|second| self.has_module(&path, second))
            };
            let by = |user: String| {
                let cause = format!(
                    "{user} imports `{bare}` by that name alone, which only a load provides"
                );
                Err(Obstacle::new(
                    cause,
                    format!("write `{}` there", name.steps[..count].join(".")),
                ))
            };
            if own.iter().filter_map(start).any(|(first, second)| first == bare && counts(second)) {
                return by("this file".into());
            }
            let is_package = if is_target {
                name.file.ends_with(INIT)
            } else {
                self.init_after(name, count).is_some()
            };
            let inside = is_package.then(|| folders_below(self.tree(), self.tree().folder(&path)));
            let beside = is_target.then(|| self.tree().holder(&path));
            for folder in inside.into_iter().flatten().chain(beside) {
                let imports = self.absolute_imports_in(&folder);
                if let Some(found) = imports
                    .get(bare)
                    .into_iter()
                    .flatten()
                    .find(|found| counts(found.second_step.as_ref()))
                {
                    return by(self.scope.show(&found.file));
                }
            }
        }
        Ok(())
    }

    fn absolute_imports_in(&self, folder: &Folder) -> Arc<AbsoluteImports> {
        self.sources.absolute_imports.get(folder.path.as_os_str(), || {
            let mut imports = AbsoluteImports::default();
            let names = folder.entries().iter().map(|entry| Path::new(&entry.name));
            for name in names.filter(|name| name.extension().is_some_and(|ending| ending == "py")) {
                let file = folder.join(name);
                for (first, second) in self.dependencies_of(&file).iter().filter_map(start) {
                    imports
                        .entry(first.clone())
                        .or_default()
                        .push(Use { file: file.clone(), second_step: second.cloned() });
                }
            }
            Arc::new(imports)
        })
    }
}
