//! The global names of a module, with its star imports followed.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::model::{Load, Program};
use super::module::{ModuleId, Value};
use crate::plain::code::{All, Import};
use crate::source::find::{Bindings, Bound};

#[derive(Default)]
pub struct Namespace {
    names: FxHashMap<Box<str>, Binding>,
    /// It may have names that are not known: it computes them, or takes them from a library with `*`.
    pub is_open: bool,
    /// The modules that its top level surely runs, each with the offset of the first such import.
    runs_from: FxHashMap<ModuleId, usize>,
}

/// How a module binds one name.
#[derive(Clone, Copy)]
pub struct Binding {
    /// The module that the name is always bound to, if there is one.
    pub module: Option<ModuleId>,
    /// The module has the name once it has run, whatever happens at run time.
    pub is_sure: bool,
    /// Only a star import can bind it, and may not.
    pub is_guess: bool,
    /// The offset of the first statement that can bind it.
    pub offset: usize,
}

impl Namespace {
    pub fn get(&self, name: &str) -> Option<&Binding> {
        self.names.get(name)
    }

    /// Whether the module's own top level has run `other` by the end of the statement at `offset`.
    pub fn has_run(&self, other: ModuleId, offset: usize) -> bool {
        self.runs_from.get(&other).is_some_and(|&first| first <= offset)
    }

    fn bind(&mut self, name: &str, new: Binding) {
        let merged = match self.names.get(name) {
            Some(old) => Binding {
                module: if old.module == new.module { new.module } else { None },
                is_sure: old.is_sure || new.is_sure,
                is_guess: old.is_guess && new.is_guess,
                offset: old.offset.min(new.offset),
            },
            None => new,
        };
        self.names.insert(name.into(), merged);
    }
}

/// The namespaces of the packages, of the references, and of what those import with `*`.
pub struct Namespaces {
    /// `None` marks a module whose star imports are being followed.
    by_module: FxHashMap<ModuleId, Option<Arc<Namespace>>>,
    unknown: Namespace,
}

impl Namespaces {
    pub fn new(program: &Program, loads: &[Load]) -> Self {
        let references = FxHashSet::from_iter(loads.iter().filter_map(Load::reference));
        let is_wanted = |id: &ModuleId| program[*id].is_package() || references.contains(id);
        let wanted = Vec::from_iter(program.ids().filter(is_wanted));
        // The resolver keeps these, so this parses them on all threads.
        wanted.par_iter().for_each(|&id| _ = program.resolver.bindings_of(&program[id].path));
        let unknown = Namespace { is_open: true, ..Namespace::default() };
        let mut all = Self { by_module: FxHashMap::default(), unknown };
        wanted.into_iter().for_each(|id| _ = all.read(program, id));
        all
    }

    pub fn of(&self, module: ModuleId) -> &Namespace {
        self.by_module.get(&module).and_then(Option::as_deref).unwrap_or(&self.unknown)
    }

    /// `None` if star imports lead from the module back to itself.
    fn read(&mut self, program: &Program, id: ModuleId) -> Option<Arc<Namespace>> {
        if let Some(known) = self.by_module.get(&id) {
            return known.clone();
        }
        self.by_module.insert(id, None);
        let bindings = program.resolver.bindings_of(&program[id].path);
        let mut own =
            Namespace { is_open: bindings.binds_computed_names(), ..Namespace::default() };
        for (name, offset) in bindings.assignments() {
            own.bind(name, own_binding(&bindings, name, None, offset));
        }
        for (import, link) in program[id].imports() {
            let offset = import.at.offset;
            // `from package import name` passes over the submodule if the package has that name.
            let passed_over = match link.value {
                Value::Attribute { of, otherwise }
                    if of != id
                        || import
                            .variable
                            .as_deref()
                            .is_some_and(|name| own.get(name).is_some()) =>
                {
                    otherwise
                }
                _ => None,
            };
            for &module in &link.runs {
                if import.is_unconditional && Some(module) != passed_over {
                    own.runs_from.entry(module).or_insert(offset);
                }
            }
            let (true, Some(variable)) = (import.is_global, import.variable.as_deref()) else {
                continue;
            };
            let module = match link.value {
                Value::Star(source) => {
                    stacker::maybe_grow(64 << 10, 1 << 20, || {
                        self.add_star(program, &mut own, import, source)
                    });
                    continue;
                }
                Value::Unknown if variable == "*" => {
                    own.is_open = true;
                    continue;
                }
                Value::Module(module) => Some(module),
                Value::Attribute { of, otherwise } if of == id => otherwise,
                Value::Attribute { of, otherwise: Some(file) } => {
                    let theirs = program.resolver.bindings_of(&program[of].path);
                    let name = import.imported_name().unwrap_or_default();
                    (theirs.bound(name) == Bound::Never).then_some(file)
                }
                Value::Attribute { .. } | Value::Unknown => None,
            };
            own.bind(variable, own_binding(&bindings, variable, module, offset));
        }
        self.by_module.entry(id).insert_entry(Some(Arc::new(own))).get().clone()
    }

    /// Adds what `from source import *` binds.
    fn add_star(
        &mut self,
        program: &Program,
        own: &mut Namespace,
        import: &Import,
        source: ModuleId,
    ) {
        let theirs = self.read(program, source);
        let mut bind = |name: &str, module: Option<ModuleId>, is_sure: bool| {
            let is_sure = is_sure && import.is_unconditional;
            own.bind(
                name,
                Binding { module, is_sure, is_guess: !is_sure, offset: import.at.offset },
            );
        };
        let all = &program[source].code.all;
        if let All::Literal(names) = all {
            for name in names {
                let binding = theirs.as_ref().and_then(|theirs| theirs.get(name));
                bind(name, binding.map_or(program.submodule(source, name), |it| it.module), true);
            }
            return;
        }
        let is_exported = |name: &str| *all == All::Computed || !name.starts_with('_');
        for (name, binding) in theirs.iter().flat_map(|theirs| &theirs.names) {
            if is_exported(name) {
                bind(name, binding.module, binding.is_sure && *all == All::Absent);
            }
        }
        // A submodule is an attribute of its package, once anything has imported it.
        let entries =
            if program[source].is_package() { program[source].folder.entries() } else { &[] };
        for entry in entries {
            let name = str::from_utf8(entry.stem()).unwrap_or_default();
            if is_exported(name)
                && let Some(submodule) = program.submodule(source, name)
            {
                bind(name, Some(submodule), false);
            }
        }
        own.is_open |= theirs.is_none_or(|theirs| theirs.is_open);
    }
}

fn own_binding(
    bindings: &Bindings,
    name: &str,
    module: Option<ModuleId>,
    offset: usize,
) -> Binding {
    Binding { module, is_sure: bindings.bound(name) == Bound::Surely, is_guess: false, offset }
}
