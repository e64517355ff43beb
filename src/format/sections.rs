//! The optional sections of `python/loader.py`.
//!
//! A comment such as `# [archives]` gives a statement, with its block, to a section. It stands at
//! the end of the statement's first line, or on the line above. A comment such as
//! `# [without search] f(a)` gives the line that replaces the next one where that section is left out.
//! No mark is written to a user's file.

const SOURCE: &str = include_str!("python/loader.py");
/// As the marks and a loader's header spell them.
const NAMES: [&str; 4] = ["packages", "references", "archives", "search"];

/// The sections that an inline loader has.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub struct Sections {
    /// Makes a target a member of its package, and finds one that was imported through a link.
    pub packages: bool,
    pub references: bool,
    pub archives: bool,
    /// Looks for the target of a load that has no path.
    pub search: bool,
}

impl Sections {
    pub(super) fn named(names: &[&str]) -> Self {
        let [packages, references, archives, search] = NAMES.map(|name| names.contains(&name));
        Self { packages, references, archives, search }
    }

    /// The names of those that are there.
    pub(super) fn names(self) -> Vec<&'static str> {
        let are_there = [self.packages, self.references, self.archives, self.search];
        NAMES.into_iter().zip(are_there).filter(|(_, is_there)| *is_there).map(|it| it.0).collect()
    }
}

/// The loader's source with just the sections that are wanted.
pub(super) fn select(is_wanted: impl Fn(&str) -> bool) -> String {
    let indent = |line: &str| line.len() - line.trim_start().len();
    let (mut text, mut lines) = (String::new(), SOURCE.lines().peekable());
    // Empty lines go with the statement below them.
    let mut gap = String::new();
    while let Some(line) = lines.next() {
        if line.is_empty() {
            gap.push('\n');
            continue;
        }
        if let Some((section, other)) = replacement(line) {
            let next = lines.next().unwrap_or_default();
            let code =
                if is_wanted(section) { next } else { &[&line[..indent(line)], other].concat() };
            text.extend([&std::mem::take(&mut gap), code, "\n"]);
            continue;
        }
        let marked = line.strip_suffix(']').and_then(|line| line.rsplit_once("# ["));
        let (code, section) = match marked {
            Some((code, section)) if code.trim().is_empty() => {
                (lines.next().unwrap_or_default(), Some(section))
            }
            Some((code, section)) => (code.trim_end(), Some(section)),
            None => (line, None),
        };
        if section.is_none_or(&is_wanted) {
            text.extend([&gap, code, "\n"]);
        } else {
            while lines.next_if(|next| indent(next) > indent(code)).is_some() {}
        }
        gap.clear();
    }
    text
}

/// The section and the code of a `# [without section] code` line.
fn replacement(line: &str) -> Option<(&str, &str)> {
    line.trim_start().strip_prefix("# [without ")?.split_once("] ")
}

#[test]
fn a_section_goes_with_its_blocks_and_leaves_no_mark() {
    let (least, most) = (select(|_| false), select(|_| true));
    assert!(
        ["zipimport", "def member", "_package", "_search", "functools", "dotted", "root", "# ["]
            .iter()
            .all(|word| !least.contains(word))
    );
    assert!(least.ends_with("    return key\n") && !least.contains("\n\n\n\n"));
    assert!(most.contains("def unzip") && !most.contains("# ["));
}
