//! Reading a file's text into its [`Code`], one logical line after another.

use rustc_hash::FxHashSet;

use super::code::{All, Code, Import, NameKey, Search, Source, Step, Timing};
use super::statements;
use crate::format::{HOOK, Request};
use crate::report::Problem;
use crate::resolve::stdlib;
use crate::source::decode::Unit;
use crate::source::find::{Inventory, Name, Site};
use crate::syntax::{Kind, Outline, Statements, Token, Tokens, comments};
use crate::text::Places;

/// The methods that run when a class is called or derived from.
const CONSTRUCTORS: [&str; 4] = ["__init__", "__new__", "__post_init__", "__init_subclass__"];
/// Calls of these do nothing but make a value.
const HARMLESS_CALLS: [&str; 8] =
    ["dataclass", "property", "staticmethod", "classmethod", "frozenset", "set", "dict", "object"];

/// What a block is to the statements in it.
enum Block {
    /// It has the key of its steps in [`Code::bodies`].
    Function(String),
    Class(String),
    MainGuard,
    TypeChecking,
    Other,
}

#[derive(Default)]
pub struct Reader {
    code: Code,
    /// The blocks around the current statement, outermost first.
    blocks: Vec<Block>,
    /// `from __future__ import annotations` was seen.
    defers_annotations: bool,
    /// The imports that stand in a function, and in no branch of it.
    unbranched: FxHashSet<usize>,
}

impl Reader {
    /// `number` counts the file's units, and `found` is what this one holds.
    pub fn read_unit(
        &mut self,
        number: usize,
        unit: &Unit,
        found: &Inventory,
    ) -> Result<(), Problem> {
        let outline = Outline::new(&unit.text, unit.dialect())?;
        let mut places = Places::new(&unit.text);
        self.code.is_marked_as_script |= number == 0 && unit.text.starts_with("#!");
        for (index, line) in outline.lines.iter().enumerate() {
            if found.loader.covers(line.code()) {
                continue;
            }
            self.close_blocks(line.depth.into());
            let tokens = Tokens::of_line(&outline, index)?;
            let Statements { header, simple } = Statements::of(&tokens);
            if !header.is_empty() {
                self.read_header(header);
            }
            for statement in simple {
                let start = statement[0].range().start;
                let searches = searches_at(found, start, number, &outline);
                if searches.is_empty() {
                    self.read_statement(statement);
                }
                for (mut search, name) in searches {
                    search.line = unit.locate(places.of(name.span.clone())).line;
                    self.add_import(Source::Search(search), Some(name.variable(&unit.text).into()));
                }
            }
            for (name, token) in statements::name_strings(&tokens) {
                self.code.name_strings.push((name, unit.locate(places.of(token.range()))));
            }
        }
        self.close_blocks(0);
        Ok(())
    }

    /// Keeps only the uses that can concern another module: most names are local variables.
    pub fn finish(self) -> Code {
        let mut code = self.code;
        for import in code.imports.iter().filter(|import| import.is_relative()) {
            code.has_relative_import = true;
            code.needs_package |= import.is_unconditional;
        }
        for index in code.imports_in_called_functions() {
            if self.unbranched.contains(&index) {
                code.imports[index].timing = Timing::InCall;
            }
        }
        let imported =
            FxHashSet::from_iter(code.imports.iter().filter_map(|import| import.variable.clone()));
        let is_global = |name: &str| {
            let first = name.split('.').next().unwrap_or(name);
            imported.contains(first)
                || code.bound_after.contains_key(first)
                || imported.contains("*")
        };
        for steps in code.bodies.values_mut() {
            let mut seen = FxHashSet::default();
            steps.retain(|step| match step {
                Step::Import(_) => true,
                Step::Read(name) => is_global(name) && seen.insert((false, name.clone())),
                Step::Call(name) => {
                    (is_global(name) || name.contains('.')) && seen.insert((true, name.clone()))
                }
            });
            steps.shrink_to_fit();
        }
        code
    }

    fn close_blocks(&mut self, depth: usize) {
        while self.blocks.len() > depth {
            // A class is bound once its body has run.
            if let Some(Block::Class(name)) = self.blocks.pop() {
                self.bind(&name);
            }
        }
    }

    fn read_header(&mut self, header: &[Token]) {
        let header = &header[usize::from(header[0].is("async"))..];
        let name = header.get(1).map(|name| name.identifier().into_owned()).unwrap_or_default();
        let after_name = header.get(2..).unwrap_or_default();
        let has =
            |word: &str| header.iter().any(|token| token.text.trim_matches(['"', '\'']) == word);
        let block = match header[0].text {
            "def" => {
                if !self.defers_annotations {
                    self.add_uses(after_name);
                }
                self.bind(&name);
                Block::Function(match self.blocks.last() {
                    Some(Block::Class(class)) if CONSTRUCTORS.contains(&&*name) => class.clone(),
                    Some(Block::Class(_)) => format!(".{name}"),
                    _ => name,
                })
            }
            "class" => {
                self.add_uses(after_name);
                // Calling a class may run the constructors of its bases.
                let bases = statements::uses(after_name).into_iter().map(|step| match step {
                    Step::Read(base) => Step::Call(base),
                    other => other,
                });
                self.code.bodies.entry(name.clone()).or_default().extend(bases);
                Block::Class(name)
            }
            "if" if has("__name__") && has("__main__") && has("==") && self.blocks.is_empty() => {
                self.code.is_marked_as_script = true;
                Block::MainGuard
            }
            "if" if is_type_checking(header) => Block::TypeChecking,
            _ => {
                self.add_uses(header);
                Block::Other
            }
        };
        self.blocks.push(block);
    }

    fn read_statement(&mut self, tokens: &[Token]) {
        if matches!(self.blocks.first(), Some(Block::Function(name)) if name == "__getattr__") {
            self.code.getattr_raises = self.blocks.len() == 1 && tokens[0].is("raise");
        }
        if tokens[0].is("import") || tokens[0].is("from") {
            for (source, variable) in statements::imported_names(tokens) {
                self.add_statement_import(source, variable);
            }
            return;
        }
        for steps in statements::modules_named_by_strings(tokens) {
            self.add_import(Source::Module { steps, has_alias: true }, None);
        }
        self.add_uses(tokens);
        if tokens.iter().any(|token| token.is_name("__all__")) {
            let is_first = self.code.all == All::Absent && self.blocks.is_empty();
            self.code.all = if is_first { statements::all_after(tokens) } else { All::Computed };
        }
        let targets = statements::targets(tokens);
        let changes_object =
            |tokens: &[Token]| tokens.iter().any(|token| token.is(".") || token.is("["));
        if !changes_object(targets) {
            targets
                .iter()
                .filter(|token| token.kind == Kind::Name)
                .for_each(|name| self.bind(&name.identifier()));
        }
        // `a.b = 1`, `a[0] += 1`, `del a.b`, `raise`
        let is_update = |token: &Token| {
            token.kind == Kind::Operator && token.text.len() > 1 && token.text.ends_with('=')
        };
        let acts = changes_object(targets)
            || matches!(tokens[0].text, "del" | "raise" | "assert")
            || tokens.iter().any(is_update);
        self.code.has_effects |= acts && self.timing() == Timing::AtImport;
        if self.blocks.is_empty() {
            self.code.raises |= tokens[0].is("raise");
            let callee =
                tokens.iter().take_while(|token| token.kind == Kind::Name || token.is("."));
            let len = callee.count();
            self.code.has_top_level_call |=
                len > 0 && tokens.get(len).is_some_and(|next| next.is("("));
        }
    }

    /// A FooFinder import comes here only if a skip comment keeps it.
    fn add_statement_import(&mut self, source: Source, variable: String) {
        let source = match source {
            Source::From { level: 0, steps, name }
                if steps.first().is_some_and(|top| top == HOOK) =>
            {
                let reference = (steps.len() > 1).then(|| steps[1..].join("."));
                let request = Request { reference, name };
                Source::Search(Search {
                    request,
                    key: None,
                    line: 0,
                    pinned_paths: Vec::new(),
                    needs_brackets: false,
                })
            }
            Source::Module { steps, .. } if steps[0] == HOOK => return,
            Source::From { steps, name, .. } if steps == ["__future__"] => {
                self.defers_annotations |= name == "annotations";
                return;
            }
            source => source,
        };
        self.add_import(source, Some(variable));
    }

    fn add_import(&mut self, source: Source, variable: Option<String>) {
        let (timing, is_global) = (self.timing(), self.is_global());
        let import = Import {
            source,
            variable,
            timing,
            is_global,
            is_unconditional: self.blocks.is_empty(),
        };
        let is_standard = import
            .absolute_steps()
            .is_some_and(|steps| steps.first().is_some_and(|top| stdlib::has(top)));
        self.code.has_effects |= timing == Timing::AtImport && !is_standard;
        let index = self.code.imports.len();
        if matches!(self.blocks[..], [Block::Function(_)]) {
            self.unbranched.insert(index);
        }
        self.add_steps([Step::Import(index)]);
        import.variable.iter().for_each(|variable| self.bind(variable));
        self.code.imports.push(import);
    }

    fn add_uses(&mut self, tokens: &[Token]) {
        let mut steps = statements::uses(tokens);
        if self.timing() == Timing::AtImport {
            let is_harmless = |name: &str| {
                name.rsplit('.').next().is_some_and(|last| HARMLESS_CALLS.contains(&last))
            };
            self.code.has_effects |=
                steps.iter().any(|step| matches!(step, Step::Call(name) if !is_harmless(name)));
            // While a file runs, its own globals are as they always were at that point.
            steps.retain(|step| !matches!(step, Step::Read(name) if !name.contains('.')));
        }
        self.add_steps(steps);
    }

    fn add_steps(&mut self, steps: impl IntoIterator<Item = Step>) {
        if self.timing() == Timing::Never {
            return;
        }
        let function = self.blocks.iter().rev().find_map(|block| match block {
            Block::Function(key) => Some(key),
            _ => None,
        });
        match (function, self.blocks.first()) {
            (Some(key), _) => self.code.bodies.entry(key.clone()).or_default().extend(steps),
            (None, Some(Block::MainGuard)) => self.code.main.extend(steps),
            (None, _) => self.code.top.extend(steps),
        }
    }

    fn bind(&mut self, name: &str) {
        if self.is_global() && self.timing() == Timing::AtImport {
            self.code.bound_after.entry(name.into()).or_insert(self.code.top.len());
        }
    }

    fn timing(&self) -> Timing {
        let any = |test: fn(&Block) -> bool| self.blocks.iter().any(test);
        if any(|block| matches!(block, Block::TypeChecking)) {
            Timing::Never
        } else if any(|block| matches!(block, Block::Function(_) | Block::MainGuard)) {
            Timing::Later
        } else {
            Timing::AtImport
        }
    }

    fn is_global(&self) -> bool {
        !self.blocks.iter().any(|block| matches!(block, Block::Function(_) | Block::Class(_)))
    }
}

/// `if TYPE_CHECKING:` or `if typing.TYPE_CHECKING:`.
fn is_type_checking(header: &[Token]) -> bool {
    match header {
        [_, flag, _] => flag.is_name("TYPE_CHECKING"),
        [_, _, dot, flag, _] => dot.is(".") && flag.is_name("TYPE_CHECKING"),
        _ => false,
    }
}

/// The names of the FooFinder import or the load that starts at an offset.
fn searches_at<'f>(
    found: &'f Inventory,
    start: usize,
    unit: usize,
    outline: &Outline,
) -> Vec<(Search, &'f Name)> {
    let search = |site: &Site, name: &Name| {
        let so_far = outline.lines[site.line].code()..site.range.end;
        Search {
            request: name.request.clone(),
            key: Some(NameKey { unit, offset: name.span.start }),
            line: 0,
            pinned_paths: Vec::new(),
            needs_brackets: !site.alone && !comments(outline.text, so_far).is_empty(),
        }
    };
    if let Ok(index) = found.imports.binary_search_by_key(&start, |import| import.site.range.start)
    {
        let import = &found.imports[index];
        return import.names.iter().map(|name| (search(&import.site, name), name)).collect();
    }
    let Ok(index) = found.loads.binary_search_by_key(&start, |load| load.site.range.start) else {
        return Vec::new();
    };
    let load = &found.loads[index];
    let mut search = search(&load.site, &load.name);
    if load.pinned {
        search.key = None;
        search.pinned_paths = vec![load.answer.reference_path.clone(), load.answer.path.clone()];
    }
    vec![(search, &load.name)]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::decode::{Document, Format};
    use crate::source::find::Scanned;

    fn read(text: &str) -> Code {
        let document = Document::decode(text.as_bytes(), Format::Script, "").unwrap();
        let (unit, mut reader) = (&document.units[0], Reader::default());
        reader.read_unit(0, unit, &Scanned::of(unit).unwrap().found).unwrap();
        reader.finish()
    }

    #[test]
    fn an_import_runs_at_once_later_or_never() {
        let code = read(
            "import a\nfrom FooFinder import X\ndef f(): from . import c\nif TYPE_CHECKING:\n import d\nelse:\n import e\n",
        );
        let timings = Vec::from_iter(code.imports.iter().map(|import| import.timing));
        use Timing::{AtImport, Later, Never};
        assert_eq!(timings, [AtImport, AtImport, Later, Never, AtImport]);
        assert_eq!(code.bodies["f"], [Step::Import(2)]);
    }

    #[test]
    fn an_import_runs_in_a_call_if_the_top_level_leads_to_its_function() {
        let code = read("def f():\n import a\n if b: import c\ndef g(): f()\ng()\n");
        assert_eq!(
            [code.imports[0].timing, code.imports[1].timing],
            [Timing::InCall, Timing::Later]
        );
    }

    #[test]
    fn a_name_is_bound_after_the_steps_before_it() {
        let code = read("a = 1\nimport b\nclass C:\n d = b.e\nf = b.g\n");
        assert_eq!(["a", "b", "C", "f"].map(|name| code.bound_after[name]), [0, 1, 2, 3]);
        assert!(!code.bound_after.contains_key("d"));
    }

    #[test]
    fn definitions_constants_and_standard_imports_have_no_effects() {
        assert!(
            !read("import os\nA = {1: os.sep}\ndef f(a=1): print(a)\nclass C(dict): b = 1\n")
                .has_effects
        );
        for effect in
            ["print()", "import yaml", "os.a = 1", "@register\ndef f(): pass", "class C: a = f()"]
        {
            assert!(read(effect).has_effects, "{effect}");
        }
    }
}
