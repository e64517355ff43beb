//! Whether a new absolute import needs a path line.
//!
//! A FooFinder import works however its file is started, and so must what replaces it. So a file
//! gets the line unless one of four grounds shows that the folder is on `sys.path`.

use rustc_hash::FxHashSet;

use crate::plain::conversion::Conversion;
use crate::plain::program::{Analysis, Link, Load, ModuleId, Program};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum PathNeed {
    Nothing,
    /// The file is a script with no line, so whoever starts it must see to the folder.
    FolderFromOutside,
    Line,
}

pub struct PathNeeds<'p> {
    program: &'p Program<'p>,
    /// The modules that some load runs, and so registers under their bare names.
    loaded: FxHashSet<ModuleId>,
}

impl<'p> PathNeeds<'p> {
    pub fn new(analysis: &Analysis<'p>) -> Self {
        Self {
            program: analysis.program,
            loaded: analysis.loads.iter().flat_map(Load::targets).collect(),
        }
    }

    pub fn of(&self, conversion: &Conversion) -> PathNeed {
        let Conversion { importer, folder, load, .. } = *conversion;
        if !conversion.needs_folder()
            || importer.code.has_path_line(folder, load.import.at)
            || self.needs_folder_already(conversion)
        {
            return PathNeed::Nothing;
        }
        let is_told = if importer.declares(folder) {
            let is_wheel = importer.settings.distribution.is_some();
            // Python itself puts a script's own folder on `sys.path`.
            importer.is_script() && !is_wheel && importer.folder.path != folder
        } else if self.is_installed_with_target(conversion) {
            // A call at the top level does not make a script of a module that the project imports.
            importer.code.is_declared_script()
                || (importer.is_script() && !importer.starts.is_imported)
        } else {
            return PathNeed::Line;
        };
        if is_told { PathNeed::FolderFromOutside } else { PathNeed::Nothing }
    }

    /// Whether an ordinary import above would have failed without the folder. `import app.db` shows
    /// that for `from app import X`, and `import neighbour` for any file of the importer's folder.
    fn needs_folder_already(&self, conversion: &Conversion) -> bool {
        let Conversion { importer, folder, load, .. } = *conversion;
        let name = conversion.top_name();
        let takes_neighbour = |link: &Link| match (&link.found_in[..], link.runs.first()) {
            ([found], Some(&module)) if found.folder.path == folder && module != load.importer => {
                let is_installed = self.program[module].outermost.installed_from.is_some();
                !is_installed && !self.loaded.contains(&module)
            }
            _ => false,
        };
        let mut above = importer.imports().take_while(|(import, _)| import.at < load.import.at);
        let needs_folder = above.any(|(import, link)| {
            let is_statement = import.is_unconditional && import.variable.is_some();
            let is_own_folder = importer.folder.path == folder;
            is_statement
                && (import.top_name() == Some(&name) || (is_own_folder && takes_neighbour(link)))
        });
        needs_folder && importer.code.never_changes_path()
    }

    fn is_installed_with_target(&self, conversion: &Conversion) -> bool {
        let Conversion { importer, target, folder, .. } = *conversion;
        let packages = [&importer.outermost, &target.outermost];
        let project = self.program.resolver.layout.of(&importer.folder).project.clone();
        packages.iter().all(|package| package.is_installed && package.holder() == folder)
            && !importer.is_test()
            && (!importer.is_script() || project.is_some_and(|project| project.has_build_system))
    }
}

#[test]
fn only_an_import_above_that_needs_the_folder_spares_the_line() {
    crate::plain::testing::check(&[
        ("X.py: | z.py: FOO import X", "an inserted line"),
        ("X.py: | y.py: | z.py: import y\nFOO import X", "no line"),
        ("X.py: | y.py: | z.py: FOO import X\nimport y", "an inserted line"),
        ("X.py: | z.py: import os\nFOO import X", "an inserted line"),
        ("X.py: | y.py: | z.py: import y\nfrom sys import path\nFOO import X", "an inserted line"),
        ("a/__init__.py: | a/X.py: | b/z.py: import a\nFOO.a import X", "no line"),
    ]);
}
