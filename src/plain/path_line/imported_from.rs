//! The folder from which each module is imported. That folder is on `sys.path` when the module runs,
//! since its importer needed it.

use std::path::Path;

use crate::plain::conversion::Conversions;
use crate::plain::dotted_name::stem;
use crate::plain::naming::{SecondNames, host_folder};
use crate::plain::program::{Load, ModuleId, Program};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
enum ImportOrigin<'p> {
    Nowhere,
    /// Only a host imports it, and is likely to do so from this folder.
    Guessed(&'p Path),
    Folder(&'p Path),
    /// It has names from several folders, or a load runs it by its path.
    Unknown,
}

impl ImportOrigin<'_> {
    fn and(self, other: Self) -> Self {
        use ImportOrigin::{Folder, Guessed, Nowhere, Unknown};
        match (self, other) {
            (Nowhere, origin) | (origin, Nowhere) => origin,
            (Guessed(a), Guessed(b)) if a == b => self,
            (Guessed(a) | Folder(a), Guessed(b) | Folder(b)) if a == b => Folder(a),
            _ => Unknown,
        }
    }
}

pub struct ImportedFrom<'p>(Vec<ImportOrigin<'p>>);

impl<'p> ImportedFrom<'p> {
    pub fn new(
        program: &'p Program<'p>,
        loads: &[Load],
        conversions: &Conversions<'p>,
        second_names: &SecondNames,
    ) -> Self {
        let mut pending = Vec::new();
        // A relative import hands its importer's origin on.
        let mut relatives = vec![Vec::new(); program.ids().len()];
        for id in program.ids() {
            let module = &program[id];
            for (import, link) in module.imports() {
                for found in &link.found_in {
                    let origin = ImportOrigin::Folder(&found.folder.path);
                    pending.extend(found.modules.iter().map(|&other| (other, origin)));
                }
                if import.level() > 0 {
                    relatives[id].extend(link.modules());
                }
            }
            if module.starts.by_host || (module.is_test() && module.outermost.is_package) {
                let origin = ImportOrigin::Guessed(host_folder(module));
                pending.extend(program.with_packages(id).map(|other| (other, origin)));
            }
        }
        let mut loaded = Vec::new();
        for (load, conversion) in loads.iter().zip(conversions) {
            match conversion {
                _ if !load.import.can_run() => {}
                // Until a later run converts it, this is still a load.
                Ok(it) if !it.importer.is_in_run => loaded.extend(load.targets()),
                Ok(it) if it.is_relative => relatives[load.importer].extend(it.runs()),
                Ok(it) => pending.extend(it.runs().map(|id| (id, ImportOrigin::Folder(it.folder)))),
                Err(_) => {
                    for target in load.targets() {
                        match second_names.finds_by_dotted_name(load, target) {
                            true => relatives[load.importer].push(target),
                            false => loaded.push(target),
                        }
                    }
                }
            }
        }
        loaded.sort_unstable();
        loaded.dedup();
        for target in loaded {
            pending.extend(
                program
                    .at_or_below(&stem(&program[target].path))
                    .map(|id| (id, ImportOrigin::Unknown)),
            );
        }

        let mut origins = vec![ImportOrigin::Nowhere; program.ids().len()];
        while let Some((id, origin)) = pending.pop() {
            let new = origins[id].and(origin);
            if std::mem::replace(&mut origins[id], new) != new {
                pending.extend(relatives[id].iter().map(|&other| (other, new)));
            }
        }
        Self(origins)
    }

    /// Whether some import names the module from `folder`, and nothing runs it in another way.
    pub fn is_only(&self, module: ModuleId, folder: &Path) -> bool {
        self.0[module] == ImportOrigin::Folder(folder)
    }

    /// Like [`Self::is_only`], and also if nothing imports the module.
    pub fn is_no_other(&self, module: ModuleId, folder: &Path) -> bool {
        self.0[module].and(ImportOrigin::Folder(folder)) == ImportOrigin::Folder(folder)
    }
}

#[test]
fn a_guess_alone_is_not_sure_and_two_folders_are_unknown() {
    let (a, b) = (Path::new("a"), Path::new("b"));
    assert_eq!(ImportOrigin::Guessed(a).and(ImportOrigin::Guessed(a)), ImportOrigin::Guessed(a));
    assert_eq!(ImportOrigin::Guessed(a).and(ImportOrigin::Folder(a)), ImportOrigin::Folder(a));
    assert_eq!(ImportOrigin::Guessed(a).and(ImportOrigin::Folder(b)), ImportOrigin::Unknown);
}
