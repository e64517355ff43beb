//! Reads a file's syntax tree into its [`ModuleCode`].

use std::hash::{BuildHasher, RandomState};
use std::ops::Range;
use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};
use rustpython_parser::ast::{Expr, Ranged, Stmt, StmtIf};

use super::definitions;
use super::import::{self, Import, LAZY_MODULES, Position, SearchResult, Source, Timing};
use super::module_code::{All, ModuleCode};
use super::name_uses::{self, NameUse};
use super::path_changes::{ChangeKind, PathChange, PathReader};
use super::working_folder;
use crate::format::HOOK;
use crate::report::Problem;
use crate::source::decode::Unit;
use crate::source::find::{AskedName, Guard, Inventory, OrdinaryImport};
use crate::syntax::walk::{
    each_expression, last_name, push_blocks, source_of, string_value, string_values,
};
use crate::syntax::{Outline, read_tree};
use crate::text::PlaceFinder;

/// Does the search for a name of the unit with this number and outline, on this line of the file.
pub type Searcher<'a> = &'a dyn Fn(&AskedName, usize, &Outline, u32) -> SearchResult;

/// What the blocks around a statement mean for it.
#[derive(Clone, Copy, Hash)]
struct BlockContext {
    timing: Timing,
    is_global: bool,
    is_unconditional: bool,
    guard: Guard,
    /// The index of the [`Body`] that the statement runs with. Code under a guard has none.
    body: Option<usize>,
}

const TOP_LEVEL: BlockContext = BlockContext {
    timing: Timing::AtImport,
    is_global: true,
    is_unconditional: true,
    guard: Guard::None,
    body: Some(0),
};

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
    number: usize,
    unit: &'a Unit<'a>,
    outline: &'a Outline<'a>,
    found: &'a Inventory,
    places: PlaceFinder<'a>,
    name_uses: Vec<(NameUse, Range<usize>)>,
    /// The end of the top-level statement that is being read.
    top_statement_end: usize,
}

pub struct Reader<'r> {
    searcher: Searcher<'r>,
    paths: PathReader<'r>,
    code: ModuleCode,
    /// The top level has index 0, and `functions` gives the indexes of the others.
    bodies: FxHashMap<usize, Body>,
    functions: FxHashMap<String, usize>,
    words: FxHashSet<Box<str>>,
    /// A hash of each import statement with its context, so that repeats take no memory.
    seen_imports: FxHashSet<u64>,
    hasher: RandomState,
}

impl<'r> Reader<'r> {
    pub fn new(file: &'r Path, is_notebook: bool, searcher: Searcher<'r>) -> Self {
        let paths = PathReader::new(file, is_notebook);
        let (code, bodies, functions, words, seen_imports, hasher) = Default::default();
        Self { searcher, paths, code, bodies, functions, words, seen_imports, hasher }
    }

    /// `number` counts the file's units, and `found` is what this one holds.
    pub fn read_unit(
        &mut self,
        number: usize,
        unit: &Unit,
        found: &Inventory,
    ) -> Result<(), Problem> {
        let outline = &Outline::new(&unit.text, unit.dialect())?;
        let (places, name_uses) = (PlaceFinder::new(&unit.text), Vec::new());
        let mut text =
            Text { number, unit, outline, found, places, name_uses, top_statement_end: 0 };
        self.code.has_shebang |= number == 0 && unit.text.starts_with("#!");
        if self.paths.is_notebook
            && let Some(offset) = working_folder::first_change(&unit.text)
        {
            self.code.changes_folder_at.get_or_insert(Position { unit: number, offset });
        }
        read_tree(outline, |body| {
            for statement in body {
                text.top_statement_end = statement.end().into();
                self.read_statement(&mut text, statement, TOP_LEVEL);
            }
        })?;
        // Places are quick to find only in the order of the text.
        text.name_uses.sort_by_key(|(_, span)| span.start);
        for (name_use, span) in text.name_uses {
            self.code.name_uses.push((name_use, unit.locate(text.places.of(span))));
        }
        Ok(())
    }

    pub fn finish(mut self) -> ModuleCode {
        let (mut pending, mut used) = (vec![0], FxHashSet::default());
        while let Some(index) = pending.pop() {
            let Some(body) = self.bodies.remove(&index) else { continue };
            self.code.may_raise |= body.may_raise;
            for import in body.imports {
                self.code.imports[import].timing = Timing::AtImport;
            }
            pending.extend(body.uses.iter().filter_map(|name| self.functions.get(name)));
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

    fn read_block(&mut self, text: &mut Text, block: &[Stmt], context: BlockContext) {
        // An `elif` chain is as deep as it is long.
        stacker::maybe_grow(64 << 10, 1 << 20, || {
            block.iter().for_each(|statement| self.read_statement(text, statement, context))
        });
    }

    fn read_statement(&mut self, text: &mut Text, statement: &Stmt, context: BlockContext) {
        let source = text.outline.text;
        let at = Position { unit: text.number, offset: statement.start().into() };
        if text.found.is_loader_code(at.offset) {
            return;
        }
        let asked = text.found.asked_at(at.offset);
        if !asked.is_empty() {
            for asked in &asked {
                let search = Source::Search(self.search(text, asked).into());
                self.add_import(search, Some(asked.name.variable(source)), at, context);
            }
            return;
        }
        if let Some(change) = self.paths.read_change(source, statement) {
            return self.add_path_change(text, change, context);
        }
        if context.is_global {
            self.paths.read_assignment(source, statement);
        }
        if let Stmt::If(branch) = statement
            && let Some(skipped) = self.context_under_guard(source, branch, context)
        {
            self.read_block(text, &branch.body, skipped);
            // The `else` of `if TYPE_CHECKING:` always runs. That of a main guard runs on import.
            let is_unconditional = context.is_unconditional && skipped.timing == Timing::Never;
            return self.read_block(
                text,
                &branch.orelse,
                BlockContext { is_unconditional, ..context },
            );
        }
        if context.timing == Timing::AtImport && !self.code.does_more_than_define {
            self.code.does_more_than_define = !definitions::only_defines(statement);
        }
        self.read_kind(text, statement, at, context);
        let mut mentions_all = false;
        each_expression(statement, |expression| {
            mentions_all |= expression.as_name_expr().is_some_and(|name| &name.id == "__all__");
            self.read_expression(text, expression, at, context);
        });
        if mentions_all {
            let is_first = self.code.all == All::Absent && context.is_unconditional;
            let names = match statement {
                Stmt::Assign(it) if is_first => string_values(source, &it.value),
                _ => None,
            };
            self.code.all =
                names.map_or(All::Computed, |names| All::Literal(names.into_iter().collect()));
        }
        self.read_inner_blocks(text, statement, context);
    }

    fn search(&self, text: &mut Text, asked: &AskedName) -> SearchResult {
        let line = text.unit.locate(text.places.of(asked.name.span.clone())).line;
        (self.searcher)(asked, text.number, text.outline, line)
    }

    fn add_path_change(&mut self, text: &Text, mut change: PathChange, context: BlockContext) {
        if !context.is_unconditional && change.kind != ChangeKind::Other {
            change.kind = ChangeKind::Addition;
        }
        if context.is_global {
            change.done_at = Some(Position { unit: text.number, offset: text.top_statement_end });
        }
        // A path line must not turn a module into a script.
        if change.kind != ChangeKind::PathLine {
            self.code.does_more_than_define = true;
            self.code.has_top_level_action |= context.is_at_top();
        }
        self.code.path_changes.push(change);
    }

    /// The context for the body of an `if` that does not run when the file is imported.
    fn context_under_guard(
        &mut self,
        text: &str,
        branch: &StmtIf,
        context: BlockContext,
    ) -> Option<BlockContext> {
        let is_main_guard = definitions::is_main_guard(text, &branch.test);
        self.code.has_main_guard |= is_main_guard;
        let timing = match context.timing {
            Timing::AtImport if is_main_guard => Timing::Later,
            _ if definitions::is_type_checking(&branch.test) => Timing::Never,
            _ => return None,
        };
        Some(BlockContext { timing, is_unconditional: false, body: None, ..context })
    }

    fn read_kind(
        &mut self,
        text: &mut Text,
        statement: &Stmt,
        at: Position,
        context: BlockContext,
    ) {
        let source = text.outline.text;
        match statement {
            Stmt::Import(_) | Stmt::ImportFrom(_) => {
                // `lazy import a` runs `a` only once the name is used.
                let is_lazy = source_of(source, statement).starts_with("lazy");
                let is_unconditional = context.is_unconditional && !is_lazy;
                let context = BlockContext { is_unconditional, ..context };
                let hash = self.hasher.hash_one((source_of(source, statement), context));
                if !self.seen_imports.insert(hash) {
                    return;
                }
                for (import, variable) in OrdinaryImport::all_in(statement) {
                    // The run removes `import FooFinder`.
                    if import.level() > 0 || import.steps() != [HOOK] {
                        self.add_import(Source::Ordinary(import), Some(variable), at, context);
                    }
                }
            }
            Stmt::Raise(_) | Stmt::Assert(_) => self.note(context, |body| body.may_raise = true),
            Stmt::For(_) | Stmt::While(_) => self.code.has_top_level_action |= context.is_at_top(),
            Stmt::Expr(it) if it.value.is_call_expr() => {
                self.code.has_top_level_action |= context.is_at_top()
            }
            _ => {}
        }
    }

    fn read_expression(
        &mut self,
        text: &mut Text,
        expression: &Expr,
        at: Position,
        context: BlockContext,
    ) {
        let source = text.outline.text;
        match expression {
            Expr::Name(name) => self.add_word(&[&name.id]),
            Expr::Attribute(it) => {
                self.add_use(&it.value, context);
                self.add_attribute(&it.value, &it.attr);
            }
            Expr::Call(call) => match (last_name(&call.func), &call.args[..]) {
                (Some("exit" | "_exit" | "quit"), _) => {
                    self.note(context, |it| it.may_raise = true)
                }
                (Some("getattr" | "hasattr"), [owner, name, ..]) => {
                    if let Some(name) = string_value(source, name) {
                        self.add_attribute(owner, &name);
                    }
                }
                _ => self.add_use(&call.func, context),
            },
            _ => {}
        }
        if let Some(import) = import::of_expression(source, expression) {
            self.add_import(Source::Ordinary(import), None, at, context);
        }
        if let Some((name_use, part)) = name_uses::read(source, expression) {
            text.name_uses.push((name_use, part.range().into()));
        }
    }

    fn read_inner_blocks(&mut self, text: &mut Text, statement: &Stmt, context: BlockContext) {
        let mut inner = BlockContext { is_unconditional: false, ..context };
        let definition = match statement {
            Stmt::FunctionDef(it) => Some((&it.name, &it.decorator_list)),
            Stmt::AsyncFunctionDef(it) => Some((&it.name, &it.decorator_list)),
            Stmt::ClassDef(it) => Some((&it.name, &it.decorator_list)),
            _ => None,
        };
        if let Some((name, decorators)) = definition {
            decorators.iter().for_each(|decorator| self.add_use(decorator, context));
            inner.is_global = false;
            // The body of a class runs at once, and that of a function when it is called.
            if !statement.is_class_def_stmt() && context.timing == Timing::AtImport {
                let next = self.functions.len() + 1;
                let index = context
                    .is_global
                    .then(|| *self.functions.entry(name.to_string()).or_insert(next));
                inner = BlockContext {
                    timing: Timing::Later,
                    guard: Guard::None,
                    body: index,
                    ..inner
                };
            }
        }
        let mut blocks = Vec::new();
        push_blocks(statement, &mut blocks);
        for (index, block) in blocks.into_iter().enumerate() {
            let mut context = inner;
            if index == 0 {
                context.guard = context.guard.max(Guard::of(statement));
            }
            self.read_block(text, block, context);
        }
    }

    fn add_import(
        &mut self,
        source: Source,
        variable: Option<&str>,
        at: Position,
        context: BlockContext,
    ) {
        let index = self.code.imports.len();
        self.note(context, |body| body.imports.push(index));
        self.code.imports.push(Import {
            source,
            variable: variable.map(Box::from),
            at,
            timing: context.timing,
            is_global: context.is_global,
            is_unconditional: context.is_unconditional,
            guard: context.guard,
        });
    }

    fn add_attribute(&mut self, owner: &Expr, name: &str) {
        if let Some(owner) = last_name(owner) {
            self.add_word(&[owner, ".", name]);
        }
    }

    fn add_use(&mut self, variable: &Expr, context: BlockContext) {
        if let Expr::Name(name) = variable {
            self.note(context, |body| _ = body.uses.insert(name.id.to_string()));
        }
    }

    fn add_word(&mut self, parts: &[&str]) {
        let word = parts.concat();
        if !self.words.contains(word.as_str()) {
            self.words.insert(word.into());
        }
    }

    /// Records something in the body that a statement runs with.
    fn note(&mut self, context: BlockContext, change: impl FnOnce(&mut Body)) {
        if let Some(index) = context.body {
            change(self.bodies.entry(index).or_default());
        }
    }
}

impl BlockContext {
    /// Whether a statement runs in the module's own scope when the file does.
    fn is_at_top(&self) -> bool {
        self.is_global && self.timing == Timing::AtImport
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::decode::{Document, Format};
    use crate::source::find::Scanned;

    fn read(text: &str) -> ModuleCode {
        let document = Document::decode(text.as_bytes(), Format::Script, "").unwrap();
        let mut reader = Reader::new(Path::new("/a.py"), false, &|_, _, _, _| panic!("a search"));
        let unit = &document.units[0];
        reader.read_unit(0, unit, &Scanned::of(unit).unwrap().found).unwrap();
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
