//! What must hold for any bytes at all. The targets in `fuzz/` call this, and so does a test that
//! replays the inputs in `tests/fixtures/fuzzed`.

use std::path::Path;
use std::sync::Arc;

use crate::plain::Decisions;
use crate::program::ProgramFile;
use crate::project::Project;
use crate::project::settings::{Direction, LoaderForm, Settings};
use crate::project::tree::{Disk, Tree};
use crate::resolve::{Importer, Resolver};
use crate::rewrite::{Context, Origin, SourceFile, Transformed, transform};
use crate::shared_loader::LoaderPlaces;
use crate::source::decode::{Document, Format};
use crate::source::find::Bindings;
use crate::syntax::{self, Outline};

/// Each mix of the inline loader, `--typed` and `--plain`. An input's length chooses one.
const FORMS: usize = 8;

pub fn script(bytes: &[u8]) {
    // This reads any file that an import names, whether or not it parses.
    Bindings::of([(&*String::from_utf8_lossy(bytes), syntax::Dialect::Python)], "a", true);
    exercise(bytes, Format::Script, bytes.len() % FORMS);
}

pub fn notebook(bytes: &[u8]) {
    exercise(bytes, Format::Notebook, bytes.len() % FORMS);
}

fn settings_of(form: usize) -> Settings {
    let has_bit = |bit: usize| form & bit != 0;
    Settings {
        loader: has_bit(1).then_some(LoaderForm::Inline),
        typed: has_bit(2),
        plain: has_bit(4),
        ..Settings::default()
    }
}

/// Nothing panics. What is written parses, needs no second run, and can be reverted.
fn exercise(bytes: &[u8], format: Format, form: usize) {
    let top = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/formats/1/frozen");
    let tree = Tree::new(Arc::new(Disk));
    let settings = Settings {
        allow_missing: true,
        no_ignore: true,
        root: Some(top.clone()),
        ..settings_of(form)
    };
    let project = Project::new(&tree, &top, &settings).expect("the settings are sound");
    let (resolver, folder) = (Resolver::new(&tree, &project, &settings), tree.folder(&top));
    let importer = Importer { folder: &folder, base: &top, searches_down: true, links: &[] };
    let source = SourceFile {
        file: "fuzzed".into(),
        path: &top.join("fuzzed.py"),
        format,
        importer,
        origin: Origin::File,
    };
    let places = LoaderPlaces::new(resolver.layout.clone());
    let rewrite = |bytes: &[u8], direction| {
        let file =
            ProgramFile { piped: Some(bytes), ..ProgramFile::in_run(source.path.into(), format) };
        let plain = if settings.plain {
            Decisions::new(&resolver, vec![file])
        } else {
            Decisions::default()
        };
        transform(
            bytes,
            &source,
            Context { direction, resolver: &resolver, places: &places, plain: &plain },
        )
    };
    for direction in [Direction::Freeze, Direction::Revert] {
        let Transformed { new, outcome } = rewrite(bytes, direction);
        let mut messages = outcome.report.diagnostics.iter().map(|found| &found.problem.message);
        let is_last_resort = |text: &&String| {
            text.starts_with("the rewritten code") || text.starts_with("two rewrites")
        };
        assert_eq!(messages.find(is_last_resort), None);
        let Some(new) = new else { continue };
        let shown = String::from_utf8_lossy(&new);
        let (old, document) = (
            Document::decode(bytes, format, "").expect("it was read"),
            Document::decode(&new, format, "").expect("the output decodes"),
        );
        for unit in
            document.units.iter().filter(|unit| old.units.iter().all(|old| old.text != unit.text))
        {
            let parsed = Outline::new(&unit.text, unit.dialect())
                .and_then(|outline| syntax::check(&outline));
            assert_eq!(parsed, Ok(()), "{shown}");
        }
        let again = rewrite(&new, direction);
        let report = again.outcome.report;
        assert!(again.new.is_none() && !report.has_errors(), "{:?}\n{shown}", report.diagnostics);
        rewrite(&new, Direction::Revert);
    }
}

#[test]
fn past_findings_stay_mended() {
    let findings =
        std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/fuzzed"))
            .unwrap();
    for file in findings.map(|entry| entry.unwrap().path()) {
        println!("{file:?}");
        let (bytes, format) = (std::fs::read(&file).unwrap(), Format::of(&file).unwrap());
        if format == Format::Script {
            script(&bytes);
        }
        for form in 0..FORMS {
            exercise(&bytes, format, form);
        }
    }
}
