//! Lowering: what CPython accepts and rustpython-parser does not, restated in tokens that it does.
//!
//! The result is only ever parsed. It has the same faults and binds the same names as the
//! original, but need not mean the same.

use super::statements::{block_colon, header_len, outermost};
use super::token::{Token, TokenKind};

pub fn lower(tokens: &mut Vec<Token>) {
    let (mut starred, mut has_old_form) = (false, false);
    for index in 0..tokens.len() {
        match (tokens[index].kind, tokens[index].text) {
            (TokenKind::Keyword, "async" | "await") if is_old_name(tokens, index) => {
                tokens[index].kind = TokenKind::Name
            }
            (TokenKind::Operator, "*" | "**") => {
                starred |=
                    index > 0 && (tokens[index - 1].nesting() > 0 || tokens[index - 1].is(","))
            }
            (TokenKind::Keyword, "lambda") => {
                has_old_form |= index > 1 && tokens[index - 1].is("if")
            }
            (TokenKind::Operator, "=") => has_old_form |= index > 3 && tokens[index - 1].is(")"),
            _ => {}
        }
    }
    if starred {
        unpacking_comprehensions(tokens);
        starred_subscripts(tokens);
    }
    if has_old_form {
        lambda_conditions(tokens);
        bracketed_keywords(tokens);
    }
    match tokens.first().map(|first| first.text) {
        Some("match" | "case") => match_or_case(tokens),
        Some("except") => bare_exception_tuple(tokens),
        Some("def" | "class") => type_defaults(tokens, 2),
        Some("async") if tokens.len() > 1 && tokens[1].is("def") => type_defaults(tokens, 3),
        _ => {}
    }
    if tokens.iter().any(|token| token.is_name("lazy") || token.is_name("type")) {
        soft_statements(tokens);
    }
}

fn operator(text: &'static str, beside: Token) -> Token<'static> {
    Token::added(TokenKind::Operator, text, beside.range().start)
}

/// In 3.6, `async` and `await` can still be names, as in `f(async=True)` and `await = 1`.
fn is_old_name(tokens: &[Token], index: usize) -> bool {
    let Some(next) = tokens.get(index + 1) else { return true };
    if index > 0 && [".", "def", "class"].iter().any(|word| tokens[index - 1].is(word)) {
        return true;
    }
    if tokens[index].text == "async" {
        // `[async for async in x]` starts with a name; an asynchronous `for` follows a value.
        let first = index > 0
            && tokens[index - 1].kind == TokenKind::Operator
            && tokens[index - 1].nesting() >= 0
            && !tokens[index - 1].is("...");
        return first || !["def", "for", "with"].iter().any(|word| next.is(word));
    }
    // `await[0] = 1`
    let after_brackets =
        || outermost(&tokens[index + 1..]).nth(2).map(|after| &tokens[index + 1 + after]);
    if index == 0
        && next.is("[")
        && after_brackets().is_some_and(|sign| sign.is("=") || sign.is(":"))
    {
        return true;
    }
    let operand = match next.kind {
        TokenKind::Operator => next.nesting() > 0 || next.is("..."),
        TokenKind::Keyword => matches!(next.text, "None" | "True" | "False" | "await"),
        _ => true,
    };
    !operand
}

/// 3.15: `[*a for a in b]` becomes `[a for a in b]`, and `{**a for a in b}` likewise.
fn unpacking_comprehensions(tokens: &mut Vec<Token>) {
    let (mut open, mut stars) = (Vec::new(), Vec::new());
    for (index, token) in tokens.iter().enumerate() {
        if token.nesting() > 0 {
            let unpacks = |next: &Token| next.is("*") || (next.is("**") && token.is("{"));
            open.push(tokens.get(index + 1).is_some_and(unpacks).then_some(index + 1));
        } else if token.nesting() < 0 {
            open.pop();
        } else if token.is(",") || token.is("for") {
            let star = open.last_mut().and_then(Option::take);
            if token.is("for") {
                stars.extend(star);
            }
        }
    }
    remove(tokens, stars);
}

/// 3.11: `x[*a or b]` becomes `x[a or b]`. In a list the same star would be an error.
fn starred_subscripts(tokens: &mut Vec<Token>) {
    let ends_value = |token: &Token| match token.kind {
        TokenKind::Operator => token.nesting() < 0 || token.is("..."),
        TokenKind::Keyword => matches!(token.text, "None" | "True" | "False"),
        _ => true,
    };
    let (mut is_subscript, mut stars) = (Vec::new(), Vec::new());
    for (index, token) in tokens.iter().enumerate() {
        let before = index.checked_sub(1).map(|before| &tokens[before]);
        if token.nesting() > 0 {
            is_subscript.push(token.is("[") && before.is_some_and(ends_value));
        } else if token.nesting() < 0 {
            is_subscript.pop();
        } else if token.is("*") && is_subscript.last() == Some(&true) {
            // In `lambda a, *, b: c` the star starts no value.
            let starts_item = before.is_some_and(|before| before.is("[") || before.is(","));
            let has_value = tokens.get(index + 1).is_some_and(|next| !next.is(","));
            stars.extend(
                (starts_item && has_value && !in_lambda_parameters(tokens, index)).then_some(index),
            );
        }
    }
    remove(tokens, stars);
}

/// Whether a token stands between a `lambda` and its colon, in the same brackets.
fn in_lambda_parameters(tokens: &[Token], index: usize) -> bool {
    let (mut depth, mut colons) = (0, 0);
    for token in tokens[..index].iter().rev() {
        depth -= token.nesting();
        match depth {
            ..0 => break,
            0 if token.is(":") => colons += 1,
            0 if token.is("lambda") && colons == 0 => return true,
            0 if token.is("lambda") => colons -= 1,
            _ => {}
        }
    }
    false
}

/// Up to 3.8: `[x for x in y if lambda a: z]` becomes `[x for x in y if z]`.
fn lambda_conditions(tokens: &mut Vec<Token>) {
    let (mut index, mut depth) = (0, 0);
    while index + 2 < tokens.len() {
        depth += tokens[index].nesting();
        let is_case = depth > 0 && tokens[index].is("if") && tokens[index + 1].is("lambda");
        match is_case.then(|| block_colon(&tokens[index + 2..])).flatten() {
            Some(colon) => drop(tokens.drain(index + 1..=index + 2 + colon)),
            None => index += 1,
        }
    }
}

/// Up to 3.7: `f((a)=1)` becomes `f(a=1)`.
fn bracketed_keywords(tokens: &mut Vec<Token>) {
    let mut brackets = Vec::new();
    for sign in (0..tokens.len()).filter(|&index| tokens[index].is("=")) {
        let count = tokens[..sign].iter().rev().take_while(|token| token.is(")")).count();
        let Some(start) = sign.checked_sub(2 * count + 1).filter(|&start| start > 0) else {
            continue;
        };
        let name = start + count;
        let starts_argument = tokens[start - 1].is("(") || tokens[start - 1].is(",");
        if starts_argument
            && tokens[name].kind == TokenKind::Name
            && tokens[start..name].iter().all(|token| token.is("("))
        {
            brackets.extend((start..sign).filter(|&index| index != name));
        }
    }
    remove(tokens, brackets);
}

fn remove(tokens: &mut Vec<Token>, mut indexes: Vec<usize>) {
    indexes.sort_unstable();
    let mut position = 0..;
    tokens.retain(|_| position.next().is_some_and(|index| indexes.binary_search(&index).is_err()));
}

/// Decides whether `match` or `case` is a keyword, as in `match (a):`, or a name, as in
/// `match(a)`. 3.15: `case +1` becomes `case 1`.
fn match_or_case(tokens: &mut Vec<Token>) {
    let Some(colon) = block_colon(tokens).filter(|&colon| colon > 1) else { return };
    let opens_block = colon == tokens.len() - 1;
    if tokens[0].text == "match" && !opens_block {
        return;
    }
    // `case.x: int` and `case[0]: int` annotate. `case [x]: y` reads either way: see `batches`.
    let assigns = outermost(&tokens[..colon])
        .any(|index| is_assignment(tokens, index) || tokens[index].is(";"));
    if assigns || tokens[1].is(".") {
        return;
    }
    tokens[0].kind = TokenKind::Keyword;
    if tokens[0].text == "case" {
        let unary = |&index: &usize| {
            let after_value = tokens[index - 1].kind == TokenKind::Number
                || tokens[index - 1].is("+")
                || tokens[index - 1].is("-");
            let starts = index == 1
                || (tokens[index - 1].kind == TokenKind::Operator
                    && tokens[index - 1].nesting() >= 0);
            tokens[index].is("+")
                && tokens[index + 1].kind == TokenKind::Number
                && starts
                && !after_value
        };
        let signs = (1..colon).filter(unary).collect();
        remove(tokens, signs);
    }
}

/// Whether a token is an `=` that gives no default to a lambda.
fn is_assignment(tokens: &[Token], index: usize) -> bool {
    tokens[index].is("=") && !in_lambda_parameters(tokens, index)
}

/// 3.14: `except A, B:` becomes `except (A, B):`, which `as` then makes an error, as it should.
fn bare_exception_tuple(tokens: &mut Vec<Token>) {
    let Some(colon) = block_colon(tokens) else { return };
    if outermost(&tokens[..colon])
        .any(|index| tokens[index].is(",") && !in_lambda_parameters(tokens, index))
    {
        let first = if tokens[1].is("*") { 2 } else { 1 };
        tokens.insert(colon, operator(")", tokens[colon]));
        tokens.insert(first, operator("(", tokens[first]));
    }
}

/// 3.13: the type parameters `[T = int]` at `open` become `[T, _: int]`.
fn type_defaults(tokens: &mut Vec<Token>, open: usize) {
    if !tokens.get(open).is_some_and(|token| token.is("[")) {
        return;
    }
    let Some(close) = outermost(&tokens[open..]).nth(1) else { return };
    let inside = &tokens[open + 1..open + close];
    let defaults: Vec<usize> =
        outermost(inside).filter(|&index| is_assignment(inside, index)).collect();
    for equals in defaults.into_iter().rev().map(|index| open + 1 + index) {
        let sign = tokens[equals];
        let star = usize::from(tokens[equals + 1].is("*"));
        let name = Token::added(TokenKind::Name, "_", sign.range().start);
        tokens.splice(equals..=equals + star, [operator(",", sign), name, operator(":", sign)]);
    }
}

/// 3.12: `type X = ...`. 3.15: `lazy import a` becomes `import a`, starting where `lazy` did.
fn soft_statements(tokens: &mut Vec<Token>) {
    let mut start = header_len(tokens);
    let mut lazy = Vec::new();
    while let [first, second, ..] = tokens[start.min(tokens.len())..] {
        if first.is_name("lazy") && (second.is("import") || second.is("from")) {
            tokens[start + 1].start = first.start;
            lazy.push(start);
        } else if first.is_name("type") && second.kind == TokenKind::Name {
            tokens[start].kind = TokenKind::Keyword;
            type_defaults(tokens, start + 2);
        }
        let Some(len) = tokens[start..].iter().position(|token| token.is(";")) else { break };
        start += len + 1;
    }
    remove(tokens, lazy);
}

#[cfg(test)]
mod tests {
    use super::super::{Dialect, Outline, Tokens};
    use super::*;

    /// The line's tokens between spaces, with each keyword in capitals.
    fn lowered(line: &str) -> String {
        let outline = Outline::new(line, Dialect::Python).unwrap();
        let spell = |token: &Token| match token.kind {
            TokenKind::Keyword => token.text.to_uppercase(),
            _ => token.text.into(),
        };
        Tokens::of_line(&outline, 0).unwrap().iter().map(spell).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn each_rule_changes_its_case_and_not_its_twin() {
        for (line, expected) in [
            ("f(async=await)", "f ( async = await )"),
            ("async for a in await b: c", "ASYNC FOR a IN AWAIT b : c"),
            ("[*a for a in b]", "[ a FOR a IN b ]"),
            ("[*a, b]", "[ * a , b ]"),
            ("x[*a or b, lambda c, *d: e]", "x [ a OR b , LAMBDA c , * d : e ]"),
            ("[a for a in b if lambda c=1: d]", "[ a FOR a IN b IF d ]"),
            ("if lambda: a: b", "IF LAMBDA : a : b"),
            ("f(a, ((b))=1)", "f ( a , b = 1 )"),
            ("a = f(b) = 1", "a = f ( b ) = 1"),
            ("match lambda a=1: b:", "MATCH LAMBDA a = 1 : b :"),
            ("match (a):", "MATCH ( a ) :"),
            ("match(a)", "match ( a )"),
            ("case +1 + 2j: a", "CASE 1 + 2j : a"),
            ("case.x: int", "case . x : int"),
            ("except A, B: c", "EXCEPT ( A , B ) : c"),
            ("except A: b, c", "EXCEPT A : b , c"),
            ("class A[T = int]: b", "CLASS A [ T , _ : int ] : b"),
            ("type A = b; lazy import c", "TYPE A = b ; IMPORT c"),
            ("type(lazy)", "type ( lazy )"),
        ] {
            assert_eq!(lowered(line), expected);
        }
    }
}
