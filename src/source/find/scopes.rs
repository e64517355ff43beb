//! The scopes of a text: the block in which each import stands, and what each scope does with the
//! variables that concern foofreeze. A text is read for these only when one of them is asked for.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};
use rustpython_parser::ast::{Arguments, Expr, Ranged, Stmt};

use super::blocks::{Block, lines_with_any, walk};
use super::guards::Guard;
use super::inventory::Inventory;
use super::ordinary_imports::OrdinaryImport;
use super::statements::Site;
use crate::format::{HOOK, PREFIX, twin};
use crate::syntax::walk::each_expression;
use crate::syntax::{Outline, each_variable};

/// The offset of a `def` or a `class`, or `None` for the module.
pub type ScopeId = Option<usize>;

#[derive(Default)]
pub struct Scopes {
    /// For each import and load, by its offset.
    blocks: FxHashMap<usize, Block>,
    definitions: FxHashMap<usize, Definition>,
    variables: FxHashMap<String, FxHashMap<ScopeId, Variable>>,
    /// The text is no valid Python, so the rest may lack something.
    pub is_partial: bool,
}

struct Definition {
    outer: ScopeId,
    is_class: bool,
}

/// What one scope does with one name.
#[derive(Default)]
pub struct Variable {
    /// The offset of the first statement that binds it.
    pub bound_at: Option<usize>,
    /// It is declared `global` or `nonlocal`.
    pub is_declared_outside: bool,
    pub reads: Vec<Range<usize>>,
}

impl Scopes {
    /// `hook_variables` are those that `import FooFinder` binds, also in other cells.
    pub(super) fn of(outline: &Outline, found: &Inventory, hook_variables: &[String]) -> Self {
        let mut words = vec![HOOK, PREFIX, twin::FLAG, "global"];
        words.extend(hook_variables.iter().map(String::as_str));
        let asked = found.asked().map(|asked| asked.name.variable(outline.text));
        let names = FxHashSet::from_iter(asked.chain(words.iter().copied()));
        let mut scopes = Self::default();
        scopes.variables.extend(names.into_iter().map(|name| (name.into(), FxHashMap::default())));
        let read = |statement: &Stmt, block| scopes.read(outline.text, found, statement, block);
        scopes.is_partial =
            walk(outline, found, Some(&lines_with_any(outline, words)), read).is_err();
        scopes
    }

    pub(super) fn unreadable() -> Self {
        Self { is_partial: true, ..Self::default() }
    }

    /// Whether the `ImportError` of an import or a load would be caught.
    pub fn is_guarded(&self, site: &Site) -> bool {
        self.blocks.get(&site.range.start).is_some_and(|block| block.guard != Guard::None)
    }

    pub(super) fn around(&self, site: &Site) -> ScopeId {
        self.blocks.get(&site.range.start)?.scope
    }

    pub(super) fn is_class(&self, scope: ScopeId) -> bool {
        scope.is_some_and(|at| self.definitions[&at].is_class)
    }

    pub(super) fn variable(&self, name: &str, scope: ScopeId) -> Option<&Variable> {
        self.variables.get(name)?.get(&scope)
    }

    /// Each scope that mentions a variable.
    pub(super) fn with_variable(&self, name: &str) -> impl Iterator<Item = (ScopeId, &Variable)> {
        self.variables.get(name).into_iter().flatten().map(|(scope, variable)| (*scope, variable))
    }

    /// The scopes in which Python looks for a variable, innermost first. One that declares it
    /// `global` or `nonlocal` is not among them.
    pub(super) fn searched_for(&self, name: &str, scope: ScopeId) -> Vec<ScopeId> {
        let outward =
            std::iter::successors(Some(scope), |scope| Some(self.definitions[&(*scope)?].outer));
        let is_own = |&scope: &ScopeId| {
            scope.is_none() || !self.variable(name, scope).is_some_and(|it| it.is_declared_outside)
        };
        outward.filter(is_own).collect()
    }

    fn read(&mut self, text: &str, found: &Inventory, statement: &Stmt, block: Block) {
        let (at, scope) = (statement.start().into(), block.scope);
        let (asked, imports) = (found.asked_at(at), OrdinaryImport::all_in(statement));
        if !(asked.is_empty() && imports.is_empty()) {
            self.blocks.insert(at, block);
        }
        asked.iter().for_each(|asked| self.bind(asked.name.variable(text), scope, at));
        imports.iter().for_each(|(_, variable)| self.bind(variable, scope, at));
        each_variable(statement, &mut |name| self.bind(name, scope, at));
        match statement {
            Stmt::FunctionDef(it) => self.define_function(&it.args, scope, at),
            Stmt::AsyncFunctionDef(it) => self.define_function(&it.args, scope, at),
            Stmt::ClassDef(_) => {
                _ = self.definitions.insert(at, Definition { outer: scope, is_class: true })
            }
            Stmt::Global(it) => it.names.iter().for_each(|name| self.declare(name, scope)),
            Stmt::Nonlocal(it) => it.names.iter().for_each(|name| self.declare(name, scope)),
            _ => {}
        }
        each_expression(statement, |expression| match expression {
            Expr::Name(it) if it.ctx.is_store() => self.bind(&it.id, scope, at),
            Expr::Name(it) => {
                self.note(&it.id, scope, |variable| variable.reads.push(it.range.into()))
            }
            _ => {}
        });
    }

    fn define_function(&mut self, all: &Arguments, outer: ScopeId, at: usize) {
        self.definitions.insert(at, Definition { outer, is_class: false });
        let named =
            all.posonlyargs.iter().chain(&all.args).chain(&all.kwonlyargs).map(|it| &it.def);
        for parameter in named.chain(all.vararg.as_deref()).chain(all.kwarg.as_deref()) {
            self.bind(&parameter.arg, Some(at), at);
        }
    }

    fn bind(&mut self, name: &str, scope: ScopeId, at: usize) {
        self.note(name, scope, |variable| _ = variable.bound_at.get_or_insert(at));
    }

    fn declare(&mut self, name: &str, scope: ScopeId) {
        self.note(name, scope, |variable| variable.is_declared_outside = true);
    }

    /// Any other variable than those that concern foofreeze is passed over.
    fn note(&mut self, name: &str, scope: ScopeId, change: impl FnOnce(&mut Variable)) {
        if let Some(scopes) = self.variables.get_mut(name) {
            change(scopes.entry(scope).or_default());
        }
    }
}
