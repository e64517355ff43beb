//! A module's code reduced to what can go wrong in an import cycle: imports, calls, and uses of
//! names that another module may not have bound yet.

use rustc_hash::FxHashMap;

use crate::plain::program::{ModuleId, Origin, Program, Step, Timing, Value};

pub enum Action<'p> {
    /// An index among the module's imports, and what the import needs of the module that it names.
    Import {
        index: usize,
        need: Option<Need<'p>>,
    },
    Need(Need<'p>),
    /// A module, and the key of a function or class in it.
    Call(ModuleId, &'p str),
}

/// It fails if `module` is running, and has finished fewer than `steps` of its top-level steps.
#[derive(Clone, Copy)]
pub struct Need<'p> {
    pub module: ModuleId,
    /// The name that is needed, or `*` for the whole module.
    pub name: &'p str,
    pub steps: usize,
}

pub struct Actions<'p> {
    /// Each with the number of its top-level step.
    pub top: Vec<(usize, Action<'p>)>,
    pub main: Vec<Action<'p>>,
    pub bodies: FxHashMap<&'p str, Vec<Action<'p>>>,
    /// The imports in all functions, for a program that calls those after the module has run.
    pub later: Vec<Action<'p>>,
}

impl<'p> Actions<'p> {
    pub fn of(program: &'p Program<'p>, module: ModuleId) -> Self {
        let code = &program[module].code;
        let all = |steps: &'p [Step]| {
            Vec::from_iter(steps.iter().flat_map(|step| of_step(program, module, step)))
        };
        let numbered = code.top.iter().enumerate().flat_map(|(number, step)| {
            of_step(program, module, step).into_iter().map(move |action| (number, action))
        });
        let later = code
            .imports
            .iter()
            .enumerate()
            .filter(|(_, import)| matches!(import.timing, Timing::InCall | Timing::Later));
        Self {
            top: numbered.collect(),
            main: all(&code.main),
            bodies: code.bodies.iter().map(|(key, steps)| (key.as_str(), all(steps))).collect(),
            later: later.map(|(index, _)| import(program, module, index)).collect(),
        }
    }
}

fn of_step<'p>(program: &'p Program<'p>, module: ModuleId, step: &'p Step) -> Vec<Action<'p>> {
    let (dotted, is_call) = match step {
        Step::Import(index) => return vec![import(program, module, *index)],
        Step::Read(dotted) => (dotted, false),
        Step::Call(dotted) => (dotted, true),
    };
    let trace = program.trace(module, dotted);
    // A function that is called while its module runs may use a global that comes later.
    let name = dotted.split('.').next().unwrap_or_default();
    let own = program[module].code.bound_after.get(name);
    let mut needs = Vec::from_iter(own.map(|&steps| Need { module, name, steps }));
    needs.extend(
        trace.attributes.iter().filter_map(|&(owner, name)| attribute(program, owner, name)),
    );
    let mut actions =
        Vec::from_iter(needs.into_iter().filter(|need| need.steps > 0).map(Action::Need));
    match (trace.end, dotted.rfind('.')) {
        _ if !is_call => {}
        (Some(Origin::Definition(owner, name)), _) => actions.push(Action::Call(owner, name)),
        // The object's class is not known. Any method of that name nearby may be the one.
        (None, Some(dot)) => {
            let imported =
                program.imports(module).filter_map(|(_, link)| link.runs.last().copied());
            let mut owners = Vec::from_iter(imported.chain([module]));
            owners.retain(|&owner| program[owner].code.bodies.contains_key(&dotted[dot..]));
            owners.dedup();
            actions.extend(owners.into_iter().map(|owner| Action::Call(owner, &dotted[dot..])));
        }
        _ => {}
    }
    actions
}

fn import<'p>(program: &'p Program<'p>, module: ModuleId, index: usize) -> Action<'p> {
    let need = match &program[module].links[index].value {
        // If a package lacks the attribute, Python imports the submodule of that name.
        Value::Attribute { of, name, .. } if program.submodule(*of, name).is_none() => {
            attribute(program, *of, name)
        }
        Value::Star(of) => Some(Need { module: *of, name: "*", steps: usize::MAX }),
        _ => None,
    };
    Action::Import { index, need }
}

/// A submodule becomes an attribute of its package only once it has run.
fn attribute<'p>(program: &'p Program<'p>, owner: ModuleId, name: &'p str) -> Option<Need<'p>> {
    match program.submodule(owner, name) {
        Some(submodule) => Some(Need { module: submodule, name, steps: usize::MAX }),
        None => program.bound_after(owner, name).map(|steps| Need { module: owner, name, steps }),
    }
}
