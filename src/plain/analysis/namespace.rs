//! The global names of a module, with its star imports followed.
//!
//! A star import is followed anew for each name that is asked for. Copying its names instead would
//! take gigabytes where thousands of modules say `from constants import *`.

use std::sync::OnceLock;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::program::code::{All, Import};
use crate::program::{ModuleId, Program, Value, strongly_connected};
use crate::source::find::Bound;

/// Up to this many star imports of a module are each followed for every name.
const FEW_STARS: usize = 16;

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

pub struct Namespaces<'p> {
    program: &'p Program<'p>,
    /// What each module's own statements bind.
    own: Vec<OnceLock<FxHashMap<Box<str>, Binding>>>,
    /// For each module, its star imports by their sources.
    stars: Vec<FxHashMap<ModuleId, &'p Import>>,
    /// For each module, those that import it with `*`.
    pub star_importers: Vec<Vec<ModuleId>>,
    /// For each name, the sources of star imports that have it themselves.
    holders: FxHashMap<Box<str>, Vec<ModuleId>>,
    /// For each module, whether a star import may give it any name.
    has_open_star: Vec<bool>,
}

impl<'p> Namespaces<'p> {
    pub fn new(program: &'p Program<'p>) -> Self {
        let count = program.ids().len();
        let mut all = Self {
            program,
            own: vec![OnceLock::new(); count],
            stars: vec![FxHashMap::default(); count],
            star_importers: vec![Vec::new(); count],
            holders: FxHashMap::default(),
            has_open_star: vec![false; count],
        };
        for id in program.ids() {
            for (import, link) in program[id].imports().filter(|(import, _)| import.binds("*")) {
                match link.value {
                    Value::Star(source) => {
                        all.stars[id].entry(source).or_insert(import);
                        all.star_importers[source].push(id);
                    }
                    _ => all.has_open_star[id] = true,
                }
            }
        }
        all.find_holders();
        all.spread_openness();
        all
    }

    fn find_holders(&mut self) {
        for id in self.program.ids().filter(|&id| !self.star_importers[id].is_empty()) {
            let (module, bindings) = (&self.program[id], self.program.bindings(id));
            let mut names = Vec::from_iter(bindings.names());
            if let All::Literal(listed) = &self.program.details(id).all {
                names.extend(listed.iter().map(String::as_str));
            }
            if module.is_package() {
                names.extend(
                    module.folder.entries().iter().flat_map(|it| str::from_utf8(it.stem())),
                );
            }
            names
                .into_iter()
                .for_each(|name| self.holders.entry(name.into()).or_default().push(id));
        }
    }

    /// A star import of an open module opens its importer, unless a literal `__all__` lists the names.
    fn spread_openness(&mut self) {
        let is_unlisted = |id: &ModuleId| !matches!(self.program.details(*id).all, All::Literal(_));
        let sources = |stars: &FxHashMap<_, _>| stars.keys().copied().filter(is_unlisted).collect();
        let edges: Vec<Vec<ModuleId>> = self.stars.iter().map(sources).collect();
        for cycle in strongly_connected(&edges) {
            for &id in &cycle {
                // On a cycle of star imports, the names depend on which module starts first.
                let opens =
                    |&source: &ModuleId| cycle.len() > 1 || source == id || self.is_open(source);
                self.has_open_star[id] |= edges[id].iter().any(opens);
            }
        }
    }

    pub fn get(&self, module: ModuleId, name: &str) -> Option<Binding> {
        self.find(module, name, &mut FxHashMap::default())
    }

    /// Whether a module may have names that [`Self::get`] does not know: it computes them, or takes
    /// them from a library with `*`.
    pub fn is_open(&self, module: ModuleId) -> bool {
        self.has_open_star[module] || self.program.bindings(module).binds_computed_names()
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
        let own = self.own[module].get_or_init(|| own_names(self.program, module));
        let mut binding = own.get(name).copied();
        if self.stars[module].is_empty() {
            return binding;
        }
        if let Some(&known) = known.get(&module) {
            return known;
        }
        known.insert(module, None);
        for (source, import) in self.stars_for(module, name) {
            let theirs = stacker::maybe_grow(64 << 10, 1 << 20, || self.find(source, name, known));
            binding = merge(binding, self.through_star(source, import, name, theirs));
        }
        known.insert(module, binding);
        binding
    }

    /// The star imports of a module that may bind `name`.
    fn stars_for(&self, module: ModuleId, name: &str) -> Vec<(ModuleId, &'p Import)> {
        let stars = &self.stars[module];
        if stars.len() <= FEW_STARS {
            return stars.iter().map(|(source, import)| (*source, *import)).collect();
        }
        // A package may have thousands, so start from the modules that have the name.
        let mut pending = self.holders.get(name).cloned().unwrap_or_default();
        let mut reached = FxHashSet::default();
        while let Some(next) = pending.pop() {
            if reached.insert(next) {
                pending.extend(&self.star_importers[next]);
            }
        }
        reached.into_iter().filter_map(|source| Some((source, *stars.get(&source)?))).collect()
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
        match &self.program.details(source).all {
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
}

fn own_names(program: &Program, id: ModuleId) -> FxHashMap<Box<str>, Binding> {
    let (mut names, bindings) = (FxHashMap::<_, Binding>::default(), program.bindings(id));
    let mut bind = |name: &str, module: Option<ModuleId>, offset: usize| {
        let is_sure = bindings.bound(name) == Bound::Surely;
        let new = Binding { module, is_sure, is_guess: false, offset };
        names.entry(name.into()).and_modify(|old| *old = old.and(new)).or_insert(new);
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
    names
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

#[test]
fn a_name_is_found_through_few_star_imports_and_through_many() {
    for count in [1, 2 * FEW_STARS] {
        let stars =
            String::from_iter((0..count).map(|number| format!("from .m{number} import *\n")));
        let members = String::from_iter(
            (0..count).map(|number| format!("a/m{number}.py: from .b import * | ")),
        );
        let program = |text| {
            format!(
                "a/__init__.py: {stars} | {members} a/b.py: {text} | a/X.py: | z.py: FOO import X"
            )
        };
        for (text, expected) in [
            ("X = 1", Some(Hiding::Own)),
            ("X = 1\n__all__ = []", None),
            ("from os import *", Some(Hiding::Computed)),
        ] {
            crate::program::testing::with_files(&program(text), |resolver, files| {
                let program = &Program::new(resolver, files);
                let id = |file: &str| program.id_of(file.as_ref());
                let package = id("/p/a/__init__.py").unwrap();
                let hiding = Namespaces::new(program).hiding(package, "X", id("/p/a/X.py"));
                assert!(hiding == expected, "{count} {text}");
            });
        }
    }
}
