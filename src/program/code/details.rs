//! The facts about a file that take its whole syntax tree: what it does while it is imported, and
//! the names that it uses.

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};
use rustpython_parser::ast::{Expr, Ranged, Stmt};

use super::definitions::only_defines;
use super::import::Import;
use super::name_uses::{self, NameUse};
use super::path_changes::{ChangeKind, PathChange};
use super::paths::PathReader;
use crate::source::decode::{Document, Unit};
use crate::source::find::{
    Block, RunsWith, Scanned, Timing, is_main_guard, is_type_checking, walk,
};
use crate::syntax::walk::{each_expression, last_name, string_value, string_values};
use crate::text::{Place, PlaceFinder};

/// The top level of a cell or one of its global functions, with the number of that cell.
type BodyId = (usize, RunsWith);

#[derive(Default)]
pub struct Details {
    pub all: All,
    pub name_uses: Vec<(NameUse, Place)>,
    /// Some statement is of a kind that may do more than define things and import.
    pub does_more_than_define: bool,
    /// Importing it may reach a `raise`, an `assert` or an `exit()`, or it is no valid Python.
    pub may_raise: bool,
    /// Each variable that it mentions, as `a`, and each attribute with its owner, as `a.b`.
    words: BTreeSet<String>,
    /// The bodies that run while it is imported.
    run_at_import: FxHashSet<BodyId>,
}

/// A module's `__all__`.
#[derive(Default, PartialEq, Eq, Debug)]
pub enum All {
    #[default]
    Absent,
    Literal(FxHashSet<String>),
    Computed,
}

impl Details {
    /// `None` stands for a file that cannot be read.
    pub fn of(document: Option<&Document>) -> Self {
        let mut reader = DetailsReader::default();
        let mut is_read = document.is_some();
        for (cell, unit) in document.iter().flat_map(|it| &it.units).enumerate() {
            reader.cell = cell;
            is_read &= reader.read_cell(unit).is_some();
        }
        let mut details = reader.finish();
        details.may_raise |= !is_read;
        details.does_more_than_define |= !is_read;
        details
    }

    /// Whether it mentions a variable `a`, or an attribute `a.b`.
    pub fn mentions(&self, word: &str) -> bool {
        self.words.contains(word)
    }

    /// The attributes that it takes from `owner`, which is a variable or itself an attribute.
    pub fn attributes_of(&self, owner: &str) -> impl Iterator<Item = &str> + use<'_> {
        let prefix = format!("{owner}.");
        self.words.range(prefix.clone()..).map_while(move |word| word.strip_prefix(&prefix))
    }

    /// Whether the top level may reach an import, also through the functions that it calls.
    pub fn reaches(&self, import: &Import) -> bool {
        self.run_at_import.contains(&(import.at.cell, import.runs_with))
    }
}

/// What happens when the top level runs, or when a global function is called.
#[derive(Default)]
struct Body {
    /// The variables that it calls.
    uses: FxHashSet<String>,
    may_raise: bool,
}

#[derive(Default)]
struct DetailsReader {
    details: Details,
    bodies: FxHashMap<BodyId, Body>,
    /// The global functions of each name.
    functions: FxHashMap<String, Vec<BodyId>>,
    /// The number of the cell that is being read, and the name uses in it.
    cell: usize,
    name_uses: Vec<(NameUse, Range<usize>)>,
}

impl DetailsReader {
    fn read_cell(&mut self, unit: &Unit) -> Option<()> {
        let (scanned, text) = (Scanned::of(unit).ok()?, &*unit.text);
        let (paths, mut line_end) = (PathReader::new(Path::new("")), 0);
        let read = |statement: &Stmt, block: Block| {
            let start = statement.start().into();
            let change = PathChange::read(&paths, text, statement);
            // A path line is as harmless as the load that it stands in for.
            if change.is_some_and(|change| change.kind == ChangeKind::PathLine) {
                line_end = line_end.max(statement.end().into());
            }
            if start >= line_end && scanned.found.asked_at(start).is_empty() {
                self.read_statement(text, statement, block);
            }
        };
        let result = walk(scanned.whole_outline()?, &scanned.found, None, read);
        // Places are quick to find only in the order of the text.
        self.name_uses.sort_by_key(|(_, span)| span.start);
        let mut places = PlaceFinder::new(text);
        for (name_use, span) in self.name_uses.drain(..) {
            self.details.name_uses.push((name_use, unit.locate(places.of(span))));
        }
        result.ok()
    }

    fn finish(mut self) -> Details {
        let mut pending = Vec::from_iter((0..=self.cell).map(|cell| (cell, RunsWith::TopLevel)));
        while let Some(next) = pending.pop() {
            let body = self.bodies.remove(&next).unwrap_or_default();
            pending.extend(body.uses.iter().filter_map(|it| self.functions.remove(it)).flatten());
            self.details.run_at_import.insert(next);
            self.details.may_raise |= body.may_raise;
        }
        self.details
    }

    fn read_statement(&mut self, text: &str, statement: &Stmt, block: Block) {
        match statement {
            Stmt::If(it) if is_main_guard(text, &it.test) || is_type_checking(&it.test) => return,
            Stmt::FunctionDef(it) => {
                self.read_function(&it.name, &it.decorator_list, statement, block)
            }
            Stmt::AsyncFunctionDef(it) => {
                self.read_function(&it.name, &it.decorator_list, statement, block)
            }
            Stmt::ClassDef(it) => it.decorator_list.iter().for_each(|it| self.add_use(it, block)),
            Stmt::Raise(_) | Stmt::Assert(_) => self.body(block).may_raise = true,
            _ => {}
        }
        self.details.does_more_than_define |=
            block.timing == Timing::AtImport && !only_defines(statement);
        let mut mentions_all = false;
        each_expression(statement, |expression| {
            mentions_all |= expression.as_name_expr().is_some_and(|name| &name.id == "__all__");
            self.read_expression(text, expression, block);
        });
        if mentions_all {
            let is_first = self.details.all == All::Absent && block.is_unconditional;
            let names = match statement {
                Stmt::Assign(it) if is_first => string_values(text, &it.value),
                _ => None,
            };
            self.details.all =
                names.map_or(All::Computed, |it| All::Literal(it.into_iter().collect()));
        }
    }

    fn read_function(&mut self, name: &str, decorators: &[Expr], statement: &Stmt, block: Block) {
        decorators.iter().for_each(|decorator| self.add_use(decorator, block));
        if block.is_global() {
            let body = (self.cell, RunsWith::Function(statement.start().into()));
            self.functions.entry(name.into()).or_default().push(body);
        }
    }

    fn read_expression(&mut self, text: &str, expression: &Expr, block: Block) {
        match expression {
            Expr::Name(name) => _ = self.details.words.insert(name.id.to_string()),
            Expr::Attribute(it) => self.add_attribute(&it.value, &it.attr),
            Expr::Call(call) => match (last_name(&call.func), &call.args[..]) {
                (Some("exit" | "_exit" | "quit"), _) => self.body(block).may_raise = true,
                (Some("getattr" | "hasattr"), [owner, name, ..]) => {
                    string_value(text, name).inspect(|name| self.add_attribute(owner, name));
                }
                _ => self.add_use(&call.func, block),
            },
            _ => {}
        }
        if let Some((name_use, part)) = name_uses::read(text, expression) {
            self.name_uses.push((name_use, part.range().into()));
        }
    }

    fn add_attribute(&mut self, owner: &Expr, name: &str) {
        self.details.words.extend(last_name(owner).map(|owner| [owner, ".", name].concat()));
    }

    fn add_use(&mut self, variable: &Expr, block: Block) {
        self.body(block).uses.extend(variable.as_name_expr().map(|name| name.id.to_string()));
    }

    fn body(&mut self, block: Block) -> &mut Body {
        self.bodies.entry((self.cell, block.runs_with)).or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::program::testing::with_files;
    use crate::program::{Module, Program};

    fn read<T>(text: &str, ask: impl FnOnce(&Program, &Module) -> T) -> T {
        with_files(&format!("m.py: {text}"), |resolver, files| {
            let program = Program::new(resolver, files);
            ask(&program, &program[0])
        })
    }

    #[test]
    fn an_import_runs_at_once_if_the_top_level_reaches_it() {
        for (text, expected) in [
            ("class C:\n import a", true),
            ("def f():\n if b: import a\ndef g(): f()\nc = [g()]", true),
            ("if TYPE_CHECKING: pass\nelse: import a", true),
            ("if not __name__ == '__main__': import a", true),
            ("def f(): import a\nif __name__ == '__main__': f()", false),
            ("if typing.TYPE_CHECKING: import a", false),
        ] {
            let runs = read(text, |program, it| program.runs_at_import(0, &it.code.imports[0]));
            assert_eq!(runs, expected, "{text}");
        }
    }

    #[test]
    fn only_the_listed_kinds_of_statement_have_no_effects() {
        let has_effects = |text: &str| read(text, |program, _| program.has_effects(0));
        let definitions =
            "'Doc.'\nimport os\nA = {1: os.sep}\nclass C(dict):\n def f(a=-1): print(a)\n";
        assert!(!has_effects(&format!("{definitions}if '__main__' == __name__: print()")));
        for effect in [
            "flag.set()",
            "import yaml",
            "os.a = 1",
            "a = os.environ['A']",
            "a = f'{b()}'",
            "@register\ndef f(): pass",
            "def f(a=g()): pass",
            "class C: a = f()",
            "for a in b: pass",
            "if __name__ != '__main__': a = 1",
        ] {
            assert!(has_effects(effect), "{effect}");
        }
    }

    #[test]
    fn a_raise_counts_where_an_import_can_reach_it() {
        let may_raise = |text| read(text, |program, _| program.details(0).may_raise);
        for text in ["if a:\n raise E", "assert a", "sys.exit(1)", "def f(): raise E\na = f()"] {
            assert!(may_raise(text), "{text}");
        }
        assert!(!may_raise("def f(): raise E\nif __name__ == '__main__': exit(f())"));
    }

    #[test]
    fn only_a_list_of_strings_is_a_literal_all() {
        let is_computed = |text| read(text, |program, _| program.details(0).all == All::Computed);
        assert!(
            !is_computed("__all__ = ('a',)") && is_computed("__all__ = []\n__all__.append('b')")
        );
    }

    #[test]
    fn attributes_and_module_names_are_found_in_any_expression() {
        let text = "def f(a=m.b): return getattr(m.c.d, 'e'), Flask(__name__), 'server:app'";
        read(text, |program, _| {
            let details = program.details(0);
            assert_eq!(Vec::from_iter(details.attributes_of("m")), ["b", "c"]);
            assert!(details.mentions("c.d") && details.mentions("d.e"));
            let uses = Vec::from_iter(details.name_uses.iter().map(|(name_use, _)| name_use));
            assert_eq!(
                uses,
                [&NameUse::OwnName("Flask".into()), &NameUse::Text("server:app".into())]
            );
        });
    }
}
