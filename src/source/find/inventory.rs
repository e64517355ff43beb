//! The inventory of a text: each statement that concerns foofreeze, found without a full parse.

use std::ops::Range;
use std::sync::LazyLock;

use memchr::memmem::Finder;

use super::skip::has_skip_comment;
use super::statements::{AskedName, Bare, Fetch, HookImport, LoadStatement, Site};
use super::{imports, loader_uses, mentions, twins, uses};
use crate::format::{HOOK, Home, Loader, PREFIX, Part, call, one_line, twin};
use crate::migrate::{self, Outdated};
use crate::report::{Code, Problem};
use crate::syntax::{Dialect, Outline, Statements, Token, Tokens};

/// Each imported name costs about a kilobyte until its file is written.
const MAX_NAMES: usize = 100_000;

/// An error if a file has more imported names and loads than a run has memory for.
pub fn check_name_count(names: usize) -> Result<(), Problem> {
    if names <= MAX_NAMES {
        return Ok(());
    }
    let message = format!("the file has more than {MAX_NAMES} FooFinder imports");
    Err(Problem::new(Code::TooLarge, message)
        .help("split the file, or leave it out with --exclude"))
}

#[derive(Default)]
pub struct Inventory {
    /// How many names the FooFinder imports and the loads ask for. `import FooFinder` counts as one.
    pub name_count: usize,
    pub imports: Vec<HookImport>,
    pub loads: Vec<LoadStatement>,
    pub bare: Vec<Bare>,
    pub loader: Loader,
    pub fetches: Vec<Fetch>,
    pub outdated: Outdated,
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
    pub skipped_imports: Vec<HookImport>,
    /// Each `import FooFinder` that a skip comment keeps.
    pub(super) skipped_bare: Vec<Bare>,
    /// A skip comment leaves a use of the hook in place.
    pub skips: bool,
    /// The hook's name stands in code that is none of the above; perhaps a mistyped import.
    stray: bool,
}

impl Inventory {
    /// What a text holds, and its outline. That is whole if the text [`Self::must_parse`].
    /// Otherwise it stops after the last mention, which in a frozen file comes early.
    pub fn in_text(text: &str, dialect: Dialect) -> Result<(Outline<'_>, Self), Problem> {
        static WORDS: LazyLock<[Finder; 2]> =
            LazyLock::new(|| [Loader::MARK, HOOK].map(Finder::new));
        static CONFLICT: LazyLock<Finder> = LazyLock::new(|| Finder::new(">>>>>>>"));
        let last_mentions = WORDS.iter().filter_map(|word| word.find_iter(text.as_bytes()).last());
        let last = last_mentions.max().unwrap_or(0);
        // The outline refuses a merge conflict, wherever in an importer that is.
        let last = if CONFLICT.find(text.as_bytes()).is_some() { text.len() } else { last };
        let start = Outline::up_to(text, dialect, last)?;
        let found = Self::in_outline(&start)?;
        let lacks_rest = found.must_parse() && start.text.len() < text.len();
        Ok((if lacks_rest { Outline::new(text, dialect)? } else { start }, found))
    }

    fn in_outline(outline: &Outline) -> Result<Self, Problem> {
        let marked = outline.lines_with(Loader::MARK);
        let (old_code, outdated) = migrate::find(outline, &marked)?;
        let loader = Loader::find(outline, &marked, old_code)?;
        let mut found = Self { loader, outdated, ..Self::default() };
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
                twins::attach(&mut found.loads, outline, &block);
            }
        }
        Ok(found)
    }

    /// The names that the text asks for: those of imports first, and then those of loads.
    pub fn asked(&self) -> impl Iterator<Item = AskedName<'_>> {
        let imports = self.imports.iter().flat_map(|import| import.asked(false));
        let skipped = self.skipped_imports.iter().flat_map(|import| import.asked(true));
        imports.chain(skipped).chain(self.loads.iter().map(LoadStatement::asked))
    }

    /// Those of the statement at an offset. Most statements have none.
    pub fn asked_at(&self, offset: usize) -> Vec<AskedName<'_>> {
        let mut asked = Vec::new();
        for (imports, is_skipped) in [(&self.imports, false), (&self.skipped_imports, true)] {
            if let Some(import) = holding(imports, offset, |it| &it.site) {
                asked.extend(import.asked(is_skipped));
            }
        }
        asked.extend(holding(&self.loads, offset, |it| &it.site).map(LoadStatement::asked));
        asked
    }

    /// Whether an offset lies in a FooFinder import, a load or the loader.
    pub fn covers(&self, offset: usize) -> bool {
        let is_in = |imports| holding::<HookImport>(imports, offset, |it| &it.site).is_some();
        self.loader.covers(offset)
            || is_in(&self.imports)
            || is_in(&self.skipped_imports)
            || holding(&self.loads, offset, |it| &it.site).is_some()
    }

    /// Whether the statement that starts at an offset is a part of the loader, or a fetch of it.
    pub fn is_loader_code(&self, offset: usize) -> bool {
        let start = |fetch: &Fetch| fetch.site.range.start;
        self.loader.covers(offset) || self.fetches.binary_search_by_key(&offset, start).is_ok()
    }

    /// The shared loaders that the text fetches.
    pub fn homes(&self, outline: &Outline) -> Vec<Home> {
        let others = self.outdated.home.iter().chain(self.fetches.iter().map(|fetch| &fetch.home));
        self.loader
            .form(outline)
            .and_then(|form| form.home)
            .into_iter()
            .chain(others.cloned())
            .collect()
    }

    /// Whether the text has generated code of an older format.
    pub fn is_outdated(&self) -> bool {
        self.outdated.has_one_line_fetch || self.loader.parts().any(|part| part == Part::Outdated)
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
            check_name_count(self.name_count)?;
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
            let read = imports::read(outline, tokens, site)?;
            self.name_count += match &read {
                imports::Read::From(import) => import.names.len(),
                imports::Read::Bare(_) | imports::Read::Unsupported(_) => 1,
                imports::Read::Other => 0,
            };
            match read {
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
        let old_home = migrate::one_line_home(tokens);
        self.outdated.has_one_line_fetch |= old_home.is_some();
        if let Some(home) = old_home.or_else(|| one_line::read(tokens)) {
            self.fetches.push(Fetch { site, home });
            return Ok(());
        }
        self.stray |= names_hook;
        self.skips |= mentions::executes_import(tokens);
        match uses::dynamic_import(outline, tokens) {
            None if !skipped => self.mentions.extend(mentions::in_strings(tokens)),
            dynamic_import => self.refuse(dynamic_import, skipped),
        }
        match call::read(tokens, migrate::callee) {
            Ok(Some(call)) => {
                self.name_count += 1;
                self.loads.push(LoadStatement::new(call, site, skipped));
            }
            Ok(None) => self.loader_uses.extend(loader_uses::in_statement(tokens)),
            Err(problem) => self.unreadable.push(problem),
        }
        Ok(())
    }

    fn refuse(&mut self, problem: Option<Problem>, skipped: bool) {
        match problem {
            Some(_) if skipped => self.skips = true,
            _ => self.unsupported.extend(problem),
        }
    }
}

/// The statement whose site holds an offset. `statements` are in the order of the text.
fn holding<T>(statements: &[T], offset: usize, site: impl Fn(&T) -> &Site) -> Option<&T> {
    let next = statements.get(statements.partition_point(|it| site(it).range.end <= offset))?;
    site(next).range.contains(&offset).then_some(next)
}
