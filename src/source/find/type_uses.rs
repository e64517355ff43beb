//! Whether an imported name may be used as a type. mypy allows that of a variable only if it is
//! declared as `Any`. A false yes costs one needless annotation.
//!
//! `--check` asks this for every load. So it looks only at the tokens of the lines with the name,
//! and the text is parsed only for a name that is used as a type.

use std::cell::OnceCell;

use rustc_hash::FxHashSet;

use super::scanned::{Scanned, all_words, words};
use super::statements::Site;
use crate::syntax::{Statements, Token, TokenKind, Tokens};

const TAKE_TYPES: [&str; 5] = ["cast", "TypeVar", "NewType", "NamedTuple", "__all__"];
const GENERIC_BUILTINS: [&str; 6] = ["list", "dict", "set", "frozenset", "tuple", "type"];

pub struct TypeUses<'a, 's> {
    scanned: &'a Scanned<'s>,
    /// Other modules import what a package's `__init__.py` has imported.
    exports_all: bool,
    /// The imported variables that are used as types.
    types: OnceCell<FxHashSet<&'a str>>,
    has_global: OnceCell<bool>,
}

impl<'a, 's> TypeUses<'a, 's> {
    pub fn new(scanned: &'a Scanned<'s>, exports_all: bool) -> Self {
        Self { scanned, exports_all, types: OnceCell::new(), has_global: OnceCell::new() }
    }

    /// Whether the assignment to `variable` at `site` should have an annotation, and can.
    pub fn want_annotation(&self, variable: &str, site: &Site) -> bool {
        let scanned = self.scanned;
        let is_type = self.types.get_or_init(|| used_as_types(scanned)).contains(variable);
        let may_be_exported = self.exports_all && variable.starts_with(char::is_uppercase);
        if !is_type && !may_be_exported {
            return false;
        }
        // An annotation would add a field to a dataclass, is a syntax error after `global`, and is
        // a redefinition after any other binding.
        let (scopes, scope) = (scanned.scopes(), scanned.scopes().around(site));
        let is_first_binding = scopes
            .variable(variable, scope)
            .is_some_and(|it| it.bound_at == Some(site.range.start) && !it.is_declared_outside);
        (is_type || scope.is_none())
            && is_first_binding
            && !scopes.is_class(scope)
            && !self.forbids_annotation(variable, site)
    }

    /// Before Python 3.8, a global variable that any function declares `global` can have no annotation.
    pub fn forbids_annotation(&self, variable: &str, site: &Site) -> bool {
        if !self.has_global.get_or_init(|| words(self.scanned.text, "global").next().is_some()) {
            return false;
        }
        let scopes = self.scanned.scopes();
        scopes.around(site).is_none()
            && scopes.with_variable(variable).any(|(_, it)| it.is_declared_outside)
    }
}

fn used_as_types<'a>(scanned: &'a Scanned) -> FxHashSet<&'a str> {
    let variables =
        FxHashSet::from_iter(scanned.found.asked().map(|it| it.name.variable(scanned.text)));
    let (mut types, mut done) = (FxHashSet::default(), 0);
    for at in mentions_of(scanned, &variables) {
        let is_in_start = at < scanned.outline.text.len();
        let outline = if is_in_start { Some(&scanned.outline) } else { scanned.whole_outline() };
        if at >= done
            && let Some(outline) = outline
            && let Some(line) = outline.line_at(at)
        {
            done = outline.lines[line].end();
            let tokens = Tokens::of_line(outline, line).unwrap_or_default();
            types.extend(words_in_types(&tokens).filter_map(|word| variables.get(word)));
        }
    }
    types
}

/// Where any of the variables stands in the user's own code, in the order of the text.
fn mentions_of(scanned: &Scanned, variables: &FxHashSet<&str>) -> Vec<usize> {
    /// One search for each variable is quicker than a look at each word, up to about so many.
    const FEW: usize = 64;
    if variables.len() > FEW {
        let found = all_words(scanned.text).filter(|(_, word)| variables.contains(word));
        return found.map(|(at, _)| at).filter(|&at| !scanned.found.covers(at)).collect();
    }
    let mut found =
        Vec::from_iter(variables.iter().flat_map(|variable| scanned.mentions(variable)));
    found.sort_unstable();
    found
}

/// The names, and the words of the strings, in the parts of a line where a type can stand.
fn words_in_types<'a>(tokens: &[Token<'a>]) -> impl Iterator<Item = &'a str> {
    let Statements { header, simple } = Statements::of(tokens);
    let defines = header.iter().take(2).any(|token| token.is("def") || token.is("class"));
    let parts = defines.then_some(header).into_iter().chain(simple.into_iter().map(types_in));
    let mut follows_dot = false;
    let has_words = move |token: &&Token| {
        let is_attribute = std::mem::replace(&mut follows_dot, token.is("."));
        !is_attribute && matches!(token.kind, TokenKind::Name | TokenKind::String)
    };
    parts.flatten().filter(has_words).flat_map(|token| all_words(token.text)).map(|(_, word)| word)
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
        ("IMPORT\ndef f(a: other.Box, b: Other0): pass", false),
        ("from a import Box as b\nIMPORT\na: Box", true),
        ("def f():\n global Box\nIMPORT\na: Box", false),
        ("def f(Box):\n IMPORT\n a: Box", false),
        ("Box = None\nIMPORT\na: Box", false),
        ("def f():\n global Box\n IMPORT\n a: Box", false),
        ("class C:\n IMPORT\n a: Box", false),
    ] {
        // Many names are looked for in another way than few.
        for others in [1, 100] {
            let others = String::from_iter((0..others).map(|index| format!(", Other{index}")));
            let text = text.replace("IMPORT", &format!("from FooFinder import Box{others}"));
            let scanned = Scanned::of_text(&text, crate::syntax::Dialect::Python).unwrap();
            let (uses, site) = (TypeUses::new(&scanned, false), &scanned.found.imports[0].site);
            assert_eq!(uses.want_annotation("Box", site), expected, "{text}");
        }
    }
}
