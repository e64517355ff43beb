//! A path line: the statement by which `--plain` puts an import folder on `sys.path`.
//!
//! ```python
//! sys.path.insert(1, str(Path(__file__).resolve().parents[1]))
//! ```
//!
//! Once written it is the user's code. It is read only so that no second one is added.

use rustpython_parser::ast::{Expr, Operator, Stmt};

use super::statement::{Brackets, StatementText};
use crate::syntax::literal;
use crate::syntax::walk::{last_name, source_of, string_value};

/// Stands for `__file__` in a notebook that is kept as a script. Where there is no `__file__`, any
/// relative name resolves to a file in the working folder.
const FILE_OR_WORKING_FOLDER: &str = r#"globals().get("__file__", "notebook")"#;

#[derive(Clone, PartialEq, Eq, Debug)]
pub struct PathLine {
    /// How many folders above the file's own the way turns.
    pub height: usize,
    /// The way down from there, such as `src`. It is often empty.
    pub below: Vec<u8>,
    /// The folder is appended, so that it hides no other module.
    pub goes_last: bool,
}

/// How a file finds its own folder.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Start {
    File,
    WorkingFolder,
    /// A notebook that is kept as a script runs both ways.
    FileOrWorkingFolder,
}

/// The expressions that stand for `sys`, `pathlib.Path` and `str` in one file.
pub struct Names {
    pub sys: &'static str,
    pub path: &'static str,
    pub str: &'static str,
}

impl Names {
    /// These need no import statement, so they add no line and touch no name.
    pub const WITHOUT_IMPORTS: Self = Self {
        sys: r#"__import__("sys")"#,
        path: r#"__import__("pathlib").Path"#,
        str: r#"__import__("os").fspath"#,
    };
}

impl PathLine {
    /// With `ascii`, the literals escape every other character.
    pub fn write(&self, start: Start, names: &Names, ascii: bool) -> StatementText {
        let Names { sys, path, str } = names;
        let (own, steps_up) = match start {
            Start::File => (format!("{path}(__file__).resolve()"), self.height + 1),
            Start::FileOrWorkingFolder => {
                (format!("{path}({FILE_OR_WORKING_FOLDER}).resolve()"), self.height + 1)
            }
            Start::WorkingFolder => (format!("{path}.cwd()"), self.height),
        };
        let mut folder = match steps_up {
            0 => own,
            1 => format!("{own}.parent"),
            _ => format!("{own}.parents[{}]", steps_up - 1),
        };
        if !self.below.is_empty() {
            folder = format!("{folder} / {}", literal::write(&self.below, ascii));
        }
        let folder = format!("{str}({folder})");
        // At index 1, a script's own folder still comes first.
        let (method, items) = match self.goes_last {
            true => ("append", vec![folder]),
            false => ("insert", vec!["1".into(), folder]),
        };
        StatementText { head: format!("{sys}.path.{method}"), items, brackets: Brackets::Always }
    }

    /// The path line that a statement of `text` is, in any layout.
    pub fn read(text: &str, statement: &Stmt) -> Option<Self> {
        let call = statement.as_expr_stmt()?.value.as_call_expr()?;
        let method = call.func.as_attribute_expr()?;
        let (goes_last, argument) = match (last_name(&method.value)?, &*method.attr, &call.args[..])
        {
            ("path", "insert", [_, argument]) => (false, argument),
            ("path", "append", [argument]) => (true, argument),
            _ => return None,
        };
        let [folder] = &argument.as_call_expr()?.args[..] else { return None };
        let (above, below) = match folder {
            Expr::BinOp(it) if it.op == Operator::Div => {
                (&*it.left, string_value(text, &it.right)?)
            }
            _ => (folder, String::new()),
        };
        let (own, steps_up) = match above {
            Expr::Attribute(it) if &it.attr == "parent" => (&*it.value, 1),
            Expr::Subscript(it) if last_name(&it.value) == Some("parents") => {
                let index: u8 = source_of(text, &*it.slice).parse().ok()?;
                (&*it.value.as_attribute_expr()?.value, usize::from(index) + 1)
            }
            _ => (above, 0),
        };
        let method = own.as_call_expr()?.func.as_attribute_expr()?;
        let height = match &*method.attr {
            "cwd" => steps_up,
            "resolve" if is_own_file(text, &method.value) => steps_up.checked_sub(1)?,
            _ => return None,
        };
        Some(Self { height, below: below.into_bytes(), goes_last })
    }
}

/// Whether an expression is `Path(__file__)`, or `Path` of [`FILE_OR_WORKING_FOLDER`].
fn is_own_file(text: &str, expression: &Expr) -> bool {
    match expression.as_call_expr().map(|call| &call.args[..]) {
        Some([Expr::Name(name)]) => &name.id == "__file__",
        Some([Expr::Call(get)]) => {
            get.args.first().and_then(|key| string_value(text, key)).as_deref() == Some("__file__")
        }
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::{Dialect, Outline, read_tree};

    fn read(text: &str) -> Option<PathLine> {
        let mut line = None;
        let outline = Outline::new(text, Dialect::Python).unwrap();
        read_tree(&outline, |body| line = PathLine::read(text, &body[0])).unwrap();
        line
    }

    #[test]
    fn each_spelling_is_read_back() {
        let usual = Names { sys: "sys", path: "Path", str: "str" };
        for start in [Start::File, Start::WorkingFolder, Start::FileOrWorkingFolder] {
            for (height, below, goes_last) in [(0, "src", true), (1, "", false), (3, "", true)] {
                let line = PathLine { height, below: below.into(), goes_last };
                for names in [&usual, &Names::WITHOUT_IMPORTS] {
                    let StatementText { head, items, .. } = line.write(start, names, false);
                    let text = format!("{head}(\n  {},\n)", items.join(", "));
                    assert_eq!(read(&text).as_ref(), Some(&line), "{text}");
                }
            }
        }
    }

    #[test]
    fn a_line_that_depends_on_the_start_is_none() {
        assert_eq!(read("sys.path.append('..')"), None);
        assert_eq!(read("sys.path.insert(1, str(Path('..').resolve().parent))"), None);
    }
}
