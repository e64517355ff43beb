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
    pub fn is_relative(&self) -> bool {
        self.from.as_ref().is_some_and(|from| from.starts_with('.'))
    }

    /// `item` is the name as the source spells it, with any `as`.
    pub fn write(&self, item: String) -> StatementText {
        let (head, brackets) = match &self.from {
            Some(module) => (format!("from {module} import "), Brackets::ToBreakLines),
            None => ("import ".into(), Brackets::Never),
        };
        StatementText { head, items: vec![item], brackets }
    }

    /// Each import of a statement, with the variable that it binds. `None` for any other statement.
    pub fn read(tokens: &[Token]) -> Option<Vec<(Self, String)>> {
        tokens.first().filter(|first| first.is("from") || first.is("import"))?;
        let keyword = tokens.iter().position(|token| token.is("import"))?;
        let module = tokens[..keyword].iter().skip(1).map(Token::identifier);
        let from: Option<String> = (keyword > 0).then(|| module.collect());
        let mut imports = Vec::new();
        for item in tokens[keyword + 1..].split(|token| token.is(",")) {
            let (name, variable) =
                match Vec::from_iter(item.iter().filter(|token| token.nesting() == 0))[..] {
                    [] => continue,
                    [name] => (name, name),
                    [name, keyword, variable] if keyword.is("as") => (name, variable),
                    _ => return None,
                };
            imports.push((
                Self { from: from.clone(), name: name.identifier().into() },
                variable.text.into(),
            ));
        }
        Some(imports)
    }
}
