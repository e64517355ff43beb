//! The bindings of a module: the attributes that running its source can give it.

use rustc_hash::{FxHashMap, FxHashSet};
use rustpython_parser::ast::{Expr, Ranged, Stmt};
use unicode_normalization::UnicodeNormalization;

use super::blocks::{Block, lines_with_any, walk};
use super::inventory::Inventory;
use super::ordinary_imports::OrdinaryImport;
use crate::format::PREFIX;
use crate::report::Problem;
use crate::source::decode::mentions;
use crate::syntax::walk::{each_expression, last_name};
use crate::syntax::{Dialect, Outline, each_target, each_variable};

/// What every module has without asking.
#[rustfmt::skip]
const BUILT_IN: [&str; 11] = [
    "__name__", "__doc__", "__file__", "__path__", "__package__", "__spec__", "__loader__",
    "__dict__", "__class__", "__cached__", "__builtins__",
];
/// Through these, as a variable or an attribute, code can reach the namespace of its module.
const NAMESPACE_NAMES: [&str; 6] =
    ["__globals__", "f_globals", "f_locals", "global_enum", "_convert_", "getmodule"];
/// A function can bind a name in its module only with one of these, or one of the above.
const NAMESPACE_WORDS: [&str; 6] =
    ["global", "exec", "eval", "modules", "__import__", "import_module"];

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
}

/// Collects the [`Bindings`] of a module from its statements.
struct BindingsReader {
    bindings: Bindings,
    /// The module's name, then any alias under which it imports itself.
    selves: Vec<String>,
    is_package: bool,
    /// Each `owner.name = ...`, and with no name each `vars(owner)` and the like. An import further
    /// down may show that the owner is the module itself.
    writes: FxHashSet<(String, Option<String>)>,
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
        let mut reader = BindingsReader::new(module, is_package);
        for (text, dialect) in texts {
            reader.bindings.open |= reader.read_text(text, dialect).is_err();
        }
        reader.finish()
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
}

impl BindingsReader {
    fn new(module: &str, is_package: bool) -> Self {
        let (bindings, writes) = Default::default();
        Self { bindings, selves: vec![module.into()], is_package, writes }
    }

    /// Reads as little of a text as it can, since `--check` does this for each reference.
    fn read_text(&mut self, text: &str, dialect: Dialect) -> Result<(), Problem> {
        let outline = Outline::new(text, dialect)?;
        let mut found = Inventory::default();
        if mentions(text.as_bytes()) {
            found = Inventory::in_text(text, dialect)?.1;
        }
        let own_name = self.selves[0].as_str();
        let is_import =
            |line: usize| ["import", PREFIX].iter().any(|it| outline.code(line).contains(it));
        // With `import module as me`, any function may say `me.name = ...`.
        let may_have_alias = outline.lines_with(own_name).into_iter().any(is_import);
        let words = NAMESPACE_NAMES.into_iter().chain(NAMESPACE_WORDS).chain([own_name]);
        let wanted = (!may_have_alias).then(|| lines_with_any(&outline, words));
        walk(&outline, &found, wanted.as_deref(), |it, block| self.read(text, &found, it, block))
    }

    fn read(&mut self, text: &str, found: &Inventory, statement: &Stmt, block: Block) {
        let asked = found.asked_at(statement.start().into());
        if asked.is_empty() {
            self.read_writes(statement, block);
        }
        if !block.is_global() {
            return;
        }
        for name in asked.iter().map(|asked| asked.name) {
            if let Some(variable) = name.bound.clone() {
                let variable = String::from_iter(text[variable].nfkc());
                self.read_import(&[&name.request.name], &variable, block.is_unconditional);
            }
        }
        if asked.is_empty() {
            self.read_global(statement, block.is_unconditional);
        }
    }

    fn finish(mut self) -> Bindings {
        for (_, name) in self.writes.iter().filter(|(owner, _)| self.selves.contains(owner)) {
            match name {
                Some(name) => self.bindings.assign(name, 0, false),
                None => self.bindings.open = true,
            }
        }
        self.bindings
    }

    /// A statement in the module's own scope.
    fn read_global(&mut self, statement: &Stmt, is_unconditional: bool) {
        let own_name = self.selves[0].clone();
        for (import, variable) in OrdinaryImport::all_in(statement) {
            let mut steps = import.steps();
            if import.level() == 1 {
                steps.insert(0, &own_name);
            }
            self.read_import(&steps, variable, is_unconditional);
        }
        let (at, bindings) = (statement.start().into(), &mut self.bindings);
        each_variable(statement, &mut |name| match statement {
            Stmt::AnnAssign(it) if it.value.is_none() => {}
            // The name of a caught exception is deleted after its handler.
            Stmt::Try(_) | Stmt::TryStar(_) => {}
            Stmt::Delete(_) => _ = bindings.sure.remove(name),
            Stmt::For(_) | Stmt::Match(_) => bindings.assign(name, at, false),
            _ => bindings.assign(name, at, is_unconditional),
        });
    }

    /// `steps` are those of the imported name. One that is relative to this package starts with it.
    fn read_import(&mut self, steps: &[&str], variable: &str, is_unconditional: bool) {
        self.bindings.bind(variable, is_unconditional);
        if steps.last() == Some(&self.selves[0].as_str()) && variable != "*" {
            self.selves.push(variable.into());
        }
        // Importing `package.sub` also sets `sub` on the package.
        for pair in steps.windows(2) {
            if self.is_package && pair[0] == self.selves[0] {
                self.bindings.bind(pair[1], false);
            }
        }
    }

    /// `global`, `:=`, `module.name = ...` and the likes of `globals()`, at any depth. A function
    /// can be called from any line, so these count from the start of the file.
    fn read_writes(&mut self, statement: &Stmt, block: Block) {
        let Self { bindings, writes, .. } = self;
        for name in statement.as_global_stmt().iter().flat_map(|it| &it.names) {
            bindings.assign(name, 0, false);
        }
        let mut write = |owner: Option<&str>, name: Option<&str>| {
            writes.extend(
                owner.filter(|it| *it != "self").map(|it| (it.into(), name.map(Into::into))),
            );
        };
        each_target(statement, &mut |target| {
            if let Expr::Attribute(it) = target {
                write(last_name(&it.value), Some(&it.attr));
            }
        });
        // In `globals.v`, the word is the name of a module.
        let (mut globals, mut globals_as_owner) = (0, 0);
        each_expression(statement, |expression| {
            bindings.open |= reaches_namespace(expression, block);
            match expression {
                Expr::NamedExpr(it) if block.is_global() => {
                    last_name(&it.target).into_iter().for_each(|it| bindings.assign(it, 0, false));
                }
                Expr::Name(it) if &it.id == "globals" => globals += 1,
                Expr::Attribute(it) if &it.attr == "__dict__" => write(last_name(&it.value), None),
                Expr::Attribute(it) if variable(&it.value) == Some("globals") => {
                    globals_as_owner += 1
                }
                Expr::Call(it) if matches!(last_name(&it.func), Some("vars" | "setattr")) => {
                    write(it.args.first().and_then(first_name), None);
                }
                _ => {}
            }
        });
        bindings.open |= globals > globals_as_owner;
    }
}

/// Whether an expression can bind any name at all: `exec(code)`, `sys.modules[...]` and the like.
fn reaches_namespace(expression: &Expr, block: Block) -> bool {
    match expression {
        Expr::Name(it) => matches!(&*it.id, "exec" | "eval") || NAMESPACE_NAMES.contains(&&*it.id),
        Expr::Attribute(it) => match &*it.attr {
            "globals" | "exec" | "eval" => last_name(&it.value) == Some("builtins"),
            name => name == "modules" || NAMESPACE_NAMES.contains(&name),
        },
        Expr::Subscript(it) => variable(&it.value) == Some("modules"),
        Expr::Call(it) => match (last_name(&it.func), it.args.first()) {
            (Some("locals" | "vars"), None) => block.is_global(),
            (Some("__import__" | "import_module"), Some(name)) => {
                matches!(first_name(name), Some("__name__" | "__package__" | "__spec__"))
            }
            _ => false,
        },
        _ => false,
    }
}

fn variable(expression: &Expr) -> Option<&str> {
    expression.as_name_expr().map(|it| it.id.as_str())
}

/// The `a` of `a.b + c`.
fn first_name(mut expression: &Expr) -> Option<&str> {
    loop {
        expression = match expression {
            Expr::Attribute(it) => &it.value,
            Expr::Subscript(it) => &it.value,
            Expr::Call(it) => &it.func,
            Expr::BinOp(it) => &it.left,
            _ => return variable(expression),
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
        ("class C:\n def f():\n  global X", Bound::Perhaps),
        ("def f(): me.X = 1\nimport m as me", Bound::Perhaps),
        ("def f(other): other.X = vars(other)", Bound::Never),
        ("match a:\n case [{1: Y(X)}]: pass", Bound::Perhaps),
        ("class C:\n def eval(self): X = 1", Bound::Never),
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
