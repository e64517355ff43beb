//! `from FooFinder.Ref import X` runs `Ref`, and sets `Ref.X`. The import of X's file does neither.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use crate::format::{Loader, PREFIX};
use crate::plain::conversion::{Conversion, Route};
use crate::plain::names::bare_name;
use crate::plain::obstacle::Obstacle;
use crate::plain::program::{Link, ModuleId, Program, Value};
use crate::report::Problem;
use crate::source::decode::script_text;
use crate::source::find::Bound;
use crate::syntax::{Dialect, Outline, Statements, Token, Tokens};

pub struct References<'p> {
    program: &'p Program<'p>,
    /// For an attribute's name, the dotted names that hold it, and the modules that use those.
    uses: OnceLock<FxHashMap<&'p str, Vec<(ModuleId, &'p str)>>>,
    /// The first module that imports each thing.
    first_importers: OnceLock<FxHashMap<Imported<'p>, ModuleId>>,
}

#[derive(PartialEq, Eq, Hash)]
enum Imported<'p> {
    /// By an import, or by a load, which counts as the import that it may become.
    Module(ModuleId),
    /// By `from module import name`.
    Attribute(ModuleId, &'p str),
    /// By `from module import *`.
    AllOf(ModuleId),
}

impl<'p> References<'p> {
    pub fn new(program: &'p Program<'p>) -> Self {
        Self { program, uses: OnceLock::new(), first_importers: OnceLock::new() }
    }

    pub fn check(&self, conversion: &Conversion) -> Result<(), Obstacle> {
        let Route::BelowReference(reference) = conversion.route else { return Ok(()) };
        let (program, name) = (self.program, &conversion.load.search.request.name);
        if program[reference].code.has_effects && !self.still_runs(conversion, reference) {
            return Err(Obstacle::ReferenceMustRun { reference: program.show(reference) });
        }
        let attribute = format!("{}.{name}", bare_name(&program[reference].path));
        match self.user_of(reference, name, &attribute) {
            Some(user) => Err(Obstacle::AttributeIsUsed { attribute, user: program.show(user) }),
            None => Ok(()),
        }
    }

    /// It is on the new import's way, or the importer has surely run it by then.
    fn still_runs(&self, conversion: &Conversion, reference: ModuleId) -> bool {
        let load = conversion.load;
        let mut earlier = self.program.imports(load.importer).take(load.index);
        conversion.packages.contains(&reference)
            || load.importer == reference
            || earlier
                .any(|(import, link)| import.is_unconditional && self.surely_runs(link, reference))
    }

    /// `from package import name` does not run the submodule if the package binds that name.
    fn surely_runs(&self, link: &Link, module: ModuleId) -> bool {
        let is_hidden = matches!(&link.value, Value::Attribute { of, name, .. }
            if *of != module && self.program.bindings(*of).bound(name) != Bound::Never);
        link.runs.last() == Some(&module) && !is_hidden
    }

    /// A module that reads the attribute in any way but through a load.
    fn user_of(&self, reference: ModuleId, name: &str, attribute: &str) -> Option<ModuleId> {
        let program = self.program;
        let reads = |&&(user, dotted): &&(ModuleId, &str)| {
            dotted.contains(attribute)
                || program.trace(user, dotted).attributes.contains(&(reference, name))
        };
        let uses = self.uses.get_or_init(|| self.index_uses());
        if let Some((user, _)) = uses.get(name).into_iter().flatten().find(reads) {
            return Some(*user);
        }
        // To the reference's own functions, the attribute is a global variable.
        let is_own_global =
            !program[reference].code.bodies.is_empty() && self.may_use_variable(reference, name);
        is_own_global.then_some(reference).or_else(|| self.importer_of(reference, name))
    }

    /// The first module that imports the attribute, or the submodule of that name.
    fn importer_of(&self, reference: ModuleId, name: &str) -> Option<ModuleId> {
        let importers = self.first_importers.get_or_init(|| self.index_importers());
        let submodule = self.program.submodule(reference, name).map(Imported::Module);
        [Imported::Attribute(reference, name), Imported::AllOf(reference)]
            .into_iter()
            .chain(submodule)
            .filter_map(|imported| importers.get(&imported).copied())
            .min()
    }

    fn index_importers(&self) -> FxHashMap<Imported<'p>, ModuleId> {
        let mut importers = FxHashMap::default();
        for user in self.program.ids() {
            for (_, link) in self.program.imports(user) {
                let module = link.runs.last().copied().map(Imported::Module);
                let names = match &link.value {
                    Value::Attribute { of, name, .. } if link.found.is_none() => {
                        Some(Imported::Attribute(*of, name))
                    }
                    Value::Star(of) => Some(Imported::AllOf(*of)),
                    _ => None,
                };
                for imported in module.into_iter().chain(names) {
                    importers.entry(imported).or_insert(user);
                }
            }
        }
        importers
    }

    /// A file that cannot be read may use any variable.
    fn may_use_variable(&self, module: ModuleId, name: &str) -> bool {
        let bytes = self.program.tree().read_source(&self.program[module].path).ok();
        let text = bytes.as_deref().and_then(script_text);
        text.is_none_or(|text| uses_variable(&text, name).unwrap_or(true))
    }

    fn index_uses(&self) -> FxHashMap<&'p str, Vec<(ModuleId, &'p str)>> {
        let mut uses = FxHashMap::<_, Vec<_>>::default();
        for user in self.program.ids() {
            for dotted in self.program[user].code.names_used() {
                dotted
                    .split('.')
                    .skip(1)
                    .for_each(|step| uses.entry(step).or_default().push((user, dotted)));
            }
        }
        uses
    }
}

/// Imports and generated code do not count, since `--plain` itself changes those.
fn uses_variable(text: &str, name: &str) -> Result<bool, Problem> {
    let outline = Outline::new(text, Dialect::Python)?;
    let loader = Loader::find(&outline)?;
    let uses = |statement: &[Token]| {
        let imports = |token: &Token| token.is("import") || token.is_name(PREFIX);
        statement.iter().any(|token| token.is_name(name)) && !statement.iter().any(imports)
    };
    for line in outline.lines_with(name) {
        let tokens = Tokens::of_line(&outline, line)?;
        let Statements { header, simple } = Statements::of(&tokens);
        let is_used = uses(header) || simple.into_iter().any(uses);
        if is_used && !loader.covers(outline.lines[line].code()) {
            return Ok(true);
        }
    }
    Ok(false)
}

#[test]
fn a_word_in_a_comment_or_an_import_is_no_use_of_a_variable() {
    assert_eq!(uses_variable("def f(): import b; return f'{a}'", "a"), Ok(true));
    assert_eq!(uses_variable("from a import b  # a\nc = 'a'", "a"), Ok(false));
}
