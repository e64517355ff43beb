//! Reads a file's syntax tree into its [`ModuleCode`].

use std::hash::{BuildHasher, RandomState};
use std::ops::Range;
use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};
use rustpython_parser::ast::{Expr, Ranged, Stmt};

use super::definitions;
use super::import::{self, Import, LAZY_MODULES, Position, SearchRequest, SearchResult, Source};
use super::module_code::{All, ModuleCode};
use super::name_uses::{self, NameUse};
use super::path_changes::{ChangeKind, PathChange};
use super::paths::PathReader;
use crate::format::HOOK;
use crate::report::Problem;
use crate::source::decode::Unit;
use crate::source::find::{
    AskedName, BindingsReader, Block, Inventory, OrdinaryImport, RunsWith, Timing,
};
use crate::source::find::{is_main_guard, is_type_checking, walk};
use crate::syntax::walk::{each_expression, last_name, source_of, string_value, string_values};
use crate::syntax::{Outline, comments};
use crate::text::PlaceFinder;

/// What happens when the top level runs, or when a global function is called.
#[derive(Default)]
struct Body {
    /// The variables that it calls, or takes an attribute of.
    uses: FxHashSet<String>,
    /// Indexes in [`ModuleCode::imports`].
    imports: Vec<usize>,
    may_raise: bool,
}

/// One script, or one cell of a notebook.
struct Text<'a> {
    unit: &'a Unit<'a>,
    outline: &'a Outline<'a>,
    found: &'a Inventory,
    places: PlaceFinder<'a>,
    name_uses: Vec<(NameUse, Range<usize>)>,
    /// The end of the top-level statement that is being read.
    top_statement_end: usize,
    /// The end of the last change to `sys.path`, which is read together with any `if` around it.
    path_change_end: usize,
}

pub struct Reader<'r> {
    paths: PathReader<'r>,
    code: ModuleCode,
    /// By the number of the cell, and what runs them. The top levels of all cells run together.
    bodies: FxHashMap<(usize, RunsWith), Body>,
    /// The bodies of the global functions of each name.
    functions: FxHashMap<String, Vec<(usize, RunsWith)>>,
    words: FxHashSet<Box<str>>,
    /// A hash of each import statement with its block, so that repeats take no memory.
    seen_imports: FxHashSet<u64>,
    hasher: RandomState,
    /// The number of the cell that is being read.
    cell: usize,
}

impl<'r> Reader<'r> {
    pub fn new(file: &'r Path) -> Self {
        let paths = PathReader::new(file);
        let (code, bodies, functions, words, seen_imports, hasher) = Default::default();
        Self { paths, code, bodies, functions, words, seen_imports, hasher, cell: 0 }
    }

    /// `number` counts the file's units, and `found` is what this one holds. The same walk gives
    /// each statement to `bindings`.
    pub fn read_unit(
        &mut self,
        number: usize,
        unit: &Unit,
        found: &Inventory,
        bindings: &mut BindingsReader,
    ) -> Result<(), Problem> {
        self.cell = number;
        self.code.has_shebang |= number == 0 && unit.text.starts_with("#!");
        let outline = &Outline::new(&unit.text, unit.dialect())?;
        let (places, name_uses) = (PlaceFinder::new(&unit.text), Vec::new());
        let mut text = Text {
            unit,
            outline,
            found,
            places,
            name_uses,
            top_statement_end: 0,
            path_change_end: 0,
        };
        walk(outline, found, None, |statement, block| {
            bindings.read(outline.text, found, statement, block);
            self.read_statement(&mut text, statement, block);
        })?;
        // Places are quick to find only in the order of the text.
        text.name_uses.sort_by_key(|(_, span)| span.start);
        for (name_use, span) in text.name_uses {
            self.code.name_uses.push((name_use, unit.locate(text.places.of(span))));
        }
        Ok(())
    }

    pub fn finish(mut self) -> ModuleCode {
        let mut pending = Vec::from_iter((0..=self.cell).map(|cell| (cell, RunsWith::TopLevel)));
        let mut used = FxHashSet::default();
        while let Some(next) = pending.pop() {
            let Some(body) = self.bodies.remove(&next) else { continue };
            self.code.may_raise |= body.may_raise;
            for import in body.imports {
                self.code.imports[import].timing = Timing::AtImport;
            }
            pending
                .extend(body.uses.iter().filter_map(|name| self.functions.remove(name)).flatten());
            used.extend(body.uses.into_iter().map(Box::from));
        }
        if self.words.contains(LAZY_MODULES) {
            self.code.imports.iter_mut().for_each(|import| import.is_unconditional = false);
        }
        let sorted = |words: FxHashSet<Box<str>>| {
            let mut words = Vec::from_iter(words);
            words.sort_unstable();
            words
        };
        ModuleCode { words: sorted(self.words), used_at_import: sorted(used), ..self.code }
    }

    fn read_statement(&mut self, text: &mut Text, statement: &Stmt, block: Block) {
        let source = text.outline.text;
        let at = Position { unit: self.cell, offset: statement.start().into() };
        text.top_statement_end = text.top_statement_end.max(statement.end().into());
        if at.offset < text.path_change_end {
            return;
        }
        let asked = text.found.asked_at(at.offset);
        if !asked.is_empty() {
            for asked in &asked {
                let search = Source::Search(self.search(text, asked).into());
                self.add_import(search, Some(asked.name.variable(source)), at, block);
            }
            return;
        }
        if let Some(change) = PathChange::read(&self.paths, source, statement) {
            text.path_change_end = statement.end().into();
            return self.add_path_change(text, change, block);
        }
        if let Stmt::If(branch) = statement {
            let is_main_guard = is_main_guard(source, &branch.test);
            self.code.has_main_guard |= is_main_guard;
            if is_main_guard || is_type_checking(&branch.test) {
                return;
            }
        }
        if block.is_global() {
            self.paths.read_assignment(source, statement);
        }
        if block.timing == Timing::AtImport && !self.code.does_more_than_define {
            self.code.does_more_than_define = !definitions::only_defines(statement);
        }
        self.read_kind(source, statement, at, block);
        let mut mentions_all = false;
        each_expression(statement, |expression| {
            mentions_all |= expression.as_name_expr().is_some_and(|name| &name.id == "__all__");
            self.read_expression(text, expression, at, block);
        });
        if mentions_all {
            let is_first = self.code.all == All::Absent && block.is_unconditional;
            let names = match statement {
                Stmt::Assign(it) if is_first => string_values(source, &it.value),
                _ => None,
            };
            self.code.all =
                names.map_or(All::Computed, |it| All::Literal(it.into_iter().collect()));
        }
    }

    fn search(&self, text: &mut Text, asked: &AskedName) -> SearchRequest {
        let AskedName { site, name, load, is_skipped } = *asked;
        let up_to_its_end = text.outline.lines[site.line].code()..site.range.end;
        SearchRequest {
            name: name.clone(),
            old: load.map(|load| load.answer.clone()),
            key: (!is_skipped).then_some(Position { unit: self.cell, offset: name.span.start }),
            line: text.unit.locate(text.places.of(name.span.clone())).line,
            needs_brackets: !site.alone && !comments(text.outline.text, up_to_its_end).is_empty(),
            result: SearchResult::default(),
        }
    }

    fn add_path_change(&mut self, text: &Text, mut change: PathChange, block: Block) {
        if !block.is_unconditional && change.kind != ChangeKind::Other {
            change.kind = ChangeKind::Addition;
        }
        let end = Position { unit: self.cell, offset: text.top_statement_end };
        // A path line must not turn a module into a script.
        if change.kind != ChangeKind::PathLine {
            self.code.does_more_than_define = true;
            self.code.has_top_level_action |= is_at_top(block);
        }
        self.code.path_changes.push((change, block.is_global().then_some(end)));
    }

    fn read_kind(&mut self, source: &str, statement: &Stmt, at: Position, block: Block) {
        match statement {
            Stmt::Import(_) | Stmt::ImportFrom(_) => self.read_import(source, statement, at, block),
            Stmt::FunctionDef(it) => self.read_function(&it.name, &it.decorator_list, at, block),
            Stmt::AsyncFunctionDef(it) => {
                self.read_function(&it.name, &it.decorator_list, at, block)
            }
            Stmt::ClassDef(it) => it.decorator_list.iter().for_each(|it| self.add_use(it, block)),
            Stmt::Raise(_) | Stmt::Assert(_) => self.note(block, |body| body.may_raise = true),
            Stmt::For(_) | Stmt::While(_) => self.code.has_top_level_action |= is_at_top(block),
            Stmt::Expr(it) if it.value.is_call_expr() => {
                self.code.has_top_level_action |= is_at_top(block)
            }
            _ => {}
        }
    }

    fn read_import(&mut self, source: &str, statement: &Stmt, at: Position, mut block: Block) {
        // `lazy import a` runs `a` only once the name is used.
        let written = source_of(source, statement);
        block.is_unconditional &= !written.starts_with("lazy");
        if !self.seen_imports.insert(self.hasher.hash_one((written, block))) {
            return;
        }
        for (import, variable) in OrdinaryImport::all_in(statement) {
            // The run removes `import FooFinder`.
            if import.level() > 0 || import.steps() != [HOOK] {
                self.add_import(Source::Ordinary(import), Some(variable), at, block);
            }
        }
    }

    fn read_function(&mut self, name: &str, decorators: &[Expr], at: Position, block: Block) {
        decorators.iter().for_each(|decorator| self.add_use(decorator, block));
        if block.is_global() {
            let body = (at.unit, RunsWith::Function(at.offset));
            self.functions.entry(name.into()).or_default().push(body);
        }
    }

    fn read_expression(&mut self, text: &mut Text, expression: &Expr, at: Position, block: Block) {
        let source = text.outline.text;
        match expression {
            Expr::Name(name) => self.add_word(&[&name.id]),
            Expr::Attribute(it) => {
                self.add_use(&it.value, block);
                self.add_attribute(&it.value, &it.attr);
            }
            Expr::Call(call) => match (last_name(&call.func), &call.args[..]) {
                (Some("exit" | "_exit" | "quit"), _) => self.note(block, |it| it.may_raise = true),
                (Some("getattr" | "hasattr"), [owner, name, ..]) => {
                    if let Some(name) = string_value(source, name) {
                        self.add_attribute(owner, &name);
                    }
                }
                _ => self.add_use(&call.func, block),
            },
            _ => {}
        }
        if let Some(import) = import::of_expression(source, expression) {
            self.add_import(Source::Ordinary(import), None, at, block);
        }
        if let Some((name_use, part)) = name_uses::read(source, expression) {
            text.name_uses.push((name_use, part.range().into()));
        }
    }

    fn add_import(&mut self, source: Source, variable: Option<&str>, at: Position, block: Block) {
        let index = self.code.imports.len();
        self.note(block, |body| body.imports.push(index));
        self.code.imports.push(Import {
            source,
            variable: variable.map(Box::from),
            at,
            timing: block.timing,
            is_global: block.is_global(),
            is_unconditional: block.is_unconditional,
            guard: block.guard,
        });
    }

    fn add_attribute(&mut self, owner: &Expr, name: &str) {
        if let Some(owner) = last_name(owner) {
            self.add_word(&[owner, ".", name]);
        }
    }

    fn add_use(&mut self, variable: &Expr, block: Block) {
        if let Expr::Name(name) = variable {
            self.note(block, |body| _ = body.uses.insert(name.id.to_string()));
        }
    }

    fn add_word(&mut self, parts: &[&str]) {
        let word = parts.concat();
        if !self.words.contains(word.as_str()) {
            self.words.insert(word.into());
        }
    }

    /// Records something in the body that a statement runs with.
    fn note(&mut self, block: Block, change: impl FnOnce(&mut Body)) {
        if block.runs_with != RunsWith::Other {
            change(self.bodies.entry((self.cell, block.runs_with)).or_default());
        }
    }
}

/// Whether a statement runs in the module's own scope when the file does.
fn is_at_top(block: Block) -> bool {
    block.is_global() && block.timing == Timing::AtImport
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::decode::{Document, Format};
    use crate::source::find::Scanned;

    fn read(text: &str) -> ModuleCode {
        let document = Document::decode(text.as_bytes(), Format::Script, "").unwrap();
        let mut reader = Reader::new(Path::new("/a.py"));
        let unit = &document.units[0];
        reader
            .read_unit(
                0,
                unit,
                &Scanned::of(unit).unwrap().found,
                &mut BindingsReader::new("a", false),
            )
            .unwrap();
        reader.finish()
    }

    #[test]
    fn an_import_runs_at_once_later_or_never() {
        for (text, timing) in [
            ("from a import X", Timing::AtImport),
            ("class C:\n import a", Timing::AtImport),
            ("def f():\n if b: import a\ndef g(): f()\nc = [g()]", Timing::AtImport),
            ("if TYPE_CHECKING: pass\nelse: import a", Timing::AtImport),
            ("if not __name__ == '__main__': import a", Timing::AtImport),
            ("def f(): import a\nif __name__ == '__main__': f()", Timing::Later),
            ("if typing.TYPE_CHECKING: import a", Timing::Never),
        ] {
            assert_eq!(read(text).imports[0].timing, timing, "{text}");
        }
    }

    #[test]
    fn only_the_listed_kinds_of_statement_have_no_effects() {
        let definitions =
            "'Doc.'\nimport os\nA = {1: os.sep}\nclass C(dict):\n def f(a=-1): print(a)\n";
        assert!(!read(&format!("{definitions}if '__main__' == __name__: print()")).has_effects());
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
            assert!(read(effect).has_effects(), "{effect}");
        }
    }

    #[test]
    fn a_raise_counts_where_an_import_can_reach_it() {
        for text in ["if a:\n raise E", "assert a", "sys.exit(1)", "def f(): raise E\na = f()"] {
            assert!(read(text).may_raise, "{text}");
        }
        assert!(!read("def f(): raise E\nif __name__ == '__main__': exit(f())").may_raise);
    }

    #[test]
    fn only_a_list_of_strings_is_a_literal_all() {
        assert_eq!(read("__all__ = ('a',)").all, All::Literal(FxHashSet::from_iter(["a".into()])));
        assert_eq!(read("__all__ = ['a']\n__all__.append('b')").all, All::Computed);
    }

    #[test]
    fn attributes_and_module_names_are_found_in_any_expression() {
        let code = read("def f(a=m.b): return getattr(m.c.d, 'e'), Flask(__name__), 'server:app'");
        assert_eq!(Vec::from_iter(code.attributes_of("m")), ["b", "c"]);
        assert!(code.mentions("c.d") && code.mentions("d.e"));
        let uses = Vec::from_iter(code.name_uses.into_iter().map(|(name_use, _)| name_use));
        assert_eq!(uses, [NameUse::OwnName("Flask".into()), NameUse::Text("server:app".into())]);
    }
}
