//! Every reason for which a name stays a load, and how the warning `not-plain` words it.
//!
//! The strings are names, and paths as reports show them.

use crate::report::{Code, Problem};

#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Obstacle {
    // The load itself, and the file that it stands in.
    /// Its file is excluded, has an error, or has a skip comment here.
    NotRewritten,
    TargetMissing,
    InZip,
    LinkToOtherName {
        link: String,
    },
    Encoding,
    Comments,
    // Its reference.
    AttributeOrFile {
        reference: String,
        file: String,
    },
    ReferenceMustRun {
        reference: String,
    },
    AttributeIsUsed {
        attribute: String,
        user: String,
    },
    // The dotted name.
    NoImportFolder {
        file: String,
    },
    NestedProject {
        folder: String,
    },
    NoIdentifier {
        step: String,
    },
    StandardLibrary {
        name: String,
    },
    Rival {
        name: String,
        file: String,
    },
    NotCheckedOut {
        name: String,
    },
    // The packages on the way.
    ChangesPath {
        init: String,
    },
    PackageAttribute {
        init: String,
        name: String,
    },
    UnknownAttributes {
        init: String,
        name: String,
    },
    PackageIsUnsafe {
        init: String,
        file: String,
    },
    Cycle {
        init: String,
        file: String,
    },
    HalfRunReference {
        reference: String,
    },
    // The rest of the program.
    ImportedByBareName {
        name: String,
        user: String,
        dotted: String,
    },
    ImportedByOtherName {
        file: String,
        name: String,
        user: String,
    },
    StillLoaded {
        file: String,
        user: String,
    },
    Namesake {
        name: String,
        user: String,
    },
}

impl Obstacle {
    pub fn warning(&self, name: &str) -> Problem {
        let (cause, way_out) = self.cause_and_way_out();
        Problem::new(Code::NotPlain, format!("`{name}` stays a load: {cause}"))
            .help(format!("for an ordinary import, {way_out}"))
    }

    fn cause_and_way_out(&self) -> (String, String) {
        let (cause, way_out): (String, &str) = match self {
            Self::NotRewritten => (
                "its file has an error, or is not part of the project".into(),
                "mend the file, and run again",
            ),
            Self::TargetMissing => {
                ("its target is missing".into(), "run foofreeze again once it is there")
            }
            Self::InZip => ("it lies in a zip".into(), "unpack the zip"),
            Self::LinkToOtherName { link } => {
                (format!("{link} is a link to a module of another name"), "import the real file")
            }
            Self::Encoding => (
                "the file's encoding may not be able to spell the module's name".into(),
                "save the file as UTF-8",
            ),
            Self::Comments => (
                "the comments in this statement would have no place".into(),
                "give the statement a line of its own",
            ),
            Self::AttributeOrFile { reference, file } => (
                format!(
                    "only run time can tell whether it is an attribute of {reference}, or {file}"
                ),
                "write the one that you mean by hand",
            ),
            Self::ReferenceMustRun { reference } => (
                format!("the load also runs {reference}, which does more than define things"),
                "import both modules by hand",
            ),
            Self::AttributeIsUsed { attribute, user } => (
                format!("{user} uses `{attribute}`, which only a load sets"),
                "import the module there, too",
            ),
            Self::NoImportFolder { file } => (
                format!(
                    "{file} lies below no import folder, and no relative import is sure to reach it"
                ),
                "name the folder that is on sys.path with --src",
            ),
            Self::NestedProject { folder } => (
                format!(
                    "its target lies in another project, {folder}, which may not be on sys.path"
                ),
                "name the import folders of both projects with --src",
            ),
            Self::NoIdentifier { step } => (
                format!("`{step}` is not a valid name in an import"),
                "rename it, or name a folder below it with --src",
            ),
            Self::StandardLibrary { name } => (
                format!("Python has a module `{name}` of its own"),
                "rename it, or move it into a package",
            ),
            Self::Rival { name, file } => {
                (format!("`{name}` could mean {file}"), "rename one of the two")
            }
            Self::NotCheckedOut { name } => (format!("`{name}` is not there"), "check it out"),
            Self::ChangesPath { init } => {
                (format!("{init} changes `__path__`"), "make it an ordinary package")
            }
            Self::PackageAttribute { init, name } => {
                (format!("{init} has its own `{name}`"), "rename the attribute or the module")
            }
            Self::UnknownAttributes { init, name } => (
                format!("{init} may bind any name, `{name}` too"),
                "give up its star import, its `__getattr__` or its use of `globals()` and the like",
            ),
            Self::PackageIsUnsafe { init, file } => (
                format!(
                    "an ordinary import would run {init}, and through it {file} could fail or run twice"
                ),
                "make that file work, and be imported, under its dotted name alone",
            ),
            Self::Cycle { init, file } => (
                format!(
                    "an ordinary import would run {init}, which leads back to {file} before that has finished"
                ),
                "move one of the imports into a function",
            ),
            Self::HalfRunReference { reference } => (
                format!(
                    "{reference} has not defined it yet at this point, so the load takes the file of that name"
                ),
                "write the one that you mean by hand",
            ),
            Self::ImportedByBareName { name, user, dotted } => {
                let cause =
                    format!("{user} imports `{name}` by that name alone, which a load provides");
                return (cause, format!("write `{dotted}` there"));
            }
            Self::ImportedByOtherName { file, name, user } => (
                format!("{user} imports {file} as `{name}`, so it would run twice"),
                "import it under one name, or name the folder that is on sys.path with --src",
            ),
            Self::StillLoaded { file, user } => (
                format!("a load of {file} stays in {user}, so that file would run twice"),
                "remove the cause for which that load stays",
            ),
            Self::Namesake { name, user } => (
                format!("a load that stays in {user} gives the name `{name}` to another module"),
                "rename one of the two",
            ),
        };
        (cause, way_out.into())
    }
}
