//! What the code of a stored loader defines, and whether it can run.
//!
//! Formatters and fixers restyle that code, and one format has more than one text. So it is not
//! compared with today's text. It counts as whole if it parses, defines each name of its own that it
//! uses, and uses each private function that it defines.

use std::convert::Infallible;

use rustc_hash::FxHashSet;
use rustpython_parser::ast::{Arguments, Expr, ExprContext, Stmt, StmtImport, StmtImportFrom};

use super::names::FUNCTION;
use crate::syntax::walk::{each_expression, each_statement};
use crate::syntax::{Outline, read_tree};

/// The names that the code defines in any scope, with a member of its class as `self.load`.
/// `None` if the code is not whole.
pub(super) fn of_whole_code(outline: &Outline) -> Option<FxHashSet<String>> {
    let mut names = NameSets::default();
    let read_all = |body: &[Stmt]| {
        let Ok(()) = each_statement::<Infallible>(body, |statement| {
            names.read_statement(statement);
            Ok(())
        });
    };
    read_tree(outline, read_all).ok()?;
    let NameSets { defined, used, private_functions } = names;
    let is_whole = used.is_subset(&defined) && private_functions.is_subset(&used);
    (is_whole && outline.conflicts.is_empty()).then_some(defined)
}

#[derive(Default)]
struct NameSets {
    defined: FxHashSet<String>,
    /// Only names that cannot be builtins: private ones, the class, and the `os` of `os.path`.
    used: FxHashSet<String>,
    /// Those outside the class.
    private_functions: FxHashSet<String>,
}

impl NameSets {
    fn read_statement(&mut self, statement: &Stmt) {
        match statement {
            Stmt::FunctionDef(function) => {
                let is_method = function.args.args.first().is_some_and(|it| &it.def.arg == "self");
                let name = function.name.to_string();
                if !is_method && name != FUNCTION {
                    self.private_functions.insert(name.clone());
                }
                self.defined.insert(if is_method { member(&name) } else { name });
                self.read_parameters(&function.args);
            }
            Stmt::ClassDef(class) => {
                self.defined.insert(class.name.to_string());
                let assignments = class.body.iter().filter_map(Stmt::as_assign_stmt);
                let targets = assignments.flat_map(|it| &it.targets).filter_map(Expr::as_name_expr);
                self.defined.extend(targets.map(|target| member(&target.id)));
            }
            Stmt::Import(StmtImport { names, .. })
            | Stmt::ImportFrom(StmtImportFrom { names, .. }) => {
                for alias in names {
                    let name = alias.asname.as_ref().unwrap_or(&alias.name);
                    self.defined.extend(name.split('.').next().map(str::to_owned));
                }
            }
            _ => {}
        }
        each_expression(statement, |expression| self.read_expression(expression));
    }

    fn read_expression(&mut self, expression: &Expr) {
        match expression {
            Expr::Name(name) if name.ctx == ExprContext::Store => {
                self.defined.insert(name.id.to_string());
            }
            Expr::Name(name) if name.id.starts_with('_') || &name.id == "Loader" => {
                self.note_use(&name.id)
            }
            Expr::Attribute(attribute) => {
                let Expr::Name(owner) = &*attribute.value else { return };
                if &owner.id != "self" {
                    self.note_use(&owner.id);
                } else if attribute.ctx == ExprContext::Store {
                    self.defined.insert(member(&attribute.attr));
                } else {
                    self.note_use(&member(&attribute.attr));
                }
            }
            Expr::Lambda(lambda) => self.read_parameters(&lambda.args),
            _ => {}
        }
    }

    fn read_parameters(&mut self, parameters: &Arguments) {
        self.defined.extend(parameters.args.iter().map(|it| it.def.arg.to_string()));
    }

    /// Python itself defines names such as `__file__`.
    fn note_use(&mut self, name: &str) {
        if !name.starts_with("__") {
            self.used.insert(name.into());
        }
    }
}

fn member(name: &str) -> String {
    format!("self.{name}")
}

#[test]
fn code_is_whole_if_its_own_names_are_both_defined_and_used() {
    for (text, is_whole) in [
        ("import os.path\ndef _f(a): return os.sep, a.b, len(__file__)\n_f(lambda c: c.d)", true),
        ("class Loader:\n def load(self): self.a = self.load\nLoader()", true),
        ("_f()", false),
        ("os.sep", false),
        ("Loader()", false),
        ("def _f(): pass", false),
        ("class Loader:\n def load(self): self._search()", false),
        ("def f(:\n pass)", false),
        ("a = 1\n=======\n", false),
    ] {
        let outline = Outline::new(text, crate::syntax::Dialect::Python).unwrap();
        assert_eq!(of_whole_code(&outline).is_some(), is_whole, "{text}");
    }
}
