//! The global names of a module, with its star imports followed.
//!
//! A star import is followed anew for each name that is asked for. Copying its names instead would
//! take gigabytes where thousands of modules say `from constants import *`.

use std::sync::OnceLock;

use rustc_hash::{FxHashMap, FxHashSet};

use super::model::Program;
use super::module::{Link, ModuleId, Value};
use crate::plain::code::{All, Import};
use crate::source::find::Bound;

/// How a module binds one name.
#[derive(Clone, Copy)]
pub struct Binding {
    /// The module that the name is always bound to, if there is one.
    pub module: Option<ModuleId>,
    /// The module has the name once it has run, whatever happens at run time.
    pub is_sure: bool,
    /// Only a star import can bind it, and may not.
    is_guess: bool,
    /// The offset of the first statement that can bind it.
    pub offset: usize,
}

/// Why `from package import name` may give an attribute, and not the file of that name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Hiding {
    /// The package binds the name to something else.
    Own,
    /// One of its star imports may do so.
    Star,
    /// It may bind any name, as through `__getattr__`.
    Computed,
}

/// What one module's own statements bind.
#[derive(Default)]
struct Namespace<'p> {
    names: FxHashMap<Box<str>, Binding>,
    /// It computes names, or takes them from a library with `*`.
    is_open: bool,
    /// Its star imports of packages and of modules that have star imports themselves.
    nested_stars: Vec<(ModuleId, &'p Import)>,
    /// Its other star imports, by their modules.
    flat_stars: FxHashMap<ModuleId, &'p Import>,
}

pub struct Namespaces<'p> {
    program: &'p Program<'p>,
    own: Vec<OnceLock<Namespace<'p>>>,
    /// For each name, the modules of flat star imports that may export it.
    exporters: FxHashMap<Box<str>, Vec<ModuleId>>,
}

impl<'p> Namespaces<'p> {
    pub fn new(program: &'p Program<'p>) -> Self {
        let own = program.ids().map(|_| OnceLock::new()).collect();
        let mut all = Self { program, own, exporters: FxHashMap::default() };
        let stars = program.ids().flat_map(|id| star_imports(program, id));
        let mut exporters = FxHashMap::<_, Vec<_>>::default();
        for source in FxHashSet::from_iter(stars.map(|(source, _)| source)) {
            let names = match &program[source].code.all {
                All::Literal(names) => Vec::from_iter(names.iter().map(String::as_str)),
                _ => Vec::from_iter(all.own(source).names.keys().map(|name| &**name)),
            };
            names
                .into_iter()
                .for_each(|name| exporters.entry(name.into()).or_default().push(source));
        }
        all.exporters = exporters;
        all
    }

    pub fn get(&self, module: ModuleId, name: &str) -> Option<Binding> {
        self.find(module, name, &mut FxHashMap::default())
    }

    /// Whether a module may have names that [`Self::get`] does not know.
    pub fn is_open(&self, module: ModuleId) -> bool {
        let (mut pending, mut seen) = (vec![module], FxHashSet::default());
        while let Some(next) = pending.pop() {
            let own = self.own(next);
            if own.is_open {
                return true;
            }
            for &(source, _) in &own.nested_stars {
                if matches!(self.program[source].code.all, All::Literal(_)) {
                    continue;
                }
                // On a cycle of star imports, the names depend on which module starts first.
                if source == module {
                    return true;
                }
                pending.extend(seen.insert(source).then_some(source));
            }
        }
        false
    }

    /// Does an attribute of `package` hide its submodule `name`, which is the module `file`?
    pub fn hiding(&self, package: ModuleId, name: &str, file: Option<ModuleId>) -> Option<Hiding> {
        match self.get(package, name) {
            Some(binding) if file.is_none() || binding.module != file => {
                Some(if binding.is_guess { Hiding::Star } else { Hiding::Own })
            }
            _ if self.is_open(package) => Some(Hiding::Computed),
            _ => None,
        }
    }

    /// `known` has the answers for the modules that star imports have led to so far.
    fn find(
        &self,
        module: ModuleId,
        name: &str,
        known: &mut FxHashMap<ModuleId, Option<Binding>>,
    ) -> Option<Binding> {
        let own = self.own(module);
        let mut binding = own.names.get(name).copied();
        if own.nested_stars.is_empty() && own.flat_stars.is_empty() {
            return binding;
        }
        if let Some(&known) = known.get(&module) {
            return known;
        }
        known.insert(module, None);
        // Going through the shorter list keeps a package with a thousand star imports quick.
        let exporters = self.exporters.get(name).map_or(&[][..], Vec::as_slice);
        let mut stars = own.nested_stars.clone();
        if exporters.len() < own.flat_stars.len() {
            stars.extend(exporters.iter().filter_map(|id| Some((*id, *own.flat_stars.get(id)?))));
        } else {
            stars.extend(own.flat_stars.iter().map(|(source, import)| (*source, *import)));
        }
        for (source, import) in stars {
            let theirs = stacker::maybe_grow(64 << 10, 1 << 20, || self.find(source, name, known));
            binding = merge(binding, self.through_star(source, import, name, theirs));
        }
        known.insert(module, binding);
        binding
    }

    /// What `from source import *` binds `name` to. `theirs` is how `source` binds it.
    fn through_star(
        &self,
        source: ModuleId,
        import: &Import,
        name: &str,
        theirs: Option<Binding>,
    ) -> Option<Binding> {
        let bind = |module: Option<ModuleId>, is_sure: bool| {
            let is_sure = is_sure && import.is_unconditional;
            Binding { module, is_sure, is_guess: !is_sure, offset: import.at.offset }
        };
        let submodule = || self.program.submodule(source, name);
        match &self.program[source].code.all {
            All::Literal(names) if names.contains(name) => {
                Some(bind(theirs.map_or_else(submodule, |it| it.module), true))
            }
            All::Literal(_) => None,
            All::Absent if name.starts_with('_') => None,
            all => merge(
                theirs.map(|it| bind(it.module, it.is_sure && *all == All::Absent)),
                // A submodule is an attribute of its package, once anything has imported it.
                submodule().map(|submodule| bind(Some(submodule), false)),
            ),
        }
    }

    fn own(&self, module: ModuleId) -> &Namespace<'p> {
        self.own[module].get_or_init(|| Namespace::of(self.program, module))
    }
}

impl<'p> Namespace<'p> {
    fn of(program: &'p Program<'p>, id: ModuleId) -> Self {
        let mut own = Self { is_open: is_open_by_itself(program, id), ..Self::default() };
        let bindings = program.bindings(id);
        let mut bind = |name: &str, module: Option<ModuleId>, offset: usize| {
            let is_sure = bindings.bound(name) == Bound::Surely;
            let new = Binding { module, is_sure, is_guess: false, offset };
            own.names.entry(name.into()).and_modify(|old| *old = old.and(new)).or_insert(new);
        };
        bindings.assignments().for_each(|(name, offset)| bind(name, None, offset));
        for (import, link) in program[id].imports().filter(|(import, _)| import.is_global) {
            let module = match link.value {
                Value::Module(module) => Some(module),
                Value::Attribute { of, otherwise } => {
                    let name = import.imported_name().unwrap_or_default();
                    let takes_file = of == id || program.bindings(of).bound(name) == Bound::Never;
                    if takes_file { otherwise } else { None }
                }
                Value::Star(_) | Value::Unknown => None,
            };
            if let Some(variable) = import.variable.as_deref().filter(|it| *it != "*") {
                bind(variable, module, import.at.offset);
            }
        }
        for (source, import) in star_imports(program, id) {
            let is_flat = !program[source].is_package()
                && !program[source].code.imports.iter().any(|it| it.binds("*"))
                && !is_open_by_itself(program, source);
            if is_flat {
                own.flat_stars.entry(source).or_insert(import);
            } else {
                own.nested_stars.push((source, import));
            }
        }
        own
    }
}

impl Binding {
    /// The binding of a name that two statements bind.
    fn and(self, other: Self) -> Self {
        Self {
            module: if self.module == other.module { self.module } else { None },
            is_sure: self.is_sure || other.is_sure,
            is_guess: self.is_guess && other.is_guess,
            offset: self.offset.min(other.offset),
        }
    }
}

fn merge(one: Option<Binding>, other: Option<Binding>) -> Option<Binding> {
    one.into_iter().chain(other).reduce(Binding::and)
}

fn is_open_by_itself(program: &Program, id: ModuleId) -> bool {
    let takes_library =
        |(import, link): (&Import, &Link)| import.binds("*") && link.value == Value::Unknown;
    program.bindings(id).binds_computed_names() || program[id].imports().any(takes_library)
}

/// Each `from source import *` in a module, with its source.
pub fn star_imports<'p>(
    program: &'p Program,
    id: ModuleId,
) -> impl Iterator<Item = (ModuleId, &'p Import)> {
    program[id].imports().filter_map(|(import, link)| match link.value {
        Value::Star(source) => Some((source, import)),
        _ => None,
    })
}
