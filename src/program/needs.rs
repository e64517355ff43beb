//! What one file needs besides its loads: its ordinary imports, the folders that it puts on
//! `sys.path`, and the data that it names. No other file is read for this, so a copy takes time only
//! for what it ships.

use std::path::Path;

use rustpython_parser::ast::{Ranged, Stmt};

use super::code::{PathChange, PathReader, Reader, f_string_parts, of_expression};
use crate::source::decode::{Document, Format, Unit};
use crate::source::find::{Block, Guard, OrdinaryImport, Scanned, Timing, walk};
use crate::syntax::Outline;
use crate::syntax::walk::{each_expression, string_value};
use crate::text::{Place, PlaceFinder};

#[derive(Default)]
pub struct FileNeeds {
    /// One for each imported name, in the order of the text. `import_module("a")` counts too.
    pub imports: Vec<NeededImport>,
    /// Each change of `sys.path` whose folder is known, with the number of its cell.
    pub path_changes: Vec<(usize, PathChange)>,
    /// Its strings and the text in its f-strings, if it uses `__file__`. Generated code does not
    /// count, and neither does a change of `sys.path`.
    pub literals: Vec<String>,
    uses_file: bool,
}

pub struct NeededImport {
    pub import: OrdinaryImport,
    /// Where its statement stands.
    pub place: Place,
    /// A `try` or a `suppress` catches its `ImportError`.
    pub is_optional: bool,
    /// It stands under `if TYPE_CHECKING:`.
    pub is_for_checkers: bool,
    /// Its line has a skip comment.
    pub is_skipped: bool,
    /// How many of the file's path changes may have run before it. In a function, that is all.
    pub changes_before: usize,
}

impl FileNeeds {
    /// `file` is where the `bytes` lie. A text that is no valid Python needs nothing.
    pub fn read(file: &Path, bytes: &[u8], format: Format) -> Self {
        let mut needs = Self::default();
        let Ok(document) = Document::decode(bytes, format, "") else { return needs };
        let may_use_file = document.units.iter().any(|unit| unit.text.contains("__file__"));
        let mut paths = PathReader::new(file);
        for (cell, unit) in document.units.iter().enumerate() {
            needs.read_cell(cell, unit, &mut paths, may_use_file);
        }
        if !needs.uses_file {
            needs.literals.clear();
        }
        needs
    }

    fn read_cell(&mut self, cell: usize, unit: &Unit, paths: &mut PathReader, may_use_file: bool) {
        let text = &*unit.text;
        let Ok(Scanned { found, .. }) = Scanned::of(unit) else { return };
        let Ok(outline) = Outline::new(text, unit.dialect()) else { return };
        let wanted = Reader::wanted_lines(&outline);
        let (mut places, mut change_end) = (PlaceFinder::new(text), 0);
        let read = |statement: &Stmt, block: Block| {
            let span = usize::from(statement.start())..usize::from(statement.end());
            if span.start < change_end || !found.asked_at(span.start).is_empty() {
                return;
            }
            if let Some(change) = PathChange::read(paths, text, statement) {
                change_end = span.end;
                return self.path_changes.extend(change.folder.is_some().then_some((cell, change)));
            }
            paths.read_assignment(text, statement);
            let mut imports =
                Vec::from_iter(OrdinaryImport::all_in(statement).into_iter().map(|it| it.0));
            each_expression(statement, |expression| {
                // `sys.modules["a"]` imports nothing.
                if expression.is_call_expr() {
                    imports.extend(of_expression(text, expression));
                }
                if may_use_file {
                    self.uses_file |=
                        expression.as_name_expr().is_some_and(|it| &it.id == "__file__");
                    self.literals.extend(string_value(text, expression));
                    self.literals
                        .extend(f_string_parts(text, expression).into_iter().map(Into::into));
                }
            });
            for import in imports {
                self.imports.push(NeededImport {
                    import,
                    place: unit.locate(places.of(span.clone())),
                    is_optional: block.guard != Guard::None,
                    is_for_checkers: block.timing == Timing::Never,
                    is_skipped: OrdinaryImport::is_skipped(&outline, span.start),
                    changes_before: if block.is_global() {
                        self.path_changes.len()
                    } else {
                        usize::MAX
                    },
                });
            }
        };
        _ = walk(&outline, &found, (!may_use_file).then_some(&wanted), read);
    }
}

#[test]
fn literals_count_only_beside_a_use_of_the_files_path() {
    let read = |text: &str| FileNeeds::read("/p/run.py".as_ref(), text.as_bytes(), Format::Script);
    assert_eq!(read("def f(): open(here / 'a.json')\nhere = __file__").literals, ["a.json"]);
    assert_eq!(read("open(f'{__file__}/../a.json')").literals, ["", "/../a.json"]);
    assert!(read("open('a.json')  # __file__").literals.is_empty());
    assert!(read("sys.path.append(join(dirname(__file__), 'lib'))\n'a'").literals.is_empty());
}
