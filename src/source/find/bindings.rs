//! The bindings of a module: the attributes that running its source can give it.

use rustc_hash::{FxHashMap, FxHashSet};
use rustpython_parser::ast::{Expr, Ranged, Stmt};
use unicode_normalization::UnicodeNormalization;

use super::inventory::Inventory;
use super::ordinary_imports::OrdinaryImport;
use crate::format::Loader;
use crate::report::Problem;
use crate::source::decode::mentions;
use crate::syntax::{Dialect, Outline, Token, TokenKind, Tokens, each_target, visit_module_scope};

/// What every module has without asking.
#[rustfmt::skip]
const BUILT_IN: [&str; 11] = [
    "__name__", "__doc__", "__file__", "__path__", "__package__", "__spec__", "__loader__",
    "__dict__", "__class__", "__cached__", "__builtins__",
];
/// Words through which a module may reach its own namespace: see [`Bindings::reaches_namespace`].
#[rustfmt::skip]
const NAMESPACE_WORDS: [&str; 16] = [
    "globals", "__globals__", "f_globals", "f_locals", "global_enum", "_convert_", "exec", "eval",
    "modules", "locals", "vars", "setattr", "__dict__", "__import__", "import_module", "getmodule",
];

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Bound {
    Surely,
    Perhaps,
    Never,
}

#[derive(Default)]
pub struct Bindings {
    sure: FxHashSet<String>,
    possible: FxHashSet<String>,
    /// The names that something other than an import or a load binds, each with the offset of
    /// the first statement that can.
    assigned: FxHashMap<String, usize>,
    /// It may bind any name at all, as through `globals()`.
    open: bool,
    /// The module's name, then any alias under which it imports itself.
    selves: Vec<String>,
    is_package: bool,
}

impl Bindings {
    /// The bindings of a module that cannot be read.
    pub fn unknown() -> Self {
        Self { open: true, ..Self::default() }
    }

    /// `texts` are the whole of a script, or the cells of a notebook.
    pub fn of<'t>(
        texts: impl IntoIterator<Item = (&'t str, Dialect)>,
        module: &str,
        is_package: bool,
    ) -> Self {
        let mut bindings = Self { selves: vec![module.into()], is_package, ..Self::default() };
        for (text, dialect) in texts {
            bindings.open |= bindings.read_text(text, dialect).is_err();
        }
        bindings
    }

    fn read_text(&mut self, text: &str, dialect: Dialect) -> Result<(), Problem> {
        let outline = Outline::new(text, dialect)?;
        let mut found = Inventory::default();
        if mentions(text.as_bytes()) {
            found = Inventory::in_text(text, dialect)?.1;
        }
        visit_module_scope(&outline, |statement, top| {
            let at = statement.start().into();
            let asked = found.asked_at(at);
            for name in &asked {
                // The loads in a block of twins always run.
                let twin = name.load.and_then(|load| load.twin.as_ref());
                let top = top || twin.is_some_and(|twin| outline.lines[twin.line].depth == 0);
                if let Some(variable) = name.name.bound.clone() {
                    let variable = String::from_iter(text[variable].nfkc());
                    self.read_import(&[&name.name.request.name], &variable, top);
                }
            }
            if asked.is_empty() && !found.is_loader_code(at) {
                self.read_statement(statement, top);
            }
        })?;
        self.read_other_ways(&outline, &found.loader)
    }

    pub fn bound(&self, name: &str) -> Bound {
        if self.sure.contains(name) || BUILT_IN.contains(&name) {
            Bound::Surely
        } else if self.is_open() || self.possible.contains(name) {
            Bound::Perhaps
        } else {
            Bound::Never
        }
    }

    /// Whether the source binds this very name somewhere.
    pub fn spells_out(&self, name: &str) -> bool {
        self.possible.contains(name)
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.possible.iter().map(String::as_str)
    }

    /// Whether a name may be bound that the source does not spell out.
    pub fn is_open(&self) -> bool {
        self.binds_computed_names() || self.possible.contains("*")
    }

    /// Whether the module's own code can give it any name, through `globals()`, `__getattr__` or
    /// the like.
    pub fn binds_computed_names(&self) -> bool {
        self.open || self.possible.contains("__getattr__")
    }

    /// Whether something other than an import or a load binds this name.
    pub fn assigns(&self, name: &str) -> bool {
        self.assigned.contains_key(name)
    }

    /// Each name that something other than an import or a load binds, and the offset from which
    /// on the module may have it.
    pub fn assignments(&self) -> impl Iterator<Item = (&str, usize)> {
        self.assigned.iter().map(|(name, offset)| (name.as_str(), *offset))
    }

    fn assign(&mut self, name: &str, offset: usize, surely: bool) {
        let first = self.assigned.entry(name.into()).or_insert(offset);
        *first = offset.min(*first);
        self.bind(name, surely);
    }

    fn bind(&mut self, name: &str, surely: bool) {
        self.possible.insert(name.into());
        if surely {
            self.sure.insert(name.into());
        }
    }

    fn is_self(&self, name: &str) -> bool {
        self.selves.iter().any(|own| own == name)
    }

    fn read_statement(&mut self, statement: &Stmt, top: bool) {
        let at = statement.start().into();
        match statement {
            Stmt::FunctionDef(it) => self.assign(&it.name, at, top),
            Stmt::AsyncFunctionDef(it) => self.assign(&it.name, at, top),
            Stmt::ClassDef(it) => self.assign(&it.name, at, top),
            Stmt::TypeAlias(it) => {
                it.name.as_name_expr().into_iter().for_each(|name| self.assign(&name.id, at, top))
            }
            Stmt::Import(_) | Stmt::ImportFrom(_) => {
                let own_name = self.selves[0].clone();
                for (import, variable) in OrdinaryImport::all_in(statement) {
                    let mut steps = import.steps();
                    if import.level() == 1 {
                        steps.insert(0, &own_name);
                    }
                    self.read_import(&steps, variable, top);
                }
            }
            Stmt::AnnAssign(it) if it.value.is_none() => {}
            _ => each_target(statement, &mut |target| match (target, statement) {
                (Expr::Name(name), Stmt::Delete(_)) => _ = self.sure.remove(name.id.as_str()),
                (Expr::Name(name), _) => self.assign(&name.id, at, top && !statement.is_for_stmt()),
                _ => {}
            }),
        }
    }

    /// `steps` are those of the imported name. One that is relative to this package starts with it.
    fn read_import(&mut self, steps: &[&str], variable: &str, top: bool) {
        self.bind(variable, top);
        if steps.last() == Some(&self.selves[0].as_str()) && variable != "*" {
            self.selves.push(variable.into());
        }
        // Importing `package.sub` also sets `sub` on the package.
        for pair in steps.windows(2) {
            if self.is_package && pair[0] == self.selves[0] {
                self.bind(pair[1], false);
            }
        }
    }

    /// `global`, `:=`, patterns, `module.name = ...` and the likes of `globals()`, at any depth.
    fn read_other_ways(&mut self, outline: &Outline, loader: &Loader) -> Result<(), Problem> {
        let words = NAMESPACE_WORDS
            .into_iter()
            .chain(["global", ":=", "case"])
            .chain(self.selves.iter().map(String::as_str));
        let mut lines: Vec<usize> = words.flat_map(|word| outline.lines_with(word)).collect();
        lines.sort_unstable();
        lines.dedup();
        for line in lines.into_iter().filter(|&line| !loader.covers(outline.lines[line].code())) {
            let tokens = Tokens::of_line(outline, line)?;
            // In `from .globals import v`, the word is a module's name.
            let is_import =
                tokens.first().is_some_and(|first| first.is("from") || first.is("import"));
            if is_import && !tokens.iter().any(|token| token.is(";")) {
                continue;
            }
            let at_module_level = || outline.definitions_around(line).all(|around| around == line);
            let mut listing =
                tokens.first().is_some_and(|first| first.is("case")) && at_module_level();
            for (index, token) in tokens.iter().enumerate() {
                listing = (listing && !token.is(";")) || token.is("global");
                if token.kind != TokenKind::Name {
                    continue;
                }
                let owner = match &tokens[..index] {
                    [.., owner, dot] if dot.is(".") => Some(owner.text),
                    _ => None,
                };
                let after = &tokens[index + 1..];
                let next_is = |sign| after.first().is_some_and(|next| next.is(sign));
                self.open |= self.reaches_namespace(owner, token.text, after, at_module_level);
                if listing
                    || (next_is(":=") && at_module_level())
                    || (next_is("=") && owner.is_some_and(|owner| self.is_self(owner)))
                {
                    // A function that binds the name can be called from any line.
                    self.assign(&token.identifier(), 0, false);
                }
            }
        }
        Ok(())
    }

    /// Whether a word, as it is used here, can bind any name at all: `globals()`, `vars(me)`,
    /// `sys.modules[...]`. `owner` is what stands before the word's dot.
    fn reaches_namespace(
        &self,
        owner: Option<&str>,
        word: &str,
        after: &[Token],
        at_module_level: impl Fn() -> bool,
    ) -> bool {
        let argument = after.get(1).map_or("", |first| first.text);
        match word {
            "globals" if after.first().is_some_and(|next| next.is(".")) => false,
            "globals" | "exec" | "eval" => owner.is_none_or(|owner| owner == "builtins"),
            "modules" => owner.is_some() || after.first().is_some_and(|next| next.is("[")),
            "locals" | "vars" if argument == ")" => at_module_level(),
            "locals" | "vars" | "setattr" => self.is_self(argument),
            "__dict__" => owner.is_some_and(|owner| self.is_self(owner)),
            "__import__" | "import_module" => {
                matches!(argument, "__name__" | "__package__" | "__spec__")
            }
            _ => NAMESPACE_WORDS.contains(&word),
        }
    }
}

#[test]
fn a_name_is_bound_surely_only_at_the_top_level() {
    for (text, bound) in [
        ("class X: pass", Bound::Surely),
        ("if a: X = 1", Bound::Perhaps),
        ("X = 1\ndel X", Bound::Perhaps),
        ("def f(): globals()", Bound::Perhaps),
        ("def f():\n X = locals()", Bound::Never),
        ("X: int", Bound::Never),
        ("from .globals import v\nenv.globals['a'] = globals.v", Bound::Never),
        (
            "if TYPE_CHECKING: # foofreeze: typed\n import X\nelse:\n X = _foofreeze.load('X', 'X.py')",
            Bound::Surely,
        ),
    ] {
        let bindings = Bindings::of([(text, Dialect::Python)], "m", false);
        assert_eq!(bindings.bound("X"), bound, "{text}");
    }
}
