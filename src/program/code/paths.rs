//! Works out the paths that one file spells with `__file__`, `os.path` and `pathlib`.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;
use rustpython_parser::ast::{Expr, ExprCall, Operator, Stmt};

use crate::project::tree::path;
use crate::syntax::each_target;
use crate::syntax::walk::{last_name, source_of, string_value};

/// An expression that is nested deeper than this is not worked out.
const MAX_DEPTH: usize = 200;

/// The working folder is taken to be the file's own.
pub struct PathReader<'a> {
    file: &'a Path,
    variables: FxHashMap<String, PathBuf>,
}

impl<'a> PathReader<'a> {
    pub fn new(file: &'a Path) -> Self {
        Self { file, variables: FxHashMap::default() }
    }

    /// Remembers the path of `ROOT = Path(__file__).parent` and the like.
    pub fn read_assignment(&mut self, text: &str, statement: &Stmt) {
        let value = statement.as_assign_stmt().and_then(|it| self.path(text, &it.value));
        each_target(statement, &mut |target| match (target, &value) {
            (Expr::Name(name), Some(it)) => {
                _ = self.variables.insert(name.id.to_string(), it.clone())
            }
            (Expr::Name(name), None) => _ = self.variables.remove(name.id.as_str()),
            _ => {}
        });
    }

    pub fn path(&self, text: &str, expression: &Expr) -> Option<PathBuf> {
        self.nested_path(text, expression, 0)
    }

    fn nested_path(&self, text: &str, expression: &Expr, depth: usize) -> Option<PathBuf> {
        if depth > MAX_DEPTH {
            return None;
        }
        let inner = |expression: &Expr| self.nested_path(text, expression, depth + 1);
        if let Some(relative) = literal_path(text, expression) {
            return follow(self.file.parent()?, &relative);
        }
        match expression {
            Expr::Name(name) if &name.id == "__file__" => Some(self.file.into()),
            Expr::Name(name) => self.variables.get(name.id.as_str()).cloned(),
            Expr::Attribute(it) if &it.attr == "parent" => up(&inner(&it.value)?, 1),
            Expr::Subscript(it) if last_name(&it.value) == Some("parents") => {
                let index: u8 = source_of(text, &*it.slice).parse().ok()?;
                up(&inner(&it.value.as_attribute_expr()?.value)?, usize::from(index) + 1)
            }
            Expr::BinOp(it) if it.op == Operator::Div => {
                follow(&inner(&it.left)?, &literal_path(text, &it.right)?)
            }
            Expr::BinOp(it) if it.op == Operator::Add => {
                follow(&inner(&it.left)?, literal_path(text, &it.right)?.strip_prefix('/')?)
            }
            // The syntax tree presents `f"{HERE}/lib"` as a call of the string with its fields.
            Expr::Call(call) => match (&f_string_parts(text, &call.func)[..], &call.args[..]) {
                (["", rest], [field]) => follow(&inner(field)?, rest.strip_prefix('/')?),
                _ => self.result_of(text, call, inner),
            },
            _ => None,
        }
    }

    fn result_of(
        &self,
        text: &str,
        call: &ExprCall,
        inner: impl Fn(&Expr) -> Option<PathBuf>,
    ) -> Option<PathBuf> {
        match (last_name(&call.func)?, &call.args[..]) {
            ("cwd" | "getcwd", []) => up(self.file, 1),
            ("resolve" | "absolute" | "as_posix", []) => {
                inner(&call.func.as_attribute_expr()?.value)
            }
            ("dirname", [path]) => up(&inner(path)?, 1),
            ("str" | "fspath" | "abspath" | "normpath" | "realpath", [path]) => inner(path),
            ("join" | "Path" | "_Path", [start, steps @ ..]) => steps
                .iter()
                .try_fold(inner(start)?, |at, next| follow(&at, &literal_path(text, next)?)),
            // A notebook's path line looks for the folder that its last argument names.
            ("next", [_, default]) => inner(default),
            // `globals().get("__file__", "notebook")`
            ("get", [key, _]) if string_value(text, key)? == "__file__" => Some(self.file.into()),
            _ => None,
        }
    }
}

/// The text around the fields of an f-string. Any other expression has none.
pub fn f_string_parts<'t>(text: &'t str, expression: &Expr) -> Vec<&'t str> {
    let source = source_of(text, expression);
    match source.strip_prefix(['f', 'F']) {
        Some(quoted) if expression.is_constant_expr() && quoted.starts_with(['"', '\'']) => {
            quoted.trim_matches(['"', '\'']).split(['{', '}']).step_by(2).collect()
        }
        _ => Vec::new(),
    }
}

fn up(path: &Path, height: usize) -> Option<PathBuf> {
    path.ancestors().nth(height).map(PathBuf::from)
}

/// `None` for an absolute path, which would hold on one machine only.
fn follow(start: &Path, relative: &str) -> Option<PathBuf> {
    let is_relative = !relative.starts_with(['/', '\\']) && !relative.contains(':');
    is_relative.then(|| path::follow(start, relative.as_bytes()))
}

/// A string, or `os.pardir`.
fn literal_path(text: &str, expression: &Expr) -> Option<String> {
    match last_name(expression) {
        Some("pardir") => Some("..".into()),
        _ => string_value(text, expression),
    }
}
