//! Whether a new absolute import needs a path line.
//!
//! A FooFinder import works however its file is started, and so must what replaces it. So a file
//! gets the line unless `--src`, an earlier path line or an import above shows that the folder is
//! on `sys.path`.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::plain::analysis::Analysis;
use crate::plain::conversion::Conversion;
use crate::program::code::Position;
use crate::program::dotted_name::bare_name;
use crate::program::path_finder::holding;
use crate::program::{Link, Load, ModuleId};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum PathNeed {
    Nothing,
    /// The file is a script with no line, so whoever starts it must see to the folder.
    FolderFromOutside,
    Line,
}

pub struct PathNeeds<'p> {
    /// In each file that never changes `sys.path`, the first import in no block with each first step.
    first_imports: FxHashMap<(ModuleId, &'p str), Position>,
    /// In the same files, the first such import of a neighbour.
    neighbour_imports: FxHashMap<ModuleId, Position>,
}

impl<'p> PathNeeds<'p> {
    pub fn new(analysis: &Analysis<'p>) -> Self {
        let program = analysis.program;
        // A load registers its target, and an import may then get that without the folder.
        let loaded = FxHashSet::from_iter(analysis.loads.iter().flat_map(Load::targets));
        let takes_neighbour =
            |id: ModuleId, link: &Link| match (&link.found_in[..], link.runs.first()) {
                ([found], Some(&module)) if found.folder.path == program[id].folder.path => {
                    let is_installed =
                        program.resolver.layout.of(&program[module].folder).may_be_installed;
                    // A folder that `--src` declares may answer that import too, if only with a mere folder.
                    let name = bare_name(&program[module].path);
                    let is_declared = program[id]
                        .settings
                        .src
                        .iter()
                        .any(|src| holding(program.resolver, src, &name).is_some());
                    module != id && !is_installed && !is_declared && !loaded.contains(&module)
                }
                _ => false,
            };
        let (mut first_imports, mut neighbour_imports) =
            (FxHashMap::default(), FxHashMap::default());
        for id in FxHashSet::from_iter(analysis.loads.iter().map(|it| it.importer))
            .into_iter()
            .filter(|&id| !program[id].code.names_path)
        {
            for (import, link) in program[id].imports() {
                let is_sure = import.is_unconditional && import.variable.is_some();
                if is_sure && let Some(name) = import.top_name() {
                    first_imports.entry((id, name)).or_insert(import.at);
                    if takes_neighbour(id, link) {
                        neighbour_imports.entry(id).or_insert(import.at);
                    }
                }
            }
        }
        Self { first_imports, neighbour_imports }
    }

    pub fn of(&self, conversion: &Conversion) -> PathNeed {
        let Conversion { importer, folder, load, .. } = *conversion;
        if !conversion.needs_folder()
            || importer.code.has_path_line(folder, load.import.at)
            || self.needs_folder_already(conversion)
        {
            return PathNeed::Nothing;
        }
        if !importer.declares(folder) {
            return PathNeed::Line;
        }
        // Python itself puts a script's own folder on `sys.path`.
        let is_wheel = importer.settings.distribution.is_some();
        match importer.is_script() && !is_wheel && importer.folder.path != folder {
            true => PathNeed::FolderFromOutside,
            false => PathNeed::Nothing,
        }
    }

    /// Whether an ordinary import above would have failed without the folder. `import app.db` shows
    /// that for `from app import X`, and `import neighbour` for any file of the importer's folder.
    pub fn needs_folder_already(&self, conversion: &Conversion) -> bool {
        let Conversion { importer, folder, load, .. } = *conversion;
        let is_above = |at: Option<Position>| at.is_some_and(|at| at < load.import.at);
        let same_name = self.first_imports.get(&(load.importer, &*conversion.top_name())).copied();
        is_above(same_name)
            || (importer.folder.path == folder
                && is_above(self.neighbour_imports.get(&load.importer).copied()))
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
