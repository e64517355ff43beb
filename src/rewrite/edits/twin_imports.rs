//! The imports in an `if TYPE_CHECKING:` block of `--typed`.

use crate::format::{Brackets, PlainImport, StatementText};

/// The import that stands for one load.
#[derive(Clone)]
pub struct TwinImport {
    pub import: PlainImport,
    /// `name` or `name as variable`.
    pub item: String,
    /// Empty, or starts with two spaces.
    pub comment: String,
}

/// The statements of a block's `if` branch with their comments, joined and ordered as isort and
/// ruff would have them.
pub fn statements(mut twins: Vec<TwinImport>) -> Vec<(StatementText, String)> {
    twins.sort_by_cached_key(|twin| (module_key(&twin.import), name_key(&twin.import.name)));
    let mut statements: Vec<(StatementText, String)> = Vec::new();
    for TwinImport { import, item, comment } in twins {
        let stands_alone = item != import.name || !comment.is_empty();
        let new = import.write(item);
        let joins = |(old, comment): &&mut (StatementText, String)| {
            old.head == new.head
                && old.brackets == Brackets::ToBreakLines
                && comment.is_empty()
                && !old.items[0].contains(' ')
        };
        match statements.iter_mut().find(joins) {
            Some((old, _)) if !stands_alone => old.items.extend(new.items),
            _ => statements.push((new, comment)),
        }
    }
    statements
}

/// `import a` comes first, then absolute modules, then relative ones from the farthest.
fn module_key(import: &PlainImport) -> impl Ord + use<> {
    let module = import.from.as_deref().unwrap_or(&import.name);
    let name = module.trim_start_matches('.');
    (
        import.from.is_some(),
        import.is_relative(),
        std::cmp::Reverse(module.len() - name.len()),
        name.to_lowercase(),
    )
}

/// `CONSTANT`, then `Class`, then the rest.
fn name_key(name: &str) -> impl Ord + use<> {
    let is_constant = name.len() > 1 && !name.contains(char::is_lowercase);
    (!is_constant, !name.starts_with(char::is_uppercase), name.to_lowercase())
}

#[test]
fn imports_are_sorted_and_joined_unless_they_have_an_alias() {
    let twin = |from: &str, item: &str| TwinImport {
        import: PlainImport {
            from: (!from.is_empty()).then(|| from.into()),
            name: item.split(' ').next().unwrap().into(),
        },
        item: item.into(),
        comment: String::new(),
    };
    let twins = vec![
        twin("b", "x"),
        twin("b", "Box"),
        twin("a", "y as z"),
        twin("", "top"),
        twin("b", "MAX"),
    ];
    let lines = statements(twins).into_iter().map(|(text, _)| text.head + &text.items.join(", "));
    assert_eq!(
        Vec::from_iter(lines),
        ["import top", "from a import y as z", "from b import MAX, Box, x"]
    );
}
