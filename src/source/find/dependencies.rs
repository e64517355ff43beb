//! The dependencies of a module: what its import statements and its loads ask for.

use rustpython_parser::ast::{Alias, Stmt};

use super::Inventory;
use crate::format::{HOOK, Request};
use crate::report::Problem;
use crate::syntax::{Dialect, Outline, Statements, Tokens, parse_statement};

#[derive(PartialEq, Eq, Debug)]
pub enum Module {
    /// `from ..a.b import name`, or `import a.b`, which has no name.
    Ordinary {
        level: usize,
        steps: Vec<String>,
        name: Option<String>,
    },
    Searched(Request),
}

#[derive(PartialEq, Eq, Debug)]
pub struct Dependency {
    pub module: Module,
    pub variable: String,
    /// It runs while the module is imported: it is in no function, and not for type checkers only.
    pub is_eager: bool,
}

pub fn dependencies(text: &str, dialect: Dialect) -> Result<Vec<Dependency>, Problem> {
    let outline = Outline::new(text, dialect)?;
    let found = Inventory::in_outline(&outline)?;
    let mut all = Vec::new();
    let imported = found
        .imports
        .iter()
        .flat_map(|import| import.names.iter().map(|name| (&import.site, name)));
    for (site, name) in imported.chain(found.loads.iter().map(|load| (&load.site, &load.name))) {
        let (module, variable) =
            (Module::Searched(name.request.clone()), name.variable(text).into());
        all.push(Dependency { module, variable, is_eager: is_eager(&outline, site.line) });
    }
    for line in outline.lines_with("import") {
        if outline.lines[line].magic || found.loader.covers(outline.lines[line].code()) {
            continue;
        }
        let tokens = Tokens::of_line(&outline, line)?;
        for statement in Statements::of(&tokens).simple {
            if statement.iter().any(|token| token.is("import")) {
                let is_eager = is_eager(&outline, line);
                all.extend(parse_statement(statement, |statement| ordinary(statement, is_eager))?);
            }
        }
    }
    Ok(all)
}

fn ordinary(statement: &Stmt, is_eager: bool) -> Vec<Dependency> {
    let split = |module: &str| module.split('.').map(str::to_owned).collect::<Vec<_>>();
    let dependency = |alias: &Alias, level, steps: Vec<String>, name| {
        let is_hook = level == 0 && steps.first().is_some_and(|top| top == HOOK);
        let variable = alias.asname.as_ref().unwrap_or(&alias.name).split('.').next()?.into();
        (!is_hook).then_some(Dependency {
            module: Module::Ordinary { level, steps, name },
            variable,
            is_eager,
        })
    };
    match statement {
        Stmt::Import(import) => import
            .names
            .iter()
            .filter_map(|alias| dependency(alias, 0, split(&alias.name), None))
            .collect(),
        Stmt::ImportFrom(import) => {
            let level = import.level.map_or(0, |level| level.to_usize());
            let steps = import.module.as_deref().map(split).unwrap_or_default();
            let of_alias = |alias: &Alias| {
                dependency(alias, level, steps.clone(), Some(alias.name.to_string()))
            };
            import.names.iter().filter_map(of_alias).collect()
        }
        _ => Vec::new(),
    }
}

pub fn is_eager(outline: &Outline, line: usize) -> bool {
    let defers = |line: usize| match outline.first_word(line) {
        "def" | "async" => true,
        "if" => {
            let condition = outline.code(line).split(':').next().unwrap_or_default();
            matches!(condition["if".len()..].trim(), "TYPE_CHECKING" | "typing.TYPE_CHECKING")
        }
        _ => false,
    };
    !std::iter::successors(Some(line), |&line| outline.parent(line)).any(defers)
}

#[test]
fn imports_of_every_kind_are_found_with_their_timing() {
    let text = "import a.b\nfrom FooFinder import X as Y\ndef f(): from . import c\nif TYPE_CHECKING:\n import d\n";
    let found = dependencies(text, Dialect::Python).unwrap();
    let brief: Vec<_> =
        found.iter().map(|found| (found.variable.as_str(), found.is_eager)).collect();
    assert_eq!(brief, [("Y", true), ("a", true), ("c", false), ("d", false)]);
    assert_eq!(
        found[2].module,
        Module::Ordinary { level: 1, steps: Vec::new(), name: Some("c".into()) }
    );
}
