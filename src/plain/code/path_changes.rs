//! The statements that change `sys.path`: path lines of earlier runs, and a file's own.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;
use rustpython_parser::ast::{CmpOp, Expr, ExprCall, Operator, Stmt};

use super::import::Position;
use crate::project::tree::path;
use crate::syntax::each_target;
use crate::syntax::walk::{last_name, source_of, string_value};

/// An expression that is nested deeper than this is not worked out.
const MAX_DEPTH: usize = 200;

#[derive(PartialEq, Eq, Debug)]
pub struct PathChange {
    /// The folder that it adds, if that can be worked out. The working folder is taken to be the
    /// file's own.
    pub folder: Option<PathBuf>,
    pub order: PathOrder,
    /// It adds that folder whenever the file runs, from wherever it is started.
    pub is_sure: bool,
    /// The end of the top-level statement that holds it. `None` if it stands in a function.
    pub done_at: Option<Position>,
}

/// Where on `sys.path` a change puts its folder.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum PathOrder {
    /// It may come before the folder of the script.
    First,
    Second,
    Last,
}

impl PathChange {
    /// Whether it has run by the time that the statement `at` a position does.
    pub fn precedes(&self, at: Position) -> bool {
        self.done_at.is_some_and(|done_at| done_at <= at)
    }
}

#[derive(Clone, PartialEq)]
struct Location {
    path: PathBuf,
    /// It does not depend on the working folder, nor on a link through which the file is run.
    is_fixed: bool,
}

/// Works out the paths that one file spells with `__file__`, `os.path` and `pathlib`.
pub(super) struct PathReader<'a> {
    file: &'a Path,
    /// The file is a notebook, whose searches start from the working folder.
    is_notebook: bool,
    variables: FxHashMap<String, Location>,
}

impl<'a> PathReader<'a> {
    pub fn new(file: &'a Path, is_notebook: bool) -> Self {
        Self { file, is_notebook, variables: FxHashMap::default() }
    }

    /// Remembers the path of `ROOT = Path(__file__).parent` and the like.
    pub fn read_assignment(&mut self, text: &str, statement: &Stmt, is_unconditional: bool) {
        let Stmt::Assign(assignment) = statement else { return };
        let [Expr::Name(variable)] = &assignment.targets[..] else { return };
        match self.location(text, &assignment.value, 0) {
            Some(Location { path, is_fixed }) => {
                let location = Location { path, is_fixed: is_fixed && is_unconditional };
                self.variables.insert(variable.id.to_string(), location);
            }
            None => _ = self.variables.remove(variable.id.as_str()),
        }
    }

    /// The change that a statement is, alone or under `if folder not in sys.path:`.
    pub fn read_change(&self, text: &str, statement: &Stmt) -> Option<PathChange> {
        let Stmt::If(branch) = statement else { return self.read_simple_change(text, statement) };
        let (test, [inner], []) =
            (branch.test.as_compare_expr()?, &branch.body[..], &branch.orelse[..])
        else {
            return None;
        };
        if test.ops != [CmpOp::NotIn] || !is_sys_path(&test.comparators[0]) {
            return None;
        }
        let change = self.read_simple_change(text, inner)?;
        let tested = self.location(text, &test.left, 0).map(|location| location.path);
        (tested == change.folder).then_some(change)
    }

    fn read_simple_change(&self, text: &str, statement: &Stmt) -> Option<PathChange> {
        let (order, argument) = match statement {
            Stmt::Expr(it) => order_and_folder(text, it.value.as_call_expr()?)?,
            _ => (order_of_assignment(statement)?, None),
        };
        let location = argument.and_then(|argument| self.location(text, argument, 0));
        let is_sure = location.as_ref().is_some_and(|location| location.is_fixed);
        Some(PathChange { folder: location.map(|it| it.path), order, is_sure, done_at: None })
    }

    fn location(&self, text: &str, expression: &Expr, depth: usize) -> Option<Location> {
        if depth > MAX_DEPTH {
            return None;
        }
        let inner = |expression: &Expr| self.location(text, expression, depth + 1);
        if let Some(way) = way(text, expression) {
            return self.working_folder().follow(&way);
        }
        match expression {
            Expr::Name(name) if &name.id == "__file__" => Some(self.own_file()),
            Expr::Name(name) => self.variables.get(name.id.as_str()).cloned(),
            Expr::Attribute(it) if &it.attr == "parent" => inner(&it.value)?.up(1),
            Expr::Subscript(it) if last_name(&it.value) == Some("parents") => {
                let index: u8 = source_of(text, &*it.slice).parse().ok()?;
                inner(&it.value.as_attribute_expr()?.value)?.up(usize::from(index) + 1)
            }
            Expr::BinOp(it) if it.op == Operator::Div => {
                inner(&it.left)?.follow(&way(text, &it.right)?)
            }
            Expr::BinOp(it) if it.op == Operator::Add => {
                inner(&it.left)?.follow(way(text, &it.right)?.strip_prefix('/')?)
            }
            Expr::Call(call) => self.result_of(text, call, inner),
            _ => None,
        }
    }

    fn result_of(
        &self,
        text: &str,
        call: &ExprCall,
        inner: impl Fn(&Expr) -> Option<Location>,
    ) -> Option<Location> {
        let owner = || inner(&call.func.as_attribute_expr()?.value);
        let resolved = |location: Location| Location {
            is_fixed: location.is_fixed || location.path == self.file,
            ..location
        };
        match (last_name(&call.func)?, &call.args[..]) {
            ("cwd" | "getcwd", []) => Some(self.working_folder()),
            ("resolve", []) => owner().map(resolved),
            ("absolute" | "as_posix", []) => owner(),
            ("realpath", [path]) => inner(path).map(resolved),
            ("dirname", [path]) => inner(path)?.up(1),
            ("str" | "fspath" | "abspath" | "normpath", [path]) => inner(path),
            ("join" | "Path" | "_Path", [start, ways @ ..]) => {
                ways.iter().try_fold(inner(start)?, |at, next| at.follow(&way(text, next)?))
            }
            // `globals().get("__file__", "notebook")`
            ("get", [key, _]) if string_value(text, key)? == "__file__" => Some(self.own_file()),
            _ => None,
        }
    }

    fn own_file(&self) -> Location {
        Location { path: self.file.into(), is_fixed: false }
    }

    fn working_folder(&self) -> Location {
        let path = self.file.parent().unwrap_or(self.file).into();
        Location { path, is_fixed: self.is_notebook }
    }
}

impl Location {
    fn up(self, height: usize) -> Option<Self> {
        Some(Self { path: self.path.ancestors().nth(height)?.into(), ..self })
    }

    /// An absolute path would hold on one machine only.
    fn follow(self, way: &str) -> Option<Self> {
        let is_relative = !way.starts_with(['/', '\\']) && !way.contains(':');
        is_relative.then(|| Self { path: path::follow(&self.path, way.as_bytes()), ..self })
    }
}

/// A string, or `os.pardir`.
fn way(text: &str, expression: &Expr) -> Option<String> {
    match last_name(expression) {
        Some("pardir") => Some("..".into()),
        _ => string_value(text, expression),
    }
}

fn order_and_folder<'e>(text: &str, call: &'e ExprCall) -> Option<(PathOrder, Option<&'e Expr>)> {
    let method = last_name(&call.func)?;
    if method == "addsitedir" {
        return Some((PathOrder::Last, call.args.first()));
    }
    if !is_sys_path(&call.func.as_attribute_expr()?.value) {
        return None;
    }
    Some(match (method, &call.args[..]) {
        ("insert", [index, folder]) if source_of(text, index) == "1" => {
            (PathOrder::Second, Some(folder))
        }
        ("insert", [_, folder]) => (PathOrder::First, Some(folder)),
        ("append", [folder]) => (PathOrder::Last, Some(folder)),
        _ => (PathOrder::Last, None),
    })
}

/// `sys.path += more`, `sys.path = new` or `sys.path[:0] = new`.
fn order_of_assignment(statement: &Stmt) -> Option<PathOrder> {
    let mut changes_path = false;
    each_target(statement, &mut |target| {
        changes_path |= is_sys_path(target.as_subscript_expr().map_or(target, |it| &it.value));
    });
    let order = if statement.is_aug_assign_stmt() { PathOrder::Last } else { PathOrder::First };
    changes_path.then_some(order)
}

/// `sys.path`, `_sys.path` or `__import__("sys").path`.
fn is_sys_path(expression: &Expr) -> bool {
    let Some(attribute) = expression.as_attribute_expr() else { return false };
    let owner = attribute.value.as_call_expr().map_or(&*attribute.value, |call| &call.func);
    &attribute.attr == "path" && matches!(last_name(owner), Some("sys" | "_sys" | "__import__"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::format::path_line::{OwnFolder, PathLine, Spellings};
    use crate::syntax::{Dialect, Outline, read_tree};

    /// The folder that the last statement adds, and whether it is sure to.
    fn read(text: &str, is_notebook: bool) -> Option<(PathBuf, bool)> {
        let mut reader = PathReader::new(Path::new("/p/a/b/run.py"), is_notebook);
        let mut change = None;
        let read_all = |body: &[Stmt]| {
            for statement in body {
                reader.read_assignment(text, statement, true);
                change = reader.read_change(text, statement);
            }
        };
        read_tree(&Outline::new(text, Dialect::Python).unwrap(), read_all).unwrap();
        change.and_then(|change| Some((change.folder?, change.is_sure)))
    }

    #[test]
    fn each_spelling_of_a_path_line_is_read_back() {
        let usual = Spellings { sys: "sys", path: "Path", str: "str" };
        let long = "long/".repeat(20) + "end";
        for own in [OwnFolder::OfFile, OwnFolder::Working, OwnFolder::OfFileOrWorking] {
            for (height, below, goes_last) in [(0, "src", true), (1, "", false), (2, &long, false)]
            {
                let line = PathLine { height, below: below.into(), goes_last };
                let folder = Path::new("/p/a/b").ancestors().nth(height).unwrap().join(below);
                for text in [
                    line.block(own, &usual, false, "", "    ").join("\n"),
                    line.one_line(own, false),
                ] {
                    let is_notebook = own != OwnFolder::OfFile;
                    assert_eq!(read(&text, is_notebook), Some((folder.clone(), true)), "{text}");
                }
            }
        }
    }

    #[test]
    fn a_line_that_depends_on_the_start_is_not_sure() {
        for (text, is_sure) in [
            ("sys.path.append('..')", false),
            ("sys.path.append(os.path.join(os.path.dirname(__file__), os.pardir))", false),
            ("here = dirname(realpath(__file__))\nsys.path.insert(0, here + '/..')", true),
        ] {
            assert_eq!(read(text, false), Some(("/p/a".into(), is_sure)), "{text}");
        }
        assert_eq!(read("sys.path.append(os.environ['A'])", false), None);
    }
}
