//! What the tokens of one simple statement import, use and bind.

use super::code::{All, Source, Step};
use crate::syntax::{Kind, Token, literal};

/// The functions that take a dotted name as a string, and look it up when they are called.
const NAME_TAKERS: [&str; 7] =
    ["patch", "dict", "multiple", "setattr", "delattr", "getLogger", "resolve_name"];

/// Each name of `import a.b as c, d` or `from .a import (b, c as d)`, with its variable.
pub fn imported_names(tokens: &[Token]) -> Vec<(Source, String)> {
    let Some(keyword) = tokens.iter().position(|token| token.is("import")) else {
        return Vec::new();
    };
    let names_in = |tokens: &[Token]| -> Vec<String> {
        let names = tokens.iter().filter(|token| token.kind == Kind::Name || token.is("*"));
        names.map(|token| token.identifier().into_owned()).collect()
    };
    let module = tokens.get(1..keyword).unwrap_or_default();
    let dots = module.iter().take_while(|token| token.kind == Kind::Operator);
    let level = dots.map(|dots| dots.text.len()).sum();
    let mut found = Vec::new();
    for item in tokens[keyword + 1..].split(|token| token.is(",")) {
        let mut halves = item.split(|token| token.is("as"));
        let steps = names_in(halves.next().unwrap_or_default());
        let alias = halves.next().and_then(|alias| names_in(alias).pop());
        let Some(first) = steps.first().cloned() else { continue };
        let source = match keyword {
            0 => Source::Module { steps, has_alias: alias.is_some() },
            _ => Source::From { level, steps: names_in(module), name: first.clone() },
        };
        found.push((source, alias.unwrap_or(first)));
    }
    found
}

/// The dotted names in an expression, each as a read or a call.
pub fn uses(tokens: &[Token]) -> Vec<Step> {
    let (mut steps, mut start) = (Vec::new(), 0);
    while start < tokens.len() {
        let is_part = |(index, token): (usize, &Token)| match index % 2 {
            0 => token.kind == Kind::Name,
            _ => token.is("."),
        };
        let len = tokens[start..].iter().enumerate().take_while(|&part| is_part(part)).count();
        if len == 0 {
            start += 1;
            continue;
        }
        let mut name: String = tokens[start..start + len].iter().map(Token::identifier).collect();
        let before = |count: usize| start.checked_sub(count).map(|index| tokens[index].text);
        if before(1) == Some(".") {
            name.insert(0, '.');
        }
        let rest = &tokens[start + len..];
        // `getattr(module, "name")` reads `module.name`.
        if let (Some("getattr" | "hasattr"), [_, attribute, ..]) = (before(2), rest) {
            name.extend(string(attribute).map(|attribute| format!(".{attribute}")));
        }
        let is_call =
            before(1) == Some("@") && start == 1 || rest.first().is_some_and(|next| next.is("("));
        steps.push(if is_call { Step::Call(name) } else { Step::Read(name) });
        start += len;
    }
    steps
}

/// The modules that `import_module("a")`, `__import__("a")` and `sys.modules["a"]` ask for.
pub fn modules_named_by_strings(tokens: &[Token]) -> Vec<Vec<String>> {
    let asks = |three: &&[Token]| match three[0].text {
        "import_module" | "__import__" => three[1].is("("),
        "modules" => three[1].is("["),
        _ => false,
    };
    let names = tokens.windows(3).filter(asks).filter_map(|three| dotted_string(&three[2]));
    names.map(|name| name.split('.').map(str::to_owned).collect()).collect()
}

/// The strings in `mock.patch("a.b")` and the like.
pub fn name_strings<'t, 'a>(tokens: &'t [Token<'a>]) -> Vec<(String, &'t Token<'a>)> {
    let takes_name = |three: &&[Token]| three[1].is("(") && NAME_TAKERS.contains(&three[0].text);
    let calls = tokens.windows(3).filter(takes_name);
    calls.filter_map(|three| Some((dotted_string(&three[2])?, &three[2]))).collect()
}

/// The tokens before the last `=` of an assignment.
pub fn targets<'t, 'a>(tokens: &'t [Token<'a>]) -> &'t [Token<'a>] {
    let (mut depth, mut end) = (0, 0);
    for (index, token) in tokens.iter().enumerate() {
        depth += token.nesting();
        if token.is("lambda") {
            break;
        }
        if depth == 0 && token.is("=") {
            end = index;
        }
    }
    // An annotation is no target.
    tokens[..end].split(|token| token.is(":")).next().unwrap_or_default()
}

/// What a statement that mentions `__all__` makes of it, if it is the first to do so.
pub fn all_after(tokens: &[Token]) -> All {
    let [name, sign, value @ ..] = tokens else { return All::Computed };
    let is_literal =
        |token: &Token| token.kind == Kind::String || token.nesting() != 0 || token.is(",");
    if !(name.is_name("__all__") && sign.is("=") && value.iter().all(is_literal)) {
        return All::Computed;
    }
    let names: Option<_> =
        value.iter().filter(|token| token.kind == Kind::String).map(string).collect();
    names.map_or(All::Computed, All::Literal)
}

fn string(token: &Token) -> Option<String> {
    String::from_utf8(literal::read(token.text).filter(|_| token.kind == Kind::String)?).ok()
}

fn dotted_string(token: &Token) -> Option<String> {
    let is_step = |step: &str| {
        !step.is_empty() && step.chars().all(|letter| letter == '_' || letter.is_alphanumeric())
    };
    string(token).filter(|name| name.split(['.', ':']).all(is_step))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::{Dialect, Outline, Tokens};

    fn with_tokens<T>(line: &str, read: impl Fn(&[Token]) -> T) -> T {
        read(&Tokens::of_line(&Outline::new(line, Dialect::Python).unwrap(), 0).unwrap())
    }

    #[test]
    fn each_imported_name_has_its_variable() {
        let variables = |line| {
            with_tokens(line, |tokens| {
                Vec::from_iter(imported_names(tokens).into_iter().map(|name| name.1))
            })
        };
        assert_eq!(variables("import a.b, c.d as e"), ["a", "e"]);
        assert_eq!(variables("from ...a import (b as c, d,)"), ["c", "d"]);
        let sources = with_tokens("from ....a import *", imported_names);
        assert!(matches!(&sources[0].0, Source::From { level: 4, name, .. } if name == "*"));
    }

    #[test]
    fn a_dotted_name_is_read_or_called() {
        let (read, call) =
            (|name: &str| Step::Read(name.into()), |name: &str| Step::Call(name.into()));
        assert_eq!(with_tokens("a.b(c).d()", uses), [call("a.b"), read("c"), call(".d")]);
        assert_eq!(with_tokens("@a.b", uses), [call("a.b")]);
        assert_eq!(with_tokens("getattr(a, 'b')", uses), [call("getattr"), read("a.b")]);
    }

    #[test]
    fn only_a_list_of_strings_is_a_literal_all() {
        assert_eq!(with_tokens("__all__ = ('a',)", all_after), All::Literal(vec!["a".into()]));
        assert_eq!(with_tokens("__all__ = ['a'] + b", all_after), All::Computed);
    }
}
