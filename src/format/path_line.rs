//! A path line: the statement by which `--plain` puts an import folder on `sys.path`.
//!
//! ```python
//! if str(Path(__file__).resolve().parent.parent) not in sys.path:
//!     sys.path.insert(1, str(Path(__file__).resolve().parent.parent))
//! ```
//!
//! A notebook may run in any folder of the project, so its line first looks for the target from the
//! working folder upward.
//!
//! Once written it is the user's code, which `plain` reads like any other change of `sys.path`.

use std::path::{Path, PathBuf};

use unicode_width::UnicodeWidthStr;

use super::statement::WIDTH;
use crate::syntax::literal;

/// Stands for `__file__` in a notebook that is kept as a script. Where there is no `__file__`, any
/// relative name resolves to a file in the working folder.
const FILE_OR_WORKING_FOLDER: &str = r#"globals().get("__file__", "notebook")"#;
/// In a notebook's line, the variable for the folder that it has found.
pub const NOTEBOOK_VARIABLE: &str = "_import_folder";
/// A longer path down gets one string for each folder, so that it can be broken into lines.
const MAX_PATH_LEN: usize = 60;

#[derive(Clone, PartialEq, Eq, Debug)]
pub struct PathLine {
    /// How many folders the path goes up from the file's own.
    pub height: usize,
    /// The path down from there, such as `src`. It is often empty.
    pub below: Vec<u8>,
    /// The folder is appended, so that it hides no other module.
    pub goes_last: bool,
    pub landmark: Landmark,
}

/// What a notebook's line looks for. Both paths start at the top of the project.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Landmark {
    pub folder: Vec<u8>,
    /// A target in that folder.
    pub file: Vec<u8>,
}

/// How a file finds its own folder.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OwnFolder {
    OfFile,
    Working,
    /// A notebook that is kept as a script runs both ways.
    OfFileOrWorking,
}

/// The expressions that stand for `sys`, `pathlib.Path` and `str` in one file.
pub struct Spellings {
    pub sys: &'static str,
    pub path: &'static str,
    pub str: &'static str,
}

impl Spellings {
    /// These need no import statement, so they add no line and touch no name.
    pub const WITHOUT_IMPORTS: Self = Self {
        sys: r#"__import__("sys")"#,
        path: r#"__import__("pathlib").Path"#,
        str: r#"__import__("os").fspath"#,
    };
}

impl PathLine {
    /// The folder that it adds in a file of the folder `own`.
    pub fn folder(&self, own: &Path) -> PathBuf {
        let turn = own.ancestors().nth(self.height).unwrap_or(own);
        turn.components()
            .chain(Path::new(&*String::from_utf8_lossy(&self.below)).components())
            .collect()
    }

    /// The statement without its `if`, for a file in which no line may move. With `ascii`, the
    /// literals escape every other character.
    pub fn one_line(&self, own: OwnFolder, ascii: bool) -> String {
        let spellings = &Spellings::WITHOUT_IMPORTS;
        let (method, index) = self.method();
        let mut folder = self.operands(own, spellings, ascii).join(" / ");
        if let Some(search) = self.search(own, spellings, ascii) {
            folder = format!("next(({}), {folder})", search.join(" "));
        }
        format!("{}.path.{method}({index}{}({folder}))", spellings.sys, spellings.str)
    }

    /// The lines of the statement as black breaks them, without their `indent`. `step` is one more
    /// level of indentation.
    pub fn block(
        &self,
        own: OwnFolder,
        spellings: &Spellings,
        ascii: bool,
        indent: &str,
        step: &str,
    ) -> Vec<String> {
        let operands = self.operands(own, spellings, ascii);
        let Some(search) = self.search(own, spellings, ascii) else {
            return self.addition(&operands, spellings, indent, step);
        };
        let line = |depth: usize, text: &str| step.repeat(depth) + text;
        let apart = search.iter().map(|clause| line(3, clause));
        let search = first_that_fits(
            indent,
            vec![
                vec![line(2, &format!("({}),", search.join(" ")))],
                vec![line(2, "("), line(3, &search.join(" ")), line(2, "),")],
                [line(2, "(")].into_iter().chain(apart).chain([line(2, "),")]).collect(),
            ],
        );
        let addition =
            self.addition(&[NOTEBOOK_VARIABLE.into()], spellings, &[indent, step].concat(), step);
        [
            vec![line(0, "try:"), line(1, &format!("{NOTEBOOK_VARIABLE} = next("))],
            search,
            vec![line(2, &(operands.join(" / ") + ",")), line(1, ")")],
            addition.iter().map(|it| line(1, it)).collect(),
            vec![line(0, "except OSError:"), line(1, "pass")],
        ]
        .concat()
    }

    /// For a notebook, the clauses of a generator of each folder that holds the target, nearest first.
    fn search(&self, own: OwnFolder, spellings: &Spellings, ascii: bool) -> Option<[String; 3]> {
        let path = spellings.path;
        let upward = match own {
            OwnFolder::OfFile => return None,
            OwnFolder::Working => format!("({path}.cwd(), *{path}.cwd().parents)"),
            OwnFolder::OfFileOrWorking => {
                format!("{path}({FILE_OR_WORKING_FOLDER}).resolve().parents")
            }
        };
        let below_top = |path: &[u8]| match path {
            [] => "top".into(),
            _ => format!("top / {}", literal::write(path, ascii)),
        };
        let Landmark { folder, file } = &self.landmark;
        Some([
            below_top(folder),
            format!("for top in {upward}"),
            format!("if ({}).exists()", below_top(file)),
        ])
    }

    /// The `if` statement that adds the folder whose expression has these `operands`.
    fn addition(
        &self,
        operands: &[String],
        spellings: &Spellings,
        indent: &str,
        step: &str,
    ) -> Vec<String> {
        let (Spellings { sys, str, .. }, (method, index)) = (spellings, self.method());
        let folder = format!("{str}({})", operands.join(" / "));
        let line = |depth: usize, text: &str| step.repeat(depth) + text;
        let first_that_fits = |layouts| first_that_fits(indent, layouts);
        // The folder's expression on lines of its own.
        let alone = |depth: usize, end: &str| {
            let (open, close) = (line(depth, &format!("{str}(")), line(depth, &format!("){end}")));
            let mut apart = vec![line(depth + 1, &operands[0])];
            apart.extend(operands[1..].iter().map(|it| line(depth + 1, &format!("/ {it}"))));
            first_that_fits(vec![
                vec![line(depth, &format!("{folder}{end}"))],
                vec![open.clone(), line(depth + 1, &operands.join(" / ")), close.clone()],
                [vec![open], apart, vec![close]].concat(),
            ])
        };

        let (test, open, close) =
            (format!("not in {sys}.path"), "if (".to_owned(), "):".to_owned());
        let condition = first_that_fits(vec![
            vec![format!("if {folder} {test}:")],
            vec![open.clone(), line(1, &format!("{folder} {test}")), close.clone()],
            [vec![open], alone(1, ""), vec![line(1, &test), close]].concat(),
        ]);
        let (open, close) = (line(1, &format!("{sys}.path.{method}(")), line(1, ")"));
        let index_alone = Vec::from_iter((!self.goes_last).then(|| line(2, index.trim_end())));
        let body = first_that_fits(vec![
            vec![format!("{open}{index}{folder})")],
            vec![open.clone(), line(2, &format!("{index}{folder}")), close.clone()],
            [vec![open], index_alone, alone(2, ","), vec![close]].concat(),
        ]);
        [condition, body].concat()
    }

    /// The list's method, and what comes before the folder among its arguments. At index 1, a
    /// script's own folder still comes first.
    fn method(&self) -> (&'static str, &'static str) {
        if self.goes_last { ("append", "") } else { ("insert", "1, ") }
    }

    /// The parts of the folder's expression, which `/` joins.
    fn operands(&self, own: OwnFolder, spellings: &Spellings, ascii: bool) -> Vec<String> {
        let path = spellings.path;
        let (start, steps_up) = match own {
            OwnFolder::OfFile => (format!("{path}(__file__).resolve()"), self.height + 1),
            OwnFolder::OfFileOrWorking => {
                (format!("{path}({FILE_OR_WORKING_FOLDER}).resolve()"), self.height + 1)
            }
            OwnFolder::Working => (format!("{path}.cwd()"), self.height),
        };
        // `.parents[n]` would raise where a deployed file has fewer folders above it.
        let mut operands = vec![start + &".parent".repeat(steps_up)];
        let parts = self.below.split(|&byte| byte == b'/' && self.below.len() > MAX_PATH_LEN);
        operands
            .extend(parts.filter(|part| !part.is_empty()).map(|part| literal::write(part, ascii)));
        operands
    }
}

/// The first layout whose lines all fit, or else the last.
fn first_that_fits(indent: &str, mut layouts: Vec<Vec<String>>) -> Vec<String> {
    let fits = |lines: &Vec<String>| lines.iter().all(|it| indent.len() + it.width() <= WIDTH);
    layouts.swap_remove(layouts.iter().position(fits).unwrap_or(layouts.len() - 1))
}

#[test]
fn a_long_path_down_is_broken_into_lines_that_fit() {
    let spellings = Spellings { sys: "sys", path: "Path", str: "str" };
    for count in 0..30 {
        let below = vec!["folder"; count].join("/").into();
        let landmark = Landmark { folder: Vec::new(), file: Vec::new() };
        let line = PathLine { height: 1, below, goes_last: false, landmark };
        let block = line.block(OwnFolder::OfFile, &spellings, false, "", "    ");
        assert!(block.iter().all(|line| line.len() <= WIDTH), "{block:#?}");
        assert_eq!(block.len() == 2, count <= 2, "{block:#?}");
    }
}
