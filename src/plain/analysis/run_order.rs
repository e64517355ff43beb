//! Has a module run by the time that a statement does?
//!
//! Only the file's own imports above the statement count, and only those in no block. What other
//! files have imported by then depends on how the program is started.

use rustc_hash::{FxHashMap, FxHashSet};

use super::namespace::{Hiding, Namespaces};
use crate::program::code::{Import, Position};
use crate::program::dotted_name::bare_name;
use crate::program::{Link, Load, ModuleId, Program, Value};

/// For an importer and a module, the first import that runs the module in each kind.
pub struct RunOrder(FxHashMap<(ModuleId, ModuleId, RunKind), Position>);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum RunKind {
    /// The import runs the module, provided that its first step means what it seems to.
    AsLinked,
    /// It can get neither a library, nor another file that a load has registered under its name.
    Surely,
    /// It has the module's bare name, as in `import util`.
    ByBareName,
}

impl RunOrder {
    pub fn new(program: &Program, namespaces: &Namespaces, loads: &[Load]) -> Self {
        let mut loaded = FxHashMap::<String, FxHashSet<ModuleId>>::default();
        for target in loads.iter().flat_map(Load::targets) {
            loaded.entry(bare_name(&program[target].path)).or_default().insert(target);
        }
        let mut runs = FxHashMap::default();
        for id in program.ids() {
            for (import, link) in program[id].imports() {
                let Some(&top) = link.runs.first() else { continue };
                if !import.is_unconditional || !link.may_run.is_empty() {
                    continue;
                }
                let mut namesakes =
                    import.top_name().and_then(|it| loaded.get(it)).into_iter().flatten();
                let is_sure =
                    link.found_in.iter().all(|it| it.is_sure) && namesakes.all(|&it| it == top);
                let is_bare = import.top_name() == Some(&bare_name(&program[top].path));
                for &module in &link.runs {
                    if may_pass_over(program, namespaces, (id, import, link), module) {
                        continue;
                    }
                    let mut note = |kind| _ = runs.entry((id, module, kind)).or_insert(import.at);
                    note(RunKind::AsLinked);
                    if is_sure {
                        note(RunKind::Surely);
                    }
                    if is_bare && module == top {
                        note(RunKind::ByBareName);
                    }
                }
            }
        }
        Self(runs)
    }

    /// Each importer with each module that it runs.
    pub fn pairs(&self) -> impl Iterator<Item = (ModuleId, ModuleId)> {
        self.0.keys().map(|&(importer, module, _)| (importer, module))
    }

    /// The first import in `importer` that runs `module`, wherever it stands.
    pub fn first(&self, importer: ModuleId, module: ModuleId) -> Option<Position> {
        self.0.get(&(importer, module, RunKind::AsLinked)).copied()
    }

    /// Whether an import above the statement `at` a position in `importer` runs `module`.
    pub fn has_run(
        &self,
        importer: ModuleId,
        at: Position,
        module: ModuleId,
        kind: RunKind,
    ) -> bool {
        self.0.get(&(importer, module, kind)).is_some_and(|&first| first < at)
    }
}

/// Whether an import may not run one of its modules after all, now or once it is converted.
fn may_pass_over(
    program: &Program,
    namespaces: &Namespaces,
    (importer, import, link): (ModuleId, &Import, &Link),
    module: ModuleId,
) -> bool {
    let Value::Attribute { of, otherwise: Some(file) } = link.value else { return false };
    if module == file {
        match namespaces.hiding(of, import.imported_name().unwrap_or_default(), Some(file)) {
            // A package's own `from . import X` comes before its `__getattr__` and the like.
            Some(Hiding::Computed) => of != importer,
            hiding => hiding.is_some(),
        }
    } else {
        // `from FooFinder.Ref import X` may become `from lib import X`, which does not run `Ref`.
        import.search().is_some() && link.runs.contains(&file) && !program.is_inside(file, module)
    }
}
