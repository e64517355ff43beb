//! The statements that change `sys.path`: path lines of earlier runs, and a file's own.

use std::ops::Range;
use std::path::PathBuf;

use rustpython_parser::ast::{CmpOp, Expr, ExprCall, Operator, Ranged, Stmt};

use super::paths::PathReader;
use crate::format::path_line::NOTEBOOK_VARIABLE;
use crate::syntax::each_target;
use crate::syntax::walk::{last_name, source_of};

pub struct PathChange {
    /// The folder that it seems to add.
    pub folder: Option<PathBuf>,
    pub order: PathOrder,
    pub kind: ChangeKind,
    /// The expressions that spell the folder: the argument, and the left side of a `not in` test.
    pub spans: Vec<Range<usize>>,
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
    /// A path line as foofreeze writes it. No other spelling is sure to give its folder: under
    /// `python ./run.py`, `dirname(dirname(__file__))` does not.
    PathLine,
    Addition,
    /// It may also take folders away, as `sys.path.pop()` does.
    Other,
}

impl PathChange {
    /// The change that a statement is, alone or under `if folder not in sys.path:`.
    pub fn read(paths: &PathReader, text: &str, statement: &Stmt) -> Option<Self> {
        if let Some(change) = Self::read_notebook_line(paths, text, statement) {
            return Some(change);
        }
        let Stmt::If(branch) = statement else { return Self::read_simple(paths, text, statement) };
        let (test, [inner], []) =
            (branch.test.as_compare_expr()?, &branch.body[..], &branch.orelse[..])
        else {
            return None;
        };
        if test.ops != [CmpOp::NotIn] || !is_sys_path(&test.comparators[0]) {
            return None;
        }
        let mut change = Self::read_simple(paths, text, inner)?;
        change.spans.insert(0, test.left.range().into());
        (paths.path(text, &test.left) == change.folder).then_some(change)
    }

    /// A notebook's line is a `try` block, which finds the folder and then adds it.
    fn read_notebook_line(paths: &PathReader, text: &str, statement: &Stmt) -> Option<Self> {
        let [Stmt::Assign(search), addition] = &statement.as_try_stmt()?.body[..] else {
            return None;
        };
        if last_name(&search.targets[0]) != Some(NOTEBOOK_VARIABLE) {
            return None;
        }
        Some(Self {
            folder: paths.path(text, &search.value),
            order: Self::read(paths, text, addition)?.order,
            kind: ChangeKind::PathLine,
            spans: vec![search.value.range().into()],
        })
    }

    fn read_simple(paths: &PathReader, text: &str, statement: &Stmt) -> Option<Self> {
        let (order, argument) = match statement {
            Stmt::Expr(it) => order_and_folder(text, it.value.as_call_expr()?)?,
            // `first = sys.path.pop(0)`
            Stmt::Assign(it) if it.targets.iter().all(Expr::is_name_expr) => {
                order_and_folder(text, it.value.as_call_expr()?)?
            }
            _ => (order_of_assignment(statement)?, None),
        };
        let kind = match argument {
            Some(it) if order != PathOrder::First && is_own_spelling(it) => ChangeKind::PathLine,
            Some(_) => ChangeKind::Addition,
            None => ChangeKind::Other,
        };
        let folder = argument.and_then(|argument| paths.path(text, argument));
        Some(Self {
            folder,
            order,
            kind,
            spans: Vec::from_iter(argument.map(|it| it.range().into())),
        })
    }
}

/// Whether an argument reads `str(Path(__file__).resolve().parent / "lib")`, with any number of steps.
fn is_own_spelling(argument: &Expr) -> bool {
    /// What a call of one of these functions takes as its only argument.
    fn argument_of<'e>(functions: [&str; 2], call: &'e Expr) -> Option<&'e Expr> {
        let call = call.as_call_expr()?;
        let [argument] = &call.args[..] else { return None };
        functions.contains(&last_name(&call.func)?).then_some(argument)
    }
    let Some(mut rest) = argument_of(["str", "fspath"], argument) else { return false };
    loop {
        rest = match rest {
            Expr::BinOp(it) if it.op == Operator::Div => &it.left,
            Expr::Attribute(it) if &it.attr == "parent" => &it.value,
            Expr::Call(it) => &it.func,
            Expr::Attribute(it) if &it.attr == "resolve" => {
                return argument_of(["Path", "_Path"], &it.value).and_then(last_name)
                    == Some("__file__");
            }
            _ => return false,
        }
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
pub(super) fn is_sys_path(expression: &Expr) -> bool {
    let Some(attribute) = expression.as_attribute_expr() else { return false };
    let owner = attribute.value.as_call_expr().map_or(&*attribute.value, |call| &call.func);
    &attribute.attr == "path" && matches!(last_name(owner), Some("sys" | "_sys" | "__import__"))
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;
    use crate::format::path_line::{Landmark, OwnFolder, PathLine, Spellings};
    use crate::syntax::{Dialect, Outline, read_tree};

    /// The folder that the last statement adds, and its kind.
    fn read(text: &str) -> Option<(PathBuf, ChangeKind)> {
        let (mut paths, mut change) = (PathReader::new(Path::new("/p/a/b/run.py")), None);
        let read_all = |body: &[Stmt]| {
            for statement in body {
                paths.read_assignment(text, statement);
                change = PathChange::read(&paths, text, statement);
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
                let landmark = Landmark { folder: "a".into(), file: "a/X.py".into() };
                let line = PathLine { height, below: below.into(), goes_last, landmark };
                let folder = Path::new("/p/a/b").ancestors().nth(height).unwrap().join(below);
                let text = line.block(own, &usual, false, "", "    ").join("\n");
                assert_eq!(read(&text), Some((folder.clone(), ChangeKind::PathLine)), "{text}");
                assert_eq!(read(&line.one_line(own, false)).unwrap().0, folder);
            }
        }
    }

    #[test]
    fn any_other_spelling_gives_a_folder_but_is_no_path_line() {
        for text in [
            "sys.path.insert(1, str(Path(__file__).resolve().parents[1]))",
            "sys.path.insert(0, str(Path(__file__).resolve().parent.parent))",
            "sys.path.append(os.path.join(os.path.dirname(__file__), os.pardir))",
            "sys.path.append(Path(__file__).resolve().parent.parent)",
            "sys.path.append(str(Path.cwd().parent))",
            "sys.path.append('..')",
            "here = dirname(realpath(__file__))\nsys.path.insert(0, here + '/..')",
            "here = dirname(__file__)\nsys.path.insert(0, f'{here}/..')",
        ] {
            assert_eq!(read(text), Some(("/p/a".into(), ChangeKind::Addition)), "{text}");
        }
        assert_eq!(read("sys.path.append(os.environ['A'])"), None);
        assert_eq!(read("a = Path(__file__)\na /= 'b'\nsys.path.append(str(a))"), None);
    }
}
