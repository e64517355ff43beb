//! The form of a text's fetch: inline or shared, and in a notebook its anchor.

use std::path::{Path, PathBuf};

use super::edits::Plan;
use super::input::{DecodedFile, Origin};
use crate::format::{Anchor, Form, Home};
use crate::project::settings::{LoaderForm, PYPROJECT};
use crate::project::tree::{COPY_MARKER, path};
use crate::report::Problem;
use crate::source::find::{Inventory, Scanned, Site};

impl DecodedFile<'_> {
    /// The form for the calls of a plan. If a shared loader would do harm, the form is inline, and a
    /// text that was not inline before gets a warning.
    pub(super) fn form(&self, scanned: &Scanned, plan: &Plan) -> (Form, Option<Problem>) {
        let needs = plan.needs(&scanned.outline, &scanned.found);
        let Some(first) = needs.first() else { return (Form::default(), None) };
        // The fetch must not fail where an optional target is not shipped.
        let required = needs.iter().filter(|need| !is_optional(scanned, &need.site));
        let ways = required.flat_map(|it| [&it.call.answer.reference_path, &it.call.answer.path]);
        let ways = Vec::from_iter(ways.filter(|way| !way.is_empty()).map(Vec::as_slice));
        let was_inline = scanned.found.loader.is_inline(&scanned.outline);
        let (home, harm) = match self.home(scanned, &ways, was_inline) {
            Ok(home) => (home, None),
            Err(harm) => (None, (!was_inline).then(|| harm.at(first.site.range.clone()))),
        };
        let anchor = self.document.is_notebook.then(|| self.anchor(scanned, &ways, home.as_ref()));
        (Form { home, anchor }, harm)
    }

    /// In a copy or a wheel every line of a script keeps its number, unless it holds the inline
    /// loader. The same goes for a file that comes from one.
    pub(super) fn keeps_lines(&self, found: &Inventory, plan: &Plan) -> bool {
        let needs_no_fetch = plan.calls().next().is_none();
        let is_shared = plan.form.home.is_some() && plan.form.anchor.is_none();
        (is_shared || needs_no_fetch)
            && (self.context.resolver.scope.is_shipped() || !found.fetches.is_empty())
    }

    /// `None` for an inline loader. `ways` lead to the files that the text cannot run without.
    fn home(
        &self,
        scanned: &Scanned,
        ways: &[&[u8]],
        was_inline: bool,
    ) -> Result<Option<Home>, Problem> {
        let is_inline = self.settings.loader.map_or(was_inline, |form| form == LoaderForm::Inline);
        if is_inline || self.source.origin == Origin::ZipMember {
            return Ok(None);
        }
        let (places, own) = (self.context.places, self.source.importer.folder);
        let targets = ways.iter().map(|way| path::follow(&own.path, way));
        let stored = || scanned.found.homes(&scanned.outline).pop();
        let home = places.home(&self.settings, own, targets, stored)?;
        // Nothing can be written beside piped text.
        let is_usable = self.source.origin != Origin::StandardInput
            || places.is_current(&path::follow(&own.path, &home.way_to_file()));
        Ok(is_usable.then_some(home))
    }

    fn anchor(&self, scanned: &Scanned, ways: &[&[u8]], home: Option<&Home>) -> Anchor {
        let (file, target) = (self.source.path, ways.first().copied().unwrap_or(b".").to_vec());
        let stem = file.with_extension("");
        let root = self.settings.top.as_deref().filter(|top| file.starts_with(top));
        if let Some(root) = root.filter(|root| self.is_recognisable(root)) {
            return Anchor { path: [b"/", &path::relative(&stem, root)[..]].concat(), target };
        }
        // A tree without its `.git`, as in a container, keeps what its checkout has written.
        let stored = scanned.found.loader.form(&scanned.outline).and_then(|form| form.anchor);
        let is_true =
            |it: &Anchor| stem.ends_with(path::follow(Path::new(""), &it.steps().join(&b'/')));
        if let Some(stored) = stored.filter(is_true) {
            return Anchor { target, ..stored };
        }
        let ways = ways.iter().copied().chain(home.map(|home| &home.way[..]));
        let top = root.map_or_else(|| highest_folder(self.source.importer.base, ways), Into::into);
        Anchor { path: path::relative(&stem, &top), target }
    }

    /// Whether the loader can tell at run time that a folder is the top of the project.
    fn is_recognisable(&self, top: &Path) -> bool {
        let tree = self.context.resolver.tree();
        let has_table =
            |bytes: Vec<u8>| String::from_utf8_lossy(&bytes).contains("[tool.foofreeze");
        let is_new_copy =
            self.context.resolver.scope.is_shipped() && self.settings.distribution.is_none();
        is_new_copy
            || [".git", ".hg", COPY_MARKER].iter().any(|name| tree.folder(top).get(name).is_some())
            || tree.read_source(&top.join(PYPROJECT)).is_ok_and(has_table)
    }
}

/// Whether the `ImportError` of a statement would be caught. Most texts need no parse for that.
fn is_optional(scanned: &Scanned, site: &Site) -> bool {
    let outline = &scanned.outline;
    let mut headers = std::iter::successors(Some(site.line), |&line| outline.parent(line));
    if !headers.any(|line| matches!(outline.first_word(line), "try" | "with")) {
        return false;
    }
    // The site of a load with a twin starts at its `if`.
    let asked = scanned.found.asked_at(site.range.end - 1);
    asked.first().is_some_and(|asked| scanned.scopes().is_guarded(asked.site))
}

/// The highest folder that any of some ways from `base` leads through.
fn highest_folder<'w>(base: &Path, ways: impl Iterator<Item = &'w [u8]>) -> PathBuf {
    let height = |way: &[u8]| way.split(|&byte| byte == b'/').take_while(|it| *it == b"..").count();
    base.ancestors().nth(ways.map(height).max().unwrap_or(0)).unwrap_or(base).into()
}

#[test]
fn without_a_root_an_anchor_starts_where_all_the_paths_meet() {
    let ways: [&[u8]; 3] = [b"lib/X.py", b"../../Y.py", b".."];
    assert_eq!(highest_folder(Path::new("/p/a/books"), ways.into_iter()), Path::new("/p"));
}
