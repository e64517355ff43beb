//! Whether a new absolute import needs a path line. A needless line does no harm, and a missing one
//! is a crash. So a file gets one unless one of four cases shows that the folder is on `sys.path`.

use super::goes_last::GoesLast;
use super::imported_from::ImportedFrom;
use crate::format::path_line::PathLine;
use crate::plain::conversion::Conversion;
use crate::project::tree::path;

#[derive(PartialEq, Eq)]
pub enum PathNeed {
    Nothing,
    /// The file is started by its path, and whoever starts it must see to the folder.
    FolderFromOutside,
    Line(PathLine),
}

impl PathNeed {
    pub fn of(conversion: &Conversion, imported_from: &ImportedFrom, goes_last: &GoesLast) -> Self {
        let Conversion { importer, folder, load, .. } = *conversion;
        if !conversion.needs_folder() || importer.has_path_line(folder, load.import.at) {
            return Self::Nothing;
        }
        let lies_in_folder = importer.folder.path == folder;
        let from_outside_if = |is_started: bool| match is_started && !lies_in_folder {
            true => Self::FolderFromOutside,
            false => Self::Nothing,
        };
        if importer.declares(folder) {
            let is_wheel = importer.settings.distribution.is_some();
            let test_folder = importer.starts.test_folder.as_ref();
            let is_started =
                importer.starts.by_path || test_folder.is_some_and(|it| it.path != folder);
            return from_outside_if(is_started && !is_wheel);
        }
        if is_installed_with_target(conversion) {
            return from_outside_if(importer.code.has_main_guard && !importer.code.needs_package());
        }
        let is_imported_from_folder = imported_from.is_only(load.importer, folder);
        let has_folder = match (importer.outermost.is_package, importer.is_script()) {
            (true, true) => false,
            (true, false) => is_imported_from_folder && importer.outermost.installed_from.is_none(),
            (false, _) if !lies_in_folder || importer.is_run_by_tool() => false,
            (false, true) => imported_from.is_no_other(load.importer, folder),
            (false, false) => is_imported_from_folder,
        };
        if has_folder { Self::Nothing } else { Self::Line(line(conversion, goes_last)) }
    }
}

/// Whether a build installs the importer in the target's top-level package, or from one source folder.
fn is_installed_with_target(conversion: &Conversion) -> bool {
    let Conversion { importer, target, folder, .. } = *conversion;
    let both = [importer, target].map(|it| it.outermost.installed_from.as_deref());
    // At a project's top, an editable installation shows only the packages themselves.
    let share_package = || importer.path.starts_with(folder.join(&*conversion.top_name()));
    both == [Some(folder); 2]
        && !importer.is_test()
        && (importer.outermost.is_in_source_folder || share_package())
}

fn line(conversion: &Conversion, goes_last: &GoesLast) -> PathLine {
    let (own, folder) = (&conversion.importer.folder.path, conversion.folder);
    let above = own.ancestors().enumerate().find(|(_, it)| folder.starts_with(it));
    let (height, turn) = above.unwrap_or((0, folder));
    let below = if turn == folder { Vec::new() } else { path::relative(folder, turn) };
    PathLine { height, below, goes_last: goes_last.holds_for(conversion) }
}
