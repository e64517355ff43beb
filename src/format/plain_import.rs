//! An ordinary import of one name, as `--plain` and `--typed` write it.

use super::statement::{Brackets, StatementText};
use crate::syntax::Token;

#[derive(Clone, PartialEq, Eq, Debug)]
pub struct PlainImport {
    /// The module after `from`. Without one, the statement is `import name`.
    pub from: Option<String>,
    pub name: String,
}

impl PlainImport {
    /// `item` is the name as the source spells it, with any `as`.
    pub fn write(&self, item: String) -> StatementText {
        let (head, brackets) = match &self.from {
            Some(module) => (format!("from {module} import "), Brackets::ToBreakLines),
            None => ("import ".into(), Brackets::Never),
        };
        StatementText { head, items: vec![item], brackets }
    }

    /// The import and the variable that it binds.
    pub(super) fn read(tokens: &[Token]) -> Option<(Self, String)> {
        let keyword = tokens.iter().position(|token| token.is("import"))?;
        let module = tokens[..keyword].iter().skip(1).map(Token::identifier);
        let from = (keyword > 0).then(|| module.collect());
        let words = tokens[keyword + 1..].iter().filter(|token| token.nesting() == 0);
        let words: Vec<&Token> = words.filter(|token| !token.is(",")).collect();
        let (name, variable) = match words[..] {
            [name] => (name, name),
            [name, keyword, variable] if keyword.is("as") => (name, variable),
            _ => return None,
        };
        Some((Self { from, name: name.identifier().into() }, variable.text.into()))
    }
}
