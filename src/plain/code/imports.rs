//! The names that one statement imports: by `import`, by a load, or by a call with a string.

use rustpython_parser::ast::{Alias, Expr, Ranged, Stmt};

use super::{Position, Search, Source};
use crate::format::{HOOK, Request};
use crate::source::find::{Inventory, Name, Site};
use crate::syntax::walk::{last_name, string_value};
use crate::syntax::{Outline, comments};

/// What is imported, and the variable that it is bound to.
pub type Imported = (Source, Option<Box<str>>);

/// The names of the FooFinder import or the load that a statement is, as the rewrite found them.
pub fn searches(found: &Inventory, outline: &Outline, at: Position) -> Vec<Imported> {
    let search = |site: &Site, name: &Name| {
        let so_far = outline.lines[site.line].code()..site.range.end;
        Search {
            request: name.request.clone(),
            key: Some(Position { unit: at.unit, offset: name.span.start }),
            line: 0,
            pinned_paths: Vec::new(),
            needs_brackets: !site.alone && !comments(outline.text, so_far).is_empty(),
        }
    };
    let imported = |search: Search, name: &Name| {
        (Source::Search(search.into()), Some(name.variable(outline.text).into()))
    };
    let import = found.imports.partition_point(|import| import.site.range.end <= at.offset);
    if let Some(import) = found.imports.get(import).filter(|it| it.site.range.start <= at.offset) {
        return import
            .names
            .iter()
            .map(|name| imported(search(&import.site, name), name))
            .collect();
    }
    let load = found.loads.partition_point(|load| load.site.range.end <= at.offset);
    let Some(load) = found.loads.get(load).filter(|it| it.site.range.start <= at.offset) else {
        return Vec::new();
    };
    let mut search = search(&load.site, &load.name);
    if load.pinned {
        search.key = None;
        search.pinned_paths = vec![load.answer.reference_path.clone(), load.answer.path.clone()];
    }
    vec![imported(search, &load.name)]
}

/// The names of an `import` statement. A FooFinder import comes here only if a skip comment keeps it.
pub fn of_statement(statement: &Stmt) -> Vec<Imported> {
    let variable = |alias: &Alias| {
        alias.asname.as_ref().unwrap_or(&alias.name).split('.').next().map(Box::from)
    };
    let mut imported = Vec::new();
    if let Stmt::Import(import) = statement {
        for alias in import.names.iter().filter(|alias| &alias.name != HOOK) {
            let (dotted, has_alias) = (alias.name.as_str().into(), alias.asname.is_some());
            imported.push((Source::Module { dotted, has_alias }, variable(alias)));
        }
    }
    if let Stmt::ImportFrom(import) = statement {
        let level = import.level.map_or(0, |level| level.to_usize());
        let dotted = import.module.as_deref().unwrap_or_default();
        let (top, reference) = dotted.split_once('.').map_or((dotted, None), |(a, b)| (a, Some(b)));
        for alias in &import.names {
            let name = alias.name.as_str();
            let source = match (level, top) {
                (0, HOOK) => skipped_search(reference, name),
                _ => Source::From { level, dotted: dotted.into(), name: name.into() },
            };
            imported.push((source, variable(alias)));
        }
    }
    imported
}

fn skipped_search(reference: Option<&str>, name: &str) -> Source {
    Source::Search(Box::new(Search {
        request: Request { reference: reference.map(str::to_owned), name: name.into() },
        key: None,
        line: 0,
        pinned_paths: Vec::new(),
        needs_brackets: false,
    }))
}

/// The module that `import_module("a")`, `__import__("a")` or `sys.modules["a"]` asks for.
pub fn of_expression(text: &str, expression: &Expr) -> Option<Imported> {
    let argument = match expression {
        Expr::Call(it) if matches!(last_name(&it.func)?, "import_module" | "__import__") => {
            it.args.first()?
        }
        Expr::Subscript(it) if last_name(&it.value)? == "modules" => &*it.slice,
        _ => return None,
    };
    let dotted = string_value(text, argument).filter(|name| !name.split('.').any(str::is_empty))?;
    Some((Source::Module { dotted: dotted.into(), has_alias: true }, None))
}

/// Where a statement starts.
pub fn position(unit: usize, statement: &Stmt) -> Position {
    Position { unit, offset: statement.start().into() }
}
