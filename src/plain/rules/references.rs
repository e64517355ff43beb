//! `from FooFinder.Ref import X` does three things that its ordinary import may not. It runs `Ref`,
//! it sets `Ref.X`, and it takes the file `X.py` if a half-run `Ref` has no `X` yet.

use rustc_hash::FxHashMap;

use crate::plain::code::Timing;
use crate::plain::conversion::{Conversion, Route, attribute_or_file};
use crate::plain::obstacle::Obstacle;
use crate::plain::program::{Graph, Load, ModuleId, Program, Value};

pub struct References<'p> {
    program: &'p Program<'p>,
    graph: &'p Graph,
    /// For each attribute name, the first module that takes it from anything.
    attribute_users: FxHashMap<&'p str, ModuleId>,
    /// For a module and a name, the first module with an ordinary `from module import name`.
    importers: FxHashMap<(ModuleId, &'p str), ModuleId>,
    /// For an importer and a module, the first load in no block that binds the module or an
    /// attribute of it. That load runs the module, also as an ordinary import.
    first_loads: FxHashMap<(ModuleId, ModuleId), usize>,
}

impl<'p> References<'p> {
    pub fn new(program: &'p Program<'p>, graph: &'p Graph, loads: &[Load]) -> Self {
        let (mut attribute_users, mut importers) = (FxHashMap::default(), FxHashMap::default());
        for id in program.ids().rev() {
            attribute_users.extend(program[id].code.attributes().map(|name| (name, id)));
            for (import, link) in program.imports(id).filter(|(_, link)| link.found.is_none()) {
                if let (Value::Attribute { of, .. } | Value::Star(of), Some(name)) =
                    (link.value, import.imported_name())
                {
                    importers.insert((of, name), id);
                }
            }
        }
        let mut first_loads = FxHashMap::default();
        for load in loads.iter().filter(|load| load.import.is_unconditional) {
            if let [only] = load.link.runs[..] {
                first_loads.entry((load.importer, only)).or_insert(load.id);
            }
        }
        Self { program, graph, attribute_users, importers, first_loads }
    }

    pub fn check(&self, conversion: &Conversion) -> Result<(), Obstacle> {
        let (program, load) = (self.program, conversion.load);
        let name = load.search.request.name.as_str();
        match (conversion.route, load.found.file) {
            (Route::BelowReference(reference), _) => {
                self.check_still_runs(conversion, reference)?;
                self.check_attribute_is_unused(reference, name)
            }
            (Route::Attribute, Some(file)) => {
                let reference = conversion.module;
                // A package starts before the modules in it, so its top level never meets one half run.
                let starts_first =
                    reference != load.importer && program.is_inside(reference, load.importer);
                let may_be_half_run = load.import.timing == Timing::AtImport
                    && self.graph.share_cycle(reference, load.importer)
                    && !starts_first;
                match may_be_half_run && program.submodule(reference, name) != Some(file) {
                    true => Err(attribute_or_file(program, reference, file)),
                    false => Ok(()),
                }
            }
            _ => Ok(()),
        }
    }

    fn check_still_runs(
        &self,
        conversion: &Conversion,
        reference: ModuleId,
    ) -> Result<(), Obstacle> {
        let load = conversion.load;
        let first_load = self.first_loads.get(&(load.importer, reference));
        let still_runs = conversion.runs().any(|module| module == reference)
            || first_load.is_some_and(|&first| first < load.id);
        if self.program[reference].code.has_effects && !still_runs {
            let reference = self.program.show(reference);
            let cause =
                format!("the load also runs {reference}, which may do more than define things");
            return Err(Obstacle::new(cause, "import both modules by hand"));
        }
        Ok(())
    }

    fn check_attribute_is_unused(&self, reference: ModuleId, name: &str) -> Result<(), Obstacle> {
        let module = &self.program[reference];
        // To the reference's own functions the attribute is a global variable, and it hides an
        // entry of that name in the package's folder.
        let is_own = module.code.mentions(name)
            || (module.is_package() && module.folder.has_name_like(name));
        let importer = [name, "*"].iter().find_map(|name| self.importers.get(&(reference, name)));
        let user =
            if is_own { Some(&reference) } else { importer.or(self.attribute_users.get(name)) };
        let Some(&user) = user else { return Ok(()) };
        let (user, reference) = (self.program.show(user), self.program.show(reference));
        let cause =
            format!("{user} may use the attribute `{name}` of {reference}, which only a load sets");
        Err(Obstacle::new(cause, "write it by hand"))
    }
}
