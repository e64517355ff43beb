//! The bindings of a module: the attributes that running its source can give it.

use rustc_hash::FxHashSet;
use rustpython_parser::ast::{Alias, Expr, Stmt};

use super::Loader;
use crate::diagnostic::Problem;
use crate::frozen::{Function, HOOK, PREFIX};
use crate::syntax::{Dialect, Kind, Outline, Token, Tokens, each_target, visit_module_scope};

/// What every module has without asking.
const BUILT_IN: [&str; 11] = [
    "__name__",
    "__doc__",
    "__file__",
    "__path__",
    "__package__",
    "__spec__",
    "__loader__",
    "__dict__",
    "__class__",
    "__cached__",
    "__builtins__",
];
/// Words through which a module can reach its own namespace.
const DOORS: [&str; 11] = [
    "globals",
    "vars",
    "locals",
    "exec",
    "eval",
    "modules",
    "__dict__",
    "__globals__",
    "f_globals",
    "global_enum",
    "_convert_",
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
    /// Any name at all may be bound.
    open: bool,
}

impl Bindings {
    /// The bindings of a module that cannot be read.
    pub fn unknown() -> Self {
        Self { open: true, ..Self::default() }
    }

    pub fn of(text: &str) -> Self {
        let read = || -> Result<Self, Problem> {
            let outline = Outline::new(text, Dialect::Python)?;
            let mut bindings = Self::default();
            visit_module_scope(&outline, |statement, top| bindings.read_statement(statement, top))?;
            bindings.read_other_ways(&outline)?;
            Ok(bindings)
        };
        read().unwrap_or_else(|_| Self::unknown())
    }

    pub fn bound(&self, name: &str) -> Bound {
        if self.sure.contains(name) || BUILT_IN.contains(&name) {
            Bound::Surely
        } else if self.open || self.possible.contains(name) || self.possible.contains("__getattr__")
        {
            Bound::Perhaps
        } else {
            Bound::Never
        }
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.possible.iter().map(String::as_str)
    }

    fn bind(&mut self, name: &str, surely: bool) {
        self.open |= name == "*";
        self.possible.insert(name.into());
        if surely {
            self.sure.insert(name.into());
        }
    }

    fn read_statement(&mut self, statement: &Stmt, top: bool) {
        let variable = |alias: &Alias| {
            alias
                .asname
                .as_ref()
                .unwrap_or(&alias.name)
                .split('.')
                .next()
                .unwrap_or_default()
                .to_owned()
        };
        match statement {
            Stmt::FunctionDef(it) => self.bind(&it.name, top),
            Stmt::AsyncFunctionDef(it) => self.bind(&it.name, top),
            Stmt::ClassDef(it) => self.bind(&it.name, top),
            Stmt::TypeAlias(it) => {
                it.name.as_name_expr().into_iter().for_each(|name| self.bind(&name.id, top))
            }
            Stmt::Import(it) => {
                for alias in &it.names {
                    self.bind(&variable(alias), top);
                    self.bind_submodules(&alias.name);
                }
            }
            Stmt::ImportFrom(it) => {
                it.names.iter().for_each(|alias| self.bind(&variable(alias), top));
                let relative = it.level.is_some_and(|level| level.to_u32() > 0);
                match &it.module {
                    Some(module) if relative => self.bind_submodules(&format!(".{module}")),
                    Some(module) => self.bind_submodules(module),
                    None => it.names.iter().for_each(|alias| self.bind(&alias.name, false)),
                }
            }
            Stmt::AnnAssign(it) if it.value.is_none() => {}
            _ => each_target(statement, &mut |target| match (target, statement) {
                (Expr::Name(name), Stmt::Delete(_)) => _ = self.sure.remove(name.id.as_str()),
                (Expr::Name(name), _) => self.bind(&name.id, top && !statement.is_for_stmt()),
                // The module may have imported itself.
                (Expr::Attribute(it), _) if it.value.is_name_expr() => self.bind(&it.attr, false),
                _ => {}
            }),
        }
    }

    /// Importing `package.sub` sets `sub` on the package, which may be this module.
    fn bind_submodules(&mut self, dotted: &str) {
        if !dotted.starts_with(HOOK) {
            dotted.split('.').skip(1).for_each(|name| self.bind(name, false));
        }
    }

    /// `global`, `:=`, patterns and the doors, which may stand at any depth.
    fn read_other_ways(&mut self, outline: &Outline) -> Result<(), Problem> {
        let loader = Loader::find(outline, &outline.lines_with(PREFIX))?;
        let words = DOORS.iter().chain(&["global", ":=", "case", "setattr"]);
        let mut lines: Vec<usize> = words.flat_map(|word| outline.lines_with(word)).collect();
        lines.sort_unstable();
        lines.dedup();
        for line in lines.into_iter().filter(|&line| !loader.covers(outline.lines[line].code())) {
            let tokens = Tokens::of_line(outline, line)?;
            let mut listing = tokens.first().is_some_and(|first| first.is("case"));
            for (index, token) in tokens.iter().enumerate() {
                let after = &tokens[index + 1..];
                listing = (listing && !token.is(";")) || token.is("global");
                if token.kind == Kind::Name && Function::named(token.text).is_none() {
                    self.open |=
                        is_door(&tokens[..index], token, after, outline.lines[line].depth == 0);
                    if listing || after.first().is_some_and(|next| next.is(":=")) {
                        self.bind(&token.identifier(), false);
                    }
                }
            }
        }
        Ok(())
    }
}

fn is_door(before: &[Token], word: &Token, after: &[Token], top: bool) -> bool {
    let owner = match before {
        [.., owner, dot] if dot.is(".") => Some(owner.text),
        _ => None,
    };
    let on_self = after.get(1).is_some_and(|first| first.is_name("self") || first.is_name("cls"));
    match word.text {
        "setattr" => top && !on_self,
        "vars" => !on_self,
        "eval" | "exec" => owner.is_none_or(|owner| owner == "builtins"),
        "modules" => owner.is_some() || after.first().is_some_and(|next| next.is("[")),
        "__dict__" => !matches!(owner, Some("self" | "cls")),
        word => DOORS.contains(&word),
    }
}
