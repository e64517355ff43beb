//! The statements that a run may rewrite: FooFinder imports, loads and fetches.

use std::ops::Range;

use crate::format::{Answer, Home, PlainImport, Request, call};
use crate::syntax::Outline;

/// Where a statement stands.
#[derive(Clone)]
pub struct Site {
    /// The index of its logical line.
    pub line: usize,
    pub range: Range<usize>,
    /// Nothing else is on that line, so the statement can become several lines.
    pub alone: bool,
}

/// One imported name.
#[derive(Clone)]
pub struct Name {
    pub request: Request,
    /// The name in the source, which diagnostics point at.
    pub span: Range<usize>,
    /// The reference in the source.
    pub reference_span: Range<usize>,
    /// The variable that it is assigned to. A linter may have dropped an unused one.
    pub bound: Option<Range<usize>>,
}

impl Name {
    /// The variable that the name is assigned to, as `text` spells it.
    pub fn variable<'a>(&'a self, text: &'a str) -> &'a str {
        self.bound.clone().map_or(&self.request.name, |bound| &text[bound])
    }
}

/// `from FooFinder import ...`
pub struct HookImport {
    pub site: Site,
    pub names: Vec<Name>,
    /// `FooFinder.Ref` in the source.
    pub module_span: Range<usize>,
}

impl HookImport {
    pub(super) fn asked(&self, is_skipped: bool) -> impl Iterator<Item = AskedName<'_>> {
        let site = &self.site;
        self.names.iter().map(move |name| AskedName { site, name, load: None, is_skipped })
    }
}

/// `X = _foofreeze.load(...)`
pub struct LoadStatement {
    pub site: Site,
    pub name: Name,
    pub answer: Answer,
    pub style: call::CallStyle,
    pub twin: Option<Twin>,
    /// It has a skip comment: it keeps its answer, and still needs the loader.
    pub pinned: bool,
}

impl LoadStatement {
    pub(super) fn new(call: call::Call, site: Site, pinned: bool) -> Self {
        let call::Call { request, answer, style, variable, name_span, reference_span } = call;
        let name = Name { request, span: name_span, reference_span, bound: variable };
        Self { site, name, answer, style, twin: None, pinned }
    }

    pub(super) fn asked(&self) -> AskedName<'_> {
        AskedName { site: &self.site, name: &self.name, load: Some(self), is_skipped: self.pinned }
    }

    /// The site of the call as it would be without its block. For the first load in a block that
    /// starts at the `if`, and for any other it starts with the line's indentation.
    pub fn whole_site(&self, outline: &Outline) -> Site {
        let Some(twin) = &self.twin else { return self.site.clone() };
        let start = match self.is_later_in_block() {
            true => outline.lines[self.site.line].start(),
            false => outline.lines[twin.line].code(),
        };
        Site { line: twin.line, range: start..self.site.range.end, alone: true }
    }

    /// Whether it follows another load in a block of twins.
    pub fn is_later_in_block(&self) -> bool {
        self.twin.as_ref().is_some_and(|twin| twin.loads.start != self.site.line)
    }
}

/// A load's part in the `if TYPE_CHECKING:` block that holds it.
pub struct Twin {
    /// The line of the `if`, and the lines of all the loads in the block.
    pub line: usize,
    pub loads: Range<usize>,
    /// A linter removes an import that is unused.
    pub import: Option<PlainImport>,
    /// The comments on that import's line.
    pub comment: String,
}

/// One name that a FooFinder import or a load asks for.
pub struct AskedName<'a> {
    pub site: &'a Site,
    pub name: &'a Name,
    /// The load that stands for it, if it is frozen already.
    pub load: Option<&'a LoadStatement>,
    /// A skip comment keeps the statement as it is.
    pub is_skipped: bool,
}

/// A shared loader that is fetched in one statement.
pub struct Fetch {
    pub site: Site,
    pub home: Home,
}

/// One item of a list that is separated by commas or semicolons.
pub struct ListItem {
    pub range: Range<usize>,
    pub is_hook: bool,
}

/// `import FooFinder`, perhaps among other modules.
pub struct Bare {
    pub site: Site,
    pub modules: Vec<ListItem>,
    /// The variables that the hook is assigned to.
    pub variables: Vec<String>,
}

impl Bare {
    /// Whether it imports nothing else, so that the whole statement is removed.
    pub fn imports_only_hook(&self) -> bool {
        self.modules.iter().all(|module| module.is_hook)
    }
}
