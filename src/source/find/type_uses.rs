//! Whether an imported name may be used as a type. mypy allows that of a variable only if it is
//! declared as `Any`. A false yes costs one needless annotation.

use std::cell::OnceCell;

use super::Site;
use crate::format::Loader;
use crate::syntax::{Dialect, Outline, Statements, Token, TokenKind, Tokens};

const TAKE_TYPES: [&str; 5] = ["cast", "TypeVar", "NewType", "NamedTuple", "__all__"];
const GENERIC_BUILTINS: [&str; 6] = ["list", "dict", "set", "frozenset", "tuple", "type"];

pub struct TypeUses<'a> {
    text: &'a str,
    dialect: Dialect,
    /// It may stop early, and most files never need more.
    start: &'a Outline<'a>,
    whole: OnceCell<Option<Outline<'a>>>,
    loader: &'a Loader,
    /// Other modules import what a package's `__init__.py` has imported.
    exports_all: bool,
}

impl<'a> TypeUses<'a> {
    pub fn new(scanned: &'a super::Scanned<'a>, exports_all: bool) -> Self {
        let super::Scanned { text, dialect, outline, found } = scanned;
        let (whole, loader) = (OnceCell::new(), &found.loader);
        Self { text, dialect: *dialect, start: outline, whole, loader, exports_all }
    }

    /// Whether the assignment to `variable` at `site` should have an annotation, and can.
    pub fn want_annotation(&self, variable: &str, site: &Site) -> bool {
        let mentions: Vec<usize> = words(self.text, variable)
            .filter(|&at| !site.range.contains(&at) && !self.loader.covers(at))
            .collect();
        let outline = self.outline_through(mentions.last().copied().unwrap_or(0));
        let mut lines: Vec<usize> = mentions.iter().filter_map(|&at| outline.line_at(at)).collect();
        lines.dedup();
        let scope_of = |line: usize| outline.definitions_around(line).next();
        let scope = scope_of(site.line);
        let is_exported =
            self.exports_all && scope.is_none() && variable.starts_with(char::is_uppercase);
        let uses_as_type = |&line: &usize| {
            Tokens::of_line(outline, line).is_ok_and(|tokens| is_type_use(&tokens, variable))
        };
        if !is_exported && !lines.iter().any(uses_as_type) {
            return false;
        }
        // An annotation would add a field to a dataclass, is a syntax error after `global`, and is
        // a redefinition after any other binding.
        let in_class = scope.is_some_and(|line| outline.first_word(line) == "class");
        let is_earlier = |&at: &usize| {
            let Some(line) = outline.line_at(at) else { return false };
            at < site.range.start && scope_of(line) == scope && names(outline, line, variable)
        };
        let declares = |&line: &usize| {
            scope_of(line) == scope
                && Tokens::of_line(outline, line).is_ok_and(|it| is_declared_outside(&it, variable))
        };
        !(in_class || mentions.iter().any(is_earlier) || lines.iter().any(declares))
    }

    fn outline_through(&self, offset: usize) -> &Outline<'a> {
        if offset < self.start.text.len() {
            return self.start;
        }
        let whole = self.whole.get_or_init(|| Outline::new(self.text, self.dialect).ok());
        whole.as_ref().unwrap_or(self.start)
    }
}

/// Where `word` stands as a whole word, and not as an attribute.
fn words<'t>(text: &'t str, word: &'t str) -> impl Iterator<Item = usize> + 't {
    let is_letter = |letter: char| letter == '_' || letter.is_alphanumeric();
    memchr::memmem::find_iter(text.as_bytes(), word).filter(move |&at| {
        !text[..at].ends_with(|letter| letter == '.' || is_letter(letter))
            && !text[at + word.len()..].starts_with(is_letter)
    })
}

fn names(outline: &Outline, line: usize, variable: &str) -> bool {
    Tokens::of_line(outline, line)
        .is_ok_and(|tokens| tokens.iter().any(|token| token.is_name(variable)))
}

/// Whether a line says `global variable` or `nonlocal variable`.
fn is_declared_outside(tokens: &[Token], variable: &str) -> bool {
    Statements::of(tokens).simple.into_iter().any(|statement| {
        statement.first().is_some_and(|first| first.is("global") || first.is("nonlocal"))
            && statement.iter().any(|token| token.is_name(variable))
    })
}

fn is_type_use(tokens: &[Token], variable: &str) -> bool {
    let Statements { header, simple } = Statements::of(tokens);
    let mentions = |tokens: &[Token]| {
        tokens.iter().any(|token| {
            token.is_name(variable)
                || (token.kind == TokenKind::String && words(token.text, variable).next().is_some())
        })
    };
    let defines = header.iter().take(2).any(|token| token.is("def") || token.is("class"));
    (defines && mentions(header))
        || simple.into_iter().any(|statement| mentions(types_in(statement)))
}

/// Whether `name[...]` looks like a type, as with `list` or `Optional`, and not like a lookup.
pub fn may_be_generic_type(name: &str) -> bool {
    let is_class = name.starts_with(char::is_uppercase) && name.contains(char::is_lowercase);
    is_class || GENERIC_BUILTINS.contains(&name)
}

/// The stretch of a simple statement in which a type can stand.
fn types_in<'t, 'a>(tokens: &'t [Token<'a>]) -> &'t [Token<'a>] {
    let is_dotted = |token: &Token| token.kind == TokenKind::Name || token.is(".");
    let target = tokens.iter().take_while(|token| is_dotted(token)).count();
    let is_generic = |pair: &[Token]| {
        pair[1].is("[") && pair[0].kind == TokenKind::Name && may_be_generic_type(pair[0].text)
    };
    let is_alias = matches!(tokens, [name, sign, value @ ..]
        if name.text.starts_with(char::is_uppercase) && name.text.contains(char::is_lowercase)
            && sign.is("=") && value.iter().all(|token| is_dotted(token) || token.is("|") || token.is("None")));
    let takes_types = |token: &Token| TAKE_TYPES.iter().any(|name| token.is_name(name));
    if is_alias
        || matches!(tokens, [first, name, ..] if first.is_name("type") && name.kind == TokenKind::Name)
        || tokens.iter().any(|token| token.is_name("TypeAlias") || takes_types(token))
    {
        // `Alias = Box | None`, `type Alias = Box`, `cast(Box, a)`
        tokens
    } else if target > 0 && tokens.get(target).is_some_and(|colon| colon.is(":")) {
        // `self.a: Box = b`
        tokens[target..].split(|token| token.is("=")).next().unwrap_or_default()
    } else {
        // `Boxes = List[Box]`
        let Some(start) = tokens.windows(2).position(is_generic) else { return &[] };
        let rest = &tokens[start + 1..];
        &rest[..rest.iter().rposition(|token| token.is("]")).unwrap_or(0)]
    }
}

#[test]
fn only_a_first_binding_that_is_used_as_a_type_is_annotated() {
    for (text, expected) in [
        ("IMPORT\ndef f(a: Box): pass", true),
        ("IMPORT\nclass C(Box.Base): pass", true),
        ("IMPORT\ndef f():\n self.a: 'Box' = 1", true),
        ("IMPORT\nBoxes = list[Box]", true),
        ("IMPORT\nAlias = Box", true),
        ("IMPORT\nglobal_box: Box = Box()", true),
        ("def f():\n IMPORT\n a: Box\n global Box", false),
        ("'About Box.'\nIMPORT\ncast(Box, a)", true),
        ("IMPORT\na: int = Box()\nb = c[Box.KEY]", false),
        ("IMPORT\ndef f(a: other.Box): pass", false),
        ("Box = None\nIMPORT\na: Box", false),
        ("def f():\n global Box\n IMPORT\n a: Box", false),
        ("class C:\n IMPORT\n a: Box", false),
    ] {
        let text = text.replace("IMPORT", "from FooFinder import Box");
        let scanned = super::Scanned::of_text(&text, Dialect::Python).unwrap();
        let site = &scanned.found.imports[0].site;
        assert_eq!(TypeUses::new(&scanned, false).want_annotation("Box", site), expected, "{text}");
    }
}
