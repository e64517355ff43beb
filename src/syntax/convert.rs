//! Our tokens as those of rustpython-parser.

use rustpython_parser::ast::bigint::BigInt;
use rustpython_parser::{StringKind, Tok};

use super::token::{Token, TokenKind};

/// Strings and numbers lose their values; nothing reads them from the tree.
/// `None` is a keyword or an operator that is missing from the tables here.
pub fn convert(token: &Token) -> Option<Tok> {
    let string = |kind| Tok::String { value: String::new(), kind, triple_quoted: false };
    Some(match token.kind {
        TokenKind::Name => Tok::Name { name: token.identifier().into_owned() },
        TokenKind::Number => Tok::Int { value: BigInt::default() },
        TokenKind::String => string(StringKind::String),
        TokenKind::Bytes => string(StringKind::Bytes),
        TokenKind::Newline => Tok::Newline,
        TokenKind::Indent => Tok::Indent,
        TokenKind::Dedent => Tok::Dedent,
        TokenKind::Operator => operator(token.text)?,
        TokenKind::Keyword => keyword(token.text)?,
    })
}

fn operator(text: &str) -> Option<Tok> {
    Some(match text {
        "(" => Tok::Lpar,
        ")" => Tok::Rpar,
        "[" => Tok::Lsqb,
        "]" => Tok::Rsqb,
        "{" => Tok::Lbrace,
        "}" => Tok::Rbrace,
        "," => Tok::Comma,
        "." => Tok::Dot,
        ":" => Tok::Colon,
        "=" => Tok::Equal,
        ";" => Tok::Semi,
        "~" => Tok::Tilde,
        "+" => Tok::Plus,
        "-" => Tok::Minus,
        "*" => Tok::Star,
        "/" => Tok::Slash,
        "%" => Tok::Percent,
        "@" => Tok::At,
        "&" => Tok::Amper,
        "|" => Tok::Vbar,
        "^" => Tok::CircumFlex,
        "<" => Tok::Less,
        ">" => Tok::Greater,
        "==" => Tok::EqEqual,
        "!=" => Tok::NotEqual,
        "<=" => Tok::LessEqual,
        ">=" => Tok::GreaterEqual,
        "<<" => Tok::LeftShift,
        ">>" => Tok::RightShift,
        "**" => Tok::DoubleStar,
        "//" => Tok::DoubleSlash,
        ":=" => Tok::ColonEqual,
        "->" => Tok::Rarrow,
        "..." => Tok::Ellipsis,
        "+=" => Tok::PlusEqual,
        "-=" => Tok::MinusEqual,
        "*=" => Tok::StarEqual,
        "/=" => Tok::SlashEqual,
        "%=" => Tok::PercentEqual,
        "@=" => Tok::AtEqual,
        "&=" => Tok::AmperEqual,
        "|=" => Tok::VbarEqual,
        "^=" => Tok::CircumflexEqual,
        "<<=" => Tok::LeftShiftEqual,
        ">>=" => Tok::RightShiftEqual,
        "**=" => Tok::DoubleStarEqual,
        "//=" => Tok::DoubleSlashEqual,
        _ => return None,
    })
}

fn keyword(text: &str) -> Option<Tok> {
    Some(match text {
        "False" => Tok::False,
        "None" => Tok::None,
        "True" => Tok::True,
        "and" => Tok::And,
        "as" => Tok::As,
        "assert" => Tok::Assert,
        "async" => Tok::Async,
        "await" => Tok::Await,
        "break" => Tok::Break,
        "case" => Tok::Case,
        "class" => Tok::Class,
        "continue" => Tok::Continue,
        "def" => Tok::Def,
        "del" => Tok::Del,
        "elif" => Tok::Elif,
        "else" => Tok::Else,
        "except" => Tok::Except,
        "finally" => Tok::Finally,
        "for" => Tok::For,
        "from" => Tok::From,
        "global" => Tok::Global,
        "if" => Tok::If,
        "import" => Tok::Import,
        "in" => Tok::In,
        "is" => Tok::Is,
        "lambda" => Tok::Lambda,
        "match" => Tok::Match,
        "nonlocal" => Tok::Nonlocal,
        "not" => Tok::Not,
        "or" => Tok::Or,
        "pass" => Tok::Pass,
        "raise" => Tok::Raise,
        "return" => Tok::Return,
        "try" => Tok::Try,
        "type" => Tok::Type,
        "while" => Tok::While,
        "with" => Tok::With,
        "yield" => Tok::Yield,
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::super::{Dialect, Outline, Tokens};
    use super::*;

    #[test]
    fn every_operator_that_the_lexer_makes_is_itself_to_the_parser() {
        let signs = "+-*/%&|^@<>=:!.~,;";
        let mut checked = 0;
        for pair in
            signs.chars().flat_map(|a| signs.chars().map(move |b| format!("a {a}{b}= {a}{b} {a}")))
        {
            let outline = Outline::new(&pair, Dialect::Python).unwrap();
            let Ok(tokens) = Tokens::of_line(&outline, 0) else { continue };
            for token in &tokens[1..] {
                assert_eq!(convert(token).unwrap().to_string(), format!("'{}'", token.text));
                checked += 1;
            }
        }
        assert!(checked > 1000);
    }

    #[test]
    fn an_unknown_word_or_sign_is_not_guessed() {
        assert_eq!((keyword("goto"), operator("<>")), (None, None));
    }
}
