//! Where the value of a module's global name comes from, with imports and star imports followed.

use std::sync::Arc;

use super::code::{All, Timing};
use super::graph::Program;
use super::module::{ModuleId, Value};
use crate::project::tree::Folder;
use crate::source::find::Bound;

/// Chains of re-exports that are longer than this are taken as unknown.
const MAX_DEPTH: usize = 24;

#[derive(Clone)]
pub enum Origin<'p> {
    Module(ModuleId),
    Namespace(Arc<Folder>),
    /// A function, a class or a variable that this module defines under this name.
    Definition(ModuleId, &'p str),
    /// Something from outside the program.
    Foreign,
    /// A star import of a module that cannot be read may or may not bind the name.
    Unknown,
}

impl<'p> Program<'p> {
    /// All that the module's source may bind to a name. Empty if it never binds it.
    pub fn origins(&'p self, module: ModuleId, name: &'p str) -> Vec<Origin<'p>> {
        self.origins_avoiding(module, name, &mut Vec::new())
    }

    /// What an imported variable may be bound to.
    pub fn origins_of_value(&'p self, value: &'p Value) -> Vec<Origin<'p>> {
        self.follow(value, &mut Vec::new())
    }

    /// Whether the module has the name once it has run, whatever happens at run time.
    pub fn surely_binds(&self, module: ModuleId, name: &str) -> bool {
        let (mut pending, mut seen) = (vec![module], vec![module]);
        while let Some(next) = pending.pop() {
            if self.bindings(next).bound(name) == Bound::Surely {
                return true;
            }
            for (_, link) in self.imports(next).filter(|(import, _)| import.is_unconditional) {
                if let Value::Star(source) = link.value
                    && self[source].code.all != All::Computed
                    && self.may_export(source, name)
                    && !seen.contains(&source)
                {
                    seen.push(source);
                    pending.push(source);
                }
            }
        }
        false
    }

    /// Whether the module may have the name once it has run. A star import counts only for the
    /// names that its own module may have.
    pub fn may_bind(&'p self, module: ModuleId, name: &'p str) -> bool {
        self.bindings(module).may_bind_by_itself(name) || !self.origins(module, name).is_empty()
    }

    /// How many steps of the module have run when it first has the name.
    pub fn bound_after(&'p self, module: ModuleId, name: &'p str) -> Option<usize> {
        let code = &self[module].code;
        let by_star = self.imports(module).enumerate().find(|(_, (_, link))| {
            matches!(link.value, Value::Star(source) if self.may_export(source, name) && !self.origins(source, name).is_empty())
        });
        let by_star = by_star.and_then(|(index, _)| Some(code.position_of(index)? + 1));
        code.bound_after.get(name).copied().into_iter().chain(by_star).min()
    }

    /// Whether `from module import *` takes the name, if the module has it.
    fn may_export(&self, module: ModuleId, name: &str) -> bool {
        match &self[module].code.all {
            All::Absent => !name.starts_with('_'),
            All::Literal(names) => names.iter().any(|exported| exported == name),
            All::Computed => true,
        }
    }

    /// `asked` holds the questions that are being answered, since imports can form a circle.
    fn origins_avoiding(
        &'p self,
        module: ModuleId,
        name: &'p str,
        asked: &mut Vec<(ModuleId, &'p str)>,
    ) -> Vec<Origin<'p>> {
        if asked.contains(&(module, name)) {
            return Vec::new();
        }
        if asked.len() > MAX_DEPTH {
            return vec![Origin::Unknown];
        }
        asked.push((module, name));
        let mut origins = Vec::new();
        if self.bindings(module).assigns(name) {
            origins.push(Origin::Definition(module, name));
        }
        for (import, link) in self.imports(module) {
            let variable = import
                .variable
                .as_deref()
                .filter(|_| import.is_global && import.timing != Timing::Never);
            match (variable, &link.value) {
                (Some("*"), &Value::Star(source)) if self.may_export(source, name) => {
                    origins.extend(self.origins_avoiding(source, name, asked));
                    origins.extend(self.submodule(source, name).map(Origin::Module));
                    origins.extend(
                        self.bindings(source).reaches_own_namespace().then_some(Origin::Unknown),
                    );
                }
                (Some("*"), Value::Unknown) => origins.push(Origin::Unknown),
                (Some(variable), value) if variable == name => {
                    origins.extend(self.follow(value, asked))
                }
                _ => {}
            }
        }
        asked.pop();
        origins
    }

    fn follow(&'p self, value: &'p Value, asked: &mut Vec<(ModuleId, &'p str)>) -> Vec<Origin<'p>> {
        match value {
            Value::Module(id) => vec![Origin::Module(*id)],
            Value::Namespace(folder) => vec![Origin::Namespace(folder.clone())],
            Value::Attribute { of, name, otherwise } => {
                let origins = self.origins_avoiding(*of, name, asked);
                if origins.is_empty() {
                    vec![otherwise.map_or(Origin::Foreign, Origin::Module)]
                } else {
                    origins
                }
            }
            Value::Unknown | Value::Star(_) => vec![Origin::Foreign],
        }
    }

    /// Follows a dotted name such as `config.paths.HOME` as the module's code uses it. Gives each
    /// module on the way with the attribute that is taken from it, and what the last step is.
    pub fn trace(&'p self, module: ModuleId, dotted: &'p str) -> Trace<'p> {
        let mut steps = dotted.split('.');
        let first = steps.next().unwrap_or_default();
        let local = self
            .imports(module)
            .find(|(import, _)| !import.is_global && import.variable.as_deref() == Some(first));
        let origins = match local {
            Some((_, link)) => self.origins_of_value(&link.value),
            None => self.origins(module, first),
        };
        let mut trace = Trace { attributes: Vec::new(), end: origins.into_iter().next() };
        for step in steps {
            trace.end = match trace.end {
                Some(Origin::Module(owner)) => {
                    trace.attributes.push((owner, step));
                    let own = self.origins(owner, step).into_iter().next();
                    own.or_else(|| self.in_folder(self.package_folder(owner)?, step))
                }
                Some(Origin::Namespace(folder)) => self.in_folder(&folder, step),
                _ => None,
            };
        }
        trace
    }

    fn in_folder(&self, folder: &Folder, name: &str) -> Option<Origin<'p>> {
        let as_namespace =
            || folder.get(name).map(|_| Origin::Namespace(self.tree().child(folder, name)));
        self.module_in(folder, name).map(Origin::Module).or_else(as_namespace)
    }
}

pub struct Trace<'p> {
    pub attributes: Vec<(ModuleId, &'p str)>,
    pub end: Option<Origin<'p>>,
}
