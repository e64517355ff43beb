//! The decisions are those for the whole project. So a run on a part of it leaves loads and FooFinder
//! imports behind that must be converted too. `run/half_frozen.rs` warns of them.

use rustc_hash::FxHashMap;

use crate::plain::decide::Converted;
use crate::plain::path_line::PathNeed;
use crate::program::dotted_name::bare_name;
use crate::program::{ModuleId, Occurrences, Program};

/// A load or a FooFinder import outside the run, which upsets an ordinary import that the run writes.
pub struct LeftBehind {
    /// Its file, as reports show it.
    pub file: String,
    pub name: String,
    pub message: String,
}

/// What the imports that this run writes count on, each with their importers.
#[derive(Default)]
struct Written {
    modules: FxHashMap<ModuleId, ModuleId>,
    top_names: FxHashMap<String, Occurrences<ModuleId>>,
}

pub fn left_behind(program: &Program, converted: &[&Converted]) -> Vec<LeftBehind> {
    let that_run = converted.iter().filter(|new| new.conversion.load.import.can_run());
    let (written, pending): (Vec<&Converted>, Vec<&Converted>) =
        that_run.partition(|new| program[new.conversion.load.importer].is_in_run);
    let written = Written::of(&written);
    let describe = |left: &Converted| {
        let (conversion, load) = (&left.conversion, left.conversion.load);
        let mut targets = load.link.runs.iter();
        let (target, importer) =
            targets.find_map(|&it| Some((it, written.importer_beside(program, left, it)?)))?;
        let message = format!(
            "this line still takes `{}` as `{}`, beside the ordinary import in {}",
            conversion.name_of(&program[target]).dotted(),
            bare_name(&program[target].path),
            program.show(importer)
        );
        let name = load.search.name.request.name.clone();
        Some(LeftBehind { file: program.show(load.importer), name, message })
    };
    pending.into_iter().filter_map(describe).collect()
}

impl Written {
    fn of(written: &[&Converted]) -> Self {
        let mut all = Self::default();
        for Converted { conversion, need, .. } in written {
            let importer = conversion.load.importer;
            all.modules.extend(conversion.runs().map(|module| (module, importer)));
            // A file with no path line, as one with relative imports, may need its dotted name.
            all.modules.extend((*need == PathNeed::Nothing).then_some((importer, importer)));
            let importers = all.top_names.entry(conversion.top_name().into()).or_default();
            importers.add(importer, &conversion.importer.processes);
        }
        all
    }

    /// A file whose new import may run `target` again, or get another module, as long as `left` runs
    /// `target` under its bare name.
    fn importer_beside(
        &self,
        program: &Program,
        left: &Converted,
        target: ModuleId,
    ) -> Option<ModuleId> {
        let of_module = self.modules.get(&target).copied();
        if left.conversion.keeps_bare_name(program, target) {
            return of_module.filter(|&importer| importer == target);
        }
        let of_name = self.top_names.get(&bare_name(&program[target].path));
        of_module.or(of_name.and_then(|it| it.find(&left.conversion.importer.processes)).copied())
    }
}
