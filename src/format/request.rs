//! What an import asks for, and the answer that a generated call records.

use super::names::HOOK;

/// A function of the loader.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Function {
    /// `(name, path)`
    Load,
    /// `(reference, reference_path, name[, path])`
    Member,
    /// `(reference, reference_path, name)`
    Unzip,
}

impl Function {
    const ALL: [Self; 3] = [Self::Load, Self::Member, Self::Unzip];

    pub fn name(self) -> &'static str {
        match self {
            Self::Load => "load",
            Self::Member => "member",
            Self::Unzip => "unzip",
        }
    }

    pub(super) fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|function| function.name() == name)
    }
}

/// What one imported name asks for: `from FooFinder.reference import name`.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Request {
    /// With its dots, if it has any.
    pub reference: Option<String>,
    pub name: String,
}

impl Request {
    /// The part of the reference that counts.
    pub fn reference_name(&self) -> Option<&str> {
        self.reference.as_deref()?.rsplit('.').next()
    }

    /// The plain spelling of the import's two halves: `from FooFinder.Ref import` and `X as Y`.
    pub fn spelling(&self, bound: &str) -> (String, String) {
        let head = match &self.reference {
            Some(reference) => format!("from {HOOK}.{reference} import"),
            None => format!("from {HOOK} import"),
        };
        (head, if bound == self.name { bound.into() } else { format!("{} as {bound}", self.name) })
    }
}

/// The answer to a request, as a call records it. A path is relative to the importer's folder, and
/// empty where nothing was found.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Answer {
    pub function: Function,
    pub reference_path: Vec<u8>,
    pub path: Vec<u8>,
}

impl Answer {
    /// The call's arguments.
    pub fn arguments<'a>(&'a self, request: &'a Request) -> Vec<&'a [u8]> {
        let name = request.name.as_bytes();
        match &request.reference {
            None => vec![name, &self.path],
            Some(reference) if self.path.is_empty() => {
                vec![reference.as_bytes(), &self.reference_path, name]
            }
            Some(reference) => vec![reference.as_bytes(), &self.reference_path, name, &self.path],
        }
    }

    /// The inverse of [`Self::arguments`].
    pub fn read(function: Function, arguments: &[Vec<u8>]) -> Option<(Request, Self)> {
        let none = &Vec::new();
        let (reference, reference_path, name, path) = match (function, arguments) {
            (Function::Load, [name, path]) => (None, none, name, path),
            (Function::Member | Function::Unzip, [reference, at, name]) => {
                (Some(reference), at, name, none)
            }
            (Function::Member, [reference, at, name, path]) => (Some(reference), at, name, path),
            _ => return None,
        };
        let text = |bytes: &Vec<u8>| String::from_utf8(bytes.clone()).ok();
        let reference = match reference {
            Some(reference) => Some(text(reference)?),
            None => None,
        };
        Some((
            Request { reference, name: text(name)? },
            Self { function, reference_path: reference_path.clone(), path: path.clone() },
        ))
    }
}
