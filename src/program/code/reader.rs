//! Reads a file's syntax tree into its [`ModuleCode`].

use std::hash::{BuildHasher, RandomState};
use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};
use rustpython_parser::ast::{Expr, Ranged, Stmt};

use super::import::{self, Import, LAZY_MODULES, Position, SearchRequest, SearchResult, Source};
use super::module_code::ModuleCode;
use super::path_changes::{ChangeKind, PathChange, is_sys_path};
use super::paths::PathReader;
use crate::format::{HOOK, PREFIX};
use crate::report::Problem;
use crate::source::decode::Unit;
use crate::source::find::{
    AskedName, Block, Inventory, OrdinaryImport, Timing, is_main_guard, walk,
};
use crate::syntax::walk::{each_expression, last_name, source_of};
use crate::syntax::{Outline, comments, each_variable};
use crate::text::PlaceFinder;

/// The body of a function or a class is parsed only if it holds one of these.
const WORDS: [&str; 6] = ["import", "modules[", "sys.path", "addsitedir", "global ", PREFIX];

/// One script, or one cell of a notebook.
struct Text<'a> {
    cell: usize,
    unit: &'a Unit<'a>,
    outline: &'a Outline<'a>,
    found: &'a Inventory,
    places: PlaceFinder<'a>,
    /// The end of the top-level statement that is being read.
    top_statement_end: usize,
    /// The end of the last change to `sys.path`, which is read together with any `if` around it.
    path_change_end: usize,
    /// Where the first comment of a logical line starts. Thousands of imports may share one line.
    first_comments: FxHashMap<usize, Option<usize>>,
}

pub struct Reader<'r> {
    paths: PathReader<'r>,
    code: ModuleCode,
    /// A hash of each import statement with its block, so that repeats take no memory.
    seen_imports: FxHashSet<u64>,
    hasher: RandomState,
}

impl<'r> Reader<'r> {
    pub fn new(file: &'r Path) -> Self {
        let (code, seen_imports, hasher) = Default::default();
        Self { paths: PathReader::new(file), code, seen_imports, hasher }
    }

    /// `outline` covers the whole of the cell's text, and `found` is what that holds.
    pub fn read_cell(
        &mut self,
        cell: usize,
        unit: &Unit,
        outline: &Outline,
        found: &Inventory,
    ) -> Result<(), Problem> {
        self.code.has_shebang |= cell == 0 && unit.text.starts_with("#!");
        let may_be_argument =
            |at| !unit.text[..at].ends_with('.') && !unit.text[..at].ends_with("if ");
        self.code.may_pass_name |=
            memchr::memmem::find_iter(unit.text.as_bytes(), "__name__").any(may_be_argument);
        let places = PlaceFinder::new(&unit.text);
        let mut text = Text {
            cell,
            unit,
            outline,
            found,
            places,
            top_statement_end: 0,
            path_change_end: 0,
            first_comments: FxHashMap::default(),
        };
        walk(outline, found, Some(&Self::wanted_lines(outline)), |statement, block| {
            self.read_statement(&mut text, statement, block);
        })
    }

    /// The lines that may import something or change `sys.path`, in order.
    pub fn wanted_lines(outline: &Outline) -> Vec<usize> {
        let mut lines = WORDS.map(|word| outline.lines_with(word)).concat();
        lines.sort_unstable();
        lines
    }

    pub fn finish(mut self) -> ModuleCode {
        if self.code.assigns(LAZY_MODULES) {
            self.code.imports.iter_mut().for_each(|import| import.is_unconditional = false);
        }
        self.code
    }

    fn read_statement(&mut self, text: &mut Text, statement: &Stmt, block: Block) {
        let source = text.outline.text;
        let at = Position { cell: text.cell, offset: statement.start().into() };
        text.top_statement_end = text.top_statement_end.max(statement.end().into());
        if at.offset < text.path_change_end {
            return;
        }
        let asked = text.found.asked_at(at.offset);
        if !asked.is_empty() {
            for asked in &asked {
                let search = Source::Search(search(text, asked).into());
                self.add_import(search, Some(asked.name.variable(source)), at, block);
            }
            return;
        }
        if let Some(change) = PathChange::read(&self.paths, source, statement) {
            text.path_change_end = statement.end().into();
            let end = Position { offset: text.top_statement_end, ..at };
            return self.add_path_change(change, end, block);
        }
        if block.is_global() {
            self.paths.read_assignment(source, statement);
            each_variable(statement, &mut |name| _ = self.code.variables.insert(name.into()));
        }
        self.read_kind(source, statement, at, block);
        each_expression(statement, |expression| {
            self.code.names_path |= is_sys_path(expression);
            let assigned = expression.as_named_expr_expr().and_then(|it| last_name(&it.target));
            self.code.variables.extend(assigned.map(Box::from));
            if let Some(import) = import::of_expression(source, expression) {
                self.add_import(Source::Ordinary(import), None, at, block);
            }
        });
    }

    fn read_kind(&mut self, source: &str, statement: &Stmt, at: Position, block: Block) {
        let code = &mut self.code;
        match statement {
            Stmt::Import(_) | Stmt::ImportFrom(_) => self.read_import(source, statement, at, block),
            Stmt::Global(it) => code.variables.extend(it.names.iter().map(|it| it.as_str().into())),
            Stmt::If(it) => code.has_main_guard |= is_main_guard(source, &it.test),
            Stmt::For(_) | Stmt::While(_) => code.has_top_level_action |= is_at_top(block),
            Stmt::Expr(it) if matches!(*it.value, Expr::Call(_)) => {
                code.has_top_level_action |= is_at_top(block)
            }
            _ => {}
        }
    }

    /// `end` is that of the top-level statement which holds the change.
    fn add_path_change(&mut self, change: PathChange, end: Position, block: Block) {
        let code = &mut self.code;
        match (change.kind, &change.folder) {
            (ChangeKind::PathLine, Some(folder)) if block.is_unconditional => {
                code.path_lines.entry(folder.clone()).or_insert(end);
            }
            (ChangeKind::Other, _) if block.is_global() => code.path_lines = Default::default(),
            _ => {}
        }
        // A path line must not turn a module into a script.
        code.has_top_level_action |= change.kind != ChangeKind::PathLine && is_at_top(block);
        code.names_path = true;
        code.path_change_ends.extend(block.is_global().then_some(end));
        code.path_changes.push(change);
    }

    fn read_import(&mut self, source: &str, statement: &Stmt, at: Position, mut block: Block) {
        // `lazy import a` runs `a` only once the name is used.
        let written = source_of(source, statement);
        block.is_unconditional &= !written.starts_with("lazy");
        if !self.seen_imports.insert(self.hasher.hash_one((written, block))) {
            return;
        }
        for (import, variable) in OrdinaryImport::all_in(statement) {
            self.code.needs_package |= import.level() > 0 && block.is_unconditional;
            match (import.top_name(), variable) {
                // The run removes `import FooFinder`.
                (Some(HOOK), _) => continue,
                // Under another name, a change of `sys.path` would not be seen.
                (Some("sys"), variable) if variable != "sys" => {
                    self.code.names_path |= matches!(import.steps()[..], [_] | [_, "path"]);
                }
                _ => {}
            }
            self.add_import(Source::Ordinary(import), Some(variable), at, block);
        }
    }

    fn add_import(&mut self, source: Source, variable: Option<&str>, at: Position, block: Block) {
        self.code.imports.push(Import {
            source,
            variable: variable.map(Box::from),
            at,
            timing: block.timing,
            runs_with: block.runs_with,
            is_global: block.is_global(),
            is_unconditional: block.is_unconditional,
            guard: block.guard,
        });
    }
}

fn search(text: &mut Text, asked: &AskedName) -> SearchRequest {
    let AskedName { site, name, load, is_skipped } = *asked;
    let line = &text.outline.lines[site.line];
    let find = || comments(text.outline.text, line.code()..line.end()).first().map(|it| it.start);
    let needs_brackets = !site.alone
        && text
            .first_comments
            .entry(site.line)
            .or_insert_with(find)
            .is_some_and(|at| at < site.range.end);
    SearchRequest {
        name: name.clone(),
        old: load.map(|load| load.answer.clone()),
        key: (!is_skipped).then_some(Position { cell: text.cell, offset: name.span.start }),
        line: text.unit.locate(text.places.of(name.span.clone())).line,
        needs_brackets,
        result: SearchResult::default(),
    }
}

/// Whether a statement runs in the module's own scope when the file does.
fn is_at_top(block: Block) -> bool {
    block.is_global() && block.timing == Timing::AtImport
}
