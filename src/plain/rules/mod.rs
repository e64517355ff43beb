//! The rules that a conversion must pass, whatever its name. Each file holds one. They ask about the
//! program as it stands, so no answer depends on which other loads stay.

mod new_packages;
mod package_attributes;
mod references;
mod second_names;

use self::new_packages::NewPackages;
use self::references::References;
pub use self::second_names::SecondNames;
use super::analysis::Analysis;
use super::conversion::{Conversion, Conversions};
use super::naming::ModuleNames;
use super::obstacle::Obstacle;

pub struct Rules<'a, 'p> {
    analysis: &'a Analysis<'p>,
    pub second_names: SecondNames<'p>,
    references: References<'a, 'p>,
    new_packages: NewPackages<'a, 'p>,
}

impl<'a, 'p> Rules<'a, 'p> {
    /// `names` are those that the modules have before any conversion.
    pub fn new(
        analysis: &'a Analysis<'p>,
        names: &ModuleNames<'p>,
        conversions: &Conversions<'p>,
    ) -> Self {
        let second_names = SecondNames::new(analysis.program);
        let new_packages = NewPackages::new(analysis, names, &second_names, conversions);
        Self {
            analysis,
            second_names,
            references: References::new(analysis, conversions),
            new_packages,
        }
    }

    /// Every obstacle to a conversion, also those that `--force-plain` sets aside.
    pub fn obstacles(&self, conversion: &Conversion) -> Vec<Obstacle> {
        let mut obstacles = package_attributes::obstacles(self.analysis, conversion);
        if conversion.load.import.can_run() {
            obstacles.extend(self.references.obstacles(conversion));
            obstacles.extend(self.second_names.check(conversion).err());
            obstacles.extend(self.new_packages.obstacles(conversion, &self.second_names));
        }
        obstacles
    }
}
