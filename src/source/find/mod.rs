//! What a text holds: FooFinder imports, generated loads, a loader, and what cannot be frozen.

mod bindings;
mod files;
mod guards;
mod imports;
mod loader_uses;
mod mentions;
mod module_object;
mod twins;
mod type_uses;
mod uses;

use std::ops::Range;
use std::sync::LazyLock;

use memchr::memmem::Finder;

pub use bindings::{Bindings, Bound};
pub use files::{is_frozen_script, is_hook, is_marimo, needs, shared_homes};
pub use guards::is_guarded;
pub use loader_uses::keep_needed_flag_imports;
pub use module_object::settle_module_uses;
pub use twins::Twin;
pub use type_uses::TypeUses;

use crate::format::twin;
use crate::format::{Answer, HOOK, Home, Loader, PREFIX, Request, call, fetch};
use crate::report::{Code, Problem};
use crate::source::decode::{self, Unit};
use crate::syntax::{Dialect, Outline, Statements, Token, Tokens, comments};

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
pub struct Import {
    pub site: Site,
    pub names: Vec<Name>,
    /// `FooFinder.Ref` in the source.
    pub module_span: Range<usize>,
}

/// `X = _foofreeze.load(...)`
pub struct Load {
    pub site: Site,
    pub name: Name,
    pub answer: Answer,
    pub style: call::CallStyle,
    pub twin: Option<Twin>,
    /// It has a skip comment: it keeps its answer, and still needs the loader.
    pub pinned: bool,
}

impl Load {
    fn new(call: call::Call, site: Site, pinned: bool) -> Self {
        let call::Call { request, answer, style, variable, name_span, reference_span } = call;
        let name = Name { request, span: name_span, reference_span, bound: variable };
        Self { site, name, answer, style, twin: None, pinned }
    }
}

/// One name that a FooFinder import or a load asks for.
pub struct AskedName<'a> {
    pub site: &'a Site,
    pub name: &'a Name,
    /// The load that stands for it, if it is frozen already.
    pub load: Option<&'a Load>,
    /// A skip comment keeps the statement as it is.
    pub is_skipped: bool,
}

/// A shared loader that is fetched in one statement.
pub struct Fetch {
    pub site: Site,
    pub read: fetch::OneLine,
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

#[derive(Default)]
pub struct Inventory {
    pub imports: Vec<Import>,
    pub loads: Vec<Load>,
    pub bare: Vec<Bare>,
    pub loader: Loader,
    pub fetches: Vec<Fetch>,
    /// Uses of the hook that cannot be frozen.
    pub unsupported: Vec<Problem>,
    /// Generated code that cannot be read.
    pub unreadable: Vec<Problem>,
    /// The warnings for doctests and strings that name the hook.
    pub mentions: Vec<Problem>,
    /// Where the user's own code uses a name that a loader binds.
    pub loader_uses: Vec<Range<usize>>,
    /// The generated import of `TYPE_CHECKING`, if the user's own code has come to need it.
    pub adopted_flag_import: Option<Range<usize>>,
    /// Each `from FooFinder import ...` that a skip comment keeps.
    pub skipped_imports: Vec<Import>,
    /// Each `import FooFinder` that a skip comment keeps.
    skipped_bare: Vec<Bare>,
    /// A skip comment leaves a use of the hook in place.
    pub skips: bool,
    /// The hook's name stands in code that is none of the above; perhaps a mistyped import.
    stray: bool,
}

/// A script or a cell, and what it holds.
pub struct Scanned<'a> {
    pub text: &'a str,
    pub dialect: Dialect,
    /// It may stop early: see [`Inventory::in_text`].
    pub outline: Outline<'a>,
    pub found: Inventory,
}

impl<'a> Scanned<'a> {
    pub fn of(unit: &'a Unit) -> Result<Self, Problem> {
        Self::of_text(&unit.text, unit.dialect())
    }

    fn of_text(text: &'a str, dialect: Dialect) -> Result<Self, Problem> {
        // Only IPython can read `pip install FooFinder`, and no import is mistyped there.
        let is_idle =
            dialect == Dialect::IPython && !(decode::mentions(text.as_bytes()) && may_import(text));
        let (outline, found) = Inventory::in_text(if is_idle { "" } else { text }, dialect)?;
        Ok(Self { text, dialect, outline, found })
    }

    /// What stands in for a unit that cannot be read.
    pub fn nothing() -> Self {
        Self {
            text: "",
            dialect: Dialect::Python,
            outline: Outline::default(),
            found: Inventory::default(),
        }
    }
}

fn may_import(text: &str) -> bool {
    ["import", "modules", PREFIX].iter().any(|word| text.contains(word))
}

impl Inventory {
    /// What a text holds, and its outline. That is whole if the text [`Self::must_parse`].
    /// Otherwise it stops after the last mention, which in a frozen file comes early.
    pub fn in_text(text: &str, dialect: Dialect) -> Result<(Outline<'_>, Self), Problem> {
        static WORDS: LazyLock<[Finder; 2]> =
            LazyLock::new(|| [Loader::MARK, HOOK].map(Finder::new));
        let last_mentions = WORDS.iter().filter_map(|word| word.find_iter(text.as_bytes()).last());
        let last = last_mentions.max().unwrap_or(0);
        let start = Outline::through(text, dialect, last, &Loader::LONG_STATEMENTS)?;
        let found = Self::in_outline(&start)?;
        let lacks_rest = found.must_parse() && start.text.len() < text.len();
        Ok((if lacks_rest { Outline::new(text, dialect)? } else { start }, found))
    }

    fn in_outline(outline: &Outline) -> Result<Self, Problem> {
        let marked = outline.lines_with(Loader::MARK);
        let mut found = Self { loader: Loader::among(outline, &marked)?, ..Self::default() };
        let mut lines = [&marked[..], &outline.lines_with(HOOK)].concat();
        lines.retain(|&line| {
            !found.loader.covers(outline.lines[line].code())
                && [PREFIX, HOOK].iter().any(|word| outline.code(line).contains(word))
        });
        lines.sort_unstable();
        lines.dedup();
        for line in lines {
            found.read_line(outline, line)?;
        }
        for line in marked.into_iter().filter(|&line| outline.code(line).contains(twin::MARK)) {
            if let Some(block) = twin::read(outline, line)? {
                found.attach_twins(outline, &block);
            }
        }
        Ok(found)
    }

    /// The names that the statement at an offset asks for. Most statements have none.
    pub fn asked_at(&self, offset: usize) -> Vec<AskedName<'_>> {
        let mut asked = Vec::new();
        for (imports, is_skipped) in [(&self.imports, false), (&self.skipped_imports, true)] {
            if let Some(Import { site, names, .. }) = holding(imports, offset, |it| &it.site) {
                let names = names.iter();
                asked.extend(names.map(|name| AskedName { site, name, load: None, is_skipped }));
            }
        }
        if let Some(load) = holding(&self.loads, offset, |it| &it.site) {
            let Load { site, name, pinned, .. } = load;
            asked.push(AskedName { site, name, load: Some(load), is_skipped: *pinned });
        }
        asked
    }

    /// Whether the statement that starts at an offset is a part of the loader, or a fetch of it.
    pub fn is_loader_code(&self, offset: usize) -> bool {
        let start = |fetch: &Fetch| fetch.site.range.start;
        self.loader.covers(offset) || self.fetches.binary_search_by_key(&offset, start).is_ok()
    }

    /// The shared loaders that the text fetches.
    pub fn homes(&self) -> impl Iterator<Item = &Home> {
        self.loader.home().into_iter().chain(self.fetches.iter().map(|fetch| &fetch.read.home))
    }

    /// Whether the text cannot run without the hook, skip comments aside.
    pub fn needs_hook(&self) -> bool {
        !(self.imports.is_empty() && self.bare.is_empty() && self.unsupported.is_empty())
    }

    /// Whether freezing must check the syntax even if it finds nothing to edit.
    pub fn must_parse(&self) -> bool {
        self.needs_hook() || self.stray
    }

    fn read_line(&mut self, outline: &Outline, line: usize) -> Result<(), Problem> {
        let skipped = has_skip_comment(outline, line);
        if outline.lines[line].magic {
            self.refuse(uses::in_magic(outline, line), skipped);
            return Ok(());
        }
        let tokens = Tokens::of_line(outline, line)?;
        let Statements { header, simple } = Statements::of(&tokens);
        let indent = &outline.text[outline.lines[line].start()..outline.lines[line].code()];
        for statement in [header].into_iter().chain(simple) {
            let (Some(first), Some(last)) = (statement.first(), statement.last()) else { continue };
            let alone = statement.len() == tokens.len() && !indent.contains('\\');
            let site = Site { line, range: first.range().start..last.range().end, alone };
            self.read_statement(outline, statement, site, skipped)?;
        }
        Ok(())
    }

    fn read_statement(
        &mut self,
        outline: &Outline,
        tokens: &[Token],
        site: Site,
        skipped: bool,
    ) -> Result<(), Problem> {
        let names_hook = tokens.iter().any(|token| token.is_name(HOOK));
        if names_hook && (tokens[0].is("from") || tokens[0].is("import")) {
            match imports::read(outline, tokens, site)? {
                imports::Read::Other => {}
                imports::Read::Unsupported(problem) => self.refuse(Some(problem), skipped),
                imports::Read::From(import) if skipped => {
                    self.skips = true;
                    self.skipped_imports.push(import);
                }
                imports::Read::From(import) => self.imports.push(import),
                imports::Read::Bare(bare) if skipped => {
                    self.skips = true;
                    self.skipped_bare.push(bare);
                }
                imports::Read::Bare(bare) => self.bare.push(bare),
            }
            return Ok(());
        }
        if let Some(read) = fetch::read_one_line(tokens) {
            self.fetches.push(Fetch { site, read });
            return Ok(());
        }
        self.stray |= names_hook;
        match uses::dynamic_import(outline, tokens) {
            None if !skipped => self.mentions.extend(mentions::in_strings(tokens)),
            dynamic_import => self.refuse(dynamic_import, skipped),
        }
        match call::read(tokens) {
            Ok(Some(call)) => self.loads.push(Load::new(call, site, skipped)),
            Ok(None) => self.loader_uses.extend(loader_uses::in_statement(tokens)),
            Err(problem) => self.unreadable.push(problem),
        }
        Ok(())
    }

    fn refuse(&mut self, problem: Option<Problem>, skipped: bool) {
        self.skips |= skipped && problem.is_some();
        self.unsupported.extend(problem.filter(|_| !skipped));
    }
}

/// The statement whose site holds an offset. `statements` are in the order of the text.
fn holding<T>(statements: &[T], offset: usize, site: impl Fn(&T) -> &Site) -> Option<&T> {
    let next = statements.get(statements.partition_point(|it| site(it).range.end <= offset))?;
    site(next).range.contains(&offset).then_some(next)
}

fn has_skip_comment(outline: &Outline, line: usize) -> bool {
    let line = &outline.lines[line];
    comments(outline.text, line.code()..line.end()).into_iter().any(|comment| {
        let mut remarks = outline.text[comment]
            .split('#')
            .filter_map(|remark| remark.trim_start().strip_prefix("foofreeze:"));
        remarks.any(|order| {
            order.split(|letter: char| !letter.is_alphanumeric()).find(|word| !word.is_empty())
                == Some("skip")
        })
    })
}

fn unsupported(span: Range<usize>, message: &str, way_out: &str) -> Problem {
    Problem::new(Code::Unsupported, message)
        .at(span)
        .help(format!("{way_out}, or keep the hook here with `# foofreeze: skip`"))
}
