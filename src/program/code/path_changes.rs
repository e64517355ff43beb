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
    /// The folder that it seems to add. The working folder is taken to be the file's own.
    pub folder: Option<PathBuf>,
    pub order: PathOrder,
    pub kind: ChangeKind,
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

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum ChangeKind {
    /// A path line at the top level, in a spelling of any release.
    PathLine,
    /// It adds a string that is made from `__file__` with no variable, at the top level.
    FromFile,
    /// It adds something else, or stands in a block.
    Addition,
    /// It may also take folders away, as `sys.path.pop()` does.
    Other,
}

impl PathChange {
    /// Whether it has run by the time that the statement `at` a position does.
    pub fn precedes(&self, at: Position) -> bool {
        self.done_at.is_some_and(|done_at| done_at <= at)
    }
}

struct Location {
    path: PathBuf,
    start: Start,
}

/// What the expression of a path starts from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Start {
    /// `Path(__file__).resolve()`, or a notebook's `Path.cwd()`.
    AsPathLine,
    File,
    /// A variable or the working folder, so the path is only a guess.
    Other,
}

/// Works out the paths that one file spells with `__file__`, `os.path` and `pathlib`.
pub(super) struct PathReader<'a> {
    file: &'a Path,
    /// The file is a notebook, whose searches start from the working folder.
    pub is_notebook: bool,
    variables: FxHashMap<String, PathBuf>,
}

impl<'a> PathReader<'a> {
    pub fn new(file: &'a Path, is_notebook: bool) -> Self {
        Self { file, is_notebook, variables: FxHashMap::default() }
    }

    /// Remembers the path of `ROOT = Path(__file__).parent` and the like.
    pub fn read_assignment(&mut self, text: &str, statement: &Stmt) {
        let value = statement.as_assign_stmt().and_then(|it| self.location(text, &it.value, 0));
        each_target(statement, &mut |target| match (target, &value) {
            (Expr::Name(name), Some(it)) => {
                self.variables.insert(name.id.to_string(), it.path.clone());
            }
            (Expr::Name(name), None) => _ = self.variables.remove(name.id.as_str()),
            _ => {}
        });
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
            // `first = sys.path.pop(0)`
            Stmt::Assign(it) if it.targets.iter().all(Expr::is_name_expr) => {
                order_and_folder(text, it.value.as_call_expr()?)?
            }
            _ => (order_of_assignment(statement)?, None),
        };
        let Some(argument) = argument else {
            return Some(PathChange {
                folder: None,
                order,
                kind: ChangeKind::Other,
                done_at: None,
            });
        };
        let location = self.location(text, argument, 0);
        let kind = match location.as_ref().map(|location| location.start) {
            // Python passes over a `Path` on `sys.path`.
            _ if !is_string(argument) => ChangeKind::Addition,
            Some(Start::AsPathLine) if order != PathOrder::First => ChangeKind::PathLine,
            Some(Start::AsPathLine | Start::File) => ChangeKind::FromFile,
            Some(Start::Other) | None => ChangeKind::Addition,
        };
        Some(PathChange { folder: location.map(|it| it.path), order, kind, done_at: None })
    }

    fn location(&self, text: &str, expression: &Expr, depth: usize) -> Option<Location> {
        if depth > MAX_DEPTH {
            return None;
        }
        let inner = |expression: &Expr| self.location(text, expression, depth + 1);
        if let Some(relative) = literal_path(text, expression) {
            return self.working_folder(Start::Other).follow(&relative);
        }
        match expression {
            Expr::Name(name) if &name.id == "__file__" => Some(self.own_file()),
            Expr::Name(name) => {
                let path = self.variables.get(name.id.as_str())?.clone();
                Some(Location { path, start: Start::Other })
            }
            Expr::Attribute(it) if &it.attr == "parent" => inner(&it.value)?.up(1),
            Expr::Subscript(it) if last_name(&it.value) == Some("parents") => {
                let index: u8 = source_of(text, &*it.slice).parse().ok()?;
                inner(&it.value.as_attribute_expr()?.value)?.up(usize::from(index) + 1)
            }
            Expr::BinOp(it) if it.op == Operator::Div => {
                inner(&it.left)?.follow(&literal_path(text, &it.right)?)
            }
            Expr::BinOp(it) if it.op == Operator::Add => {
                inner(&it.left)?.follow(literal_path(text, &it.right)?.strip_prefix('/')?)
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
        match (last_name(&call.func)?, &call.args[..]) {
            ("cwd", []) if self.is_notebook => Some(self.working_folder(Start::AsPathLine)),
            ("cwd" | "getcwd", []) => Some(self.working_folder(Start::Other)),
            ("resolve", []) => match owner()? {
                Location { path, start: Start::File } if path == self.file => {
                    Some(Location { path, start: Start::AsPathLine })
                }
                other => Some(other),
            },
            ("absolute" | "as_posix", []) => owner(),
            ("dirname", [path]) => inner(path)?.up(1),
            ("str" | "fspath" | "abspath" | "normpath" | "realpath", [path]) => inner(path),
            ("join" | "Path" | "_Path", [start, steps @ ..]) => steps
                .iter()
                .try_fold(inner(start)?, |at, next| at.follow(&literal_path(text, next)?)),
            // `globals().get("__file__", "notebook")`
            ("get", [key, _]) if string_value(text, key)? == "__file__" => Some(self.own_file()),
            _ => None,
        }
    }

    fn own_file(&self) -> Location {
        Location { path: self.file.into(), start: Start::File }
    }

    fn working_folder(&self, start: Start) -> Location {
        Location { path: self.file.parent().unwrap_or(self.file).into(), start }
    }
}

impl Location {
    fn up(self, height: usize) -> Option<Self> {
        Some(Self { path: self.path.ancestors().nth(height)?.into(), ..self })
    }

    /// An absolute path would hold on one machine only.
    fn follow(self, relative: &str) -> Option<Self> {
        let is_relative = !relative.starts_with(['/', '\\']) && !relative.contains(':');
        is_relative.then(|| Self { path: path::follow(&self.path, relative.as_bytes()), ..self })
    }
}

/// A string, or `os.pardir`.
fn literal_path(text: &str, expression: &Expr) -> Option<String> {
    match last_name(expression) {
        Some("pardir") => Some("..".into()),
        _ => string_value(text, expression),
    }
}

/// Whether the expression of a path gives a `str`, and not a `Path`.
fn is_string(expression: &Expr) -> bool {
    const MAKE_STRINGS: [&str; 8] =
        ["str", "fspath", "as_posix", "dirname", "join", "abspath", "normpath", "realpath"];
    match expression {
        Expr::Call(call) => last_name(&call.func).is_some_and(|it| MAKE_STRINGS.contains(&it)),
        Expr::BinOp(it) => it.op == Operator::Add,
        _ => false,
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
        ("copy" | "count" | "index", _) => return None,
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

    /// The folder that the last statement adds, and its kind.
    fn read(text: &str, is_notebook: bool) -> Option<(PathBuf, ChangeKind)> {
        let mut reader = PathReader::new(Path::new("/p/a/b/run.py"), is_notebook);
        let mut change = None;
        let read_all = |body: &[Stmt]| {
            for statement in body {
                reader.read_assignment(text, statement);
                change = reader.read_change(text, statement);
            }
        };
        read_tree(&Outline::new(text, Dialect::Python).unwrap(), read_all).unwrap();
        change.and_then(|change| Some((change.folder?, change.kind)))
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
                    let expected = Some((folder.clone(), ChangeKind::PathLine));
                    assert_eq!(read(&text, is_notebook), expected, "{text}");
                }
            }
        }
    }

    #[test]
    fn only_a_string_that_is_made_from_the_file_is_more_than_a_guess() {
        use ChangeKind::{Addition, FromFile, PathLine};
        for (text, kind) in [
            ("sys.path.insert(1, str(Path(__file__).resolve().parents[1]))", PathLine),
            ("sys.path.insert(0, str(Path(__file__).resolve().parents[1]))", FromFile),
            ("sys.path.append(os.path.join(os.path.dirname(__file__), os.pardir))", FromFile),
            ("sys.path.append(Path(__file__).resolve().parents[1])", Addition),
            ("sys.path.append(str(Path.cwd().parent))", Addition),
            ("sys.path.append('..')", Addition),
            ("here = dirname(realpath(__file__))\nsys.path.insert(0, here + '/..')", Addition),
        ] {
            assert_eq!(read(text, false), Some(("/p/a".into(), kind)), "{text}");
        }
        assert_eq!(read("sys.path.append(os.environ['A'])", false), None);
        assert_eq!(read("a = Path(__file__)\na /= 'b'\nsys.path.append(str(a))", false), None);
    }
}
