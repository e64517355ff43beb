//! Whether a chosen file is Python, where its name does not say so.

use std::fs::File;
use std::io::{Read, Seek};

use crate::format;
use crate::project::{Choice, Role, Scope};
use crate::report::Problem;
use crate::source::decode::{self, has_python_shebang};
use crate::source::find::is_frozen_script;

/// Whether a run would take the file as Python source. One that cannot be read would be an error.
pub fn is_source(scope: &dyn Scope, choice: &Choice) -> bool {
    let starts_as_script = || {
        File::open(scope.on_disk(&choice.path()))
            .and_then(|mut file| starts_as_python(&mut file, choice.role))
    };
    match choice.role {
        Role::Source(_) => true,
        Role::PerhapsScript => starts_as_script().unwrap_or(false),
        Role::PerhapsFrozen => is_frozen(choice),
        _ => false,
    }
}

/// Whether a file on the disk holds generated code. A run that takes it reports a failure to read it.
pub fn is_frozen(choice: &Choice) -> bool {
    matches!(read_if_mentions(choice), Ok(Some(bytes)) if was_frozen(&bytes, choice.role))
}

/// A file's bytes, if they name the hook or generated code.
pub fn read_if_mentions(choice: &Choice) -> Result<Option<Vec<u8>>, Problem> {
    let mut file =
        File::open(choice.path()).map_err(|error| Problem::io("read the file", &error))?;
    let mut bytes = Vec::new();
    Ok(decode::read(&mut file, choice.role.format(), &mut bytes)?.then_some(bytes))
}

/// Whether the bytes may hold a FooFinder import. Those of most frozen files do not.
pub fn names_hook(bytes: &[u8]) -> bool {
    memchr::memmem::find(bytes, format::HOOK.as_bytes()).is_some()
}

/// Whether the first bytes fit a file whose name does not say that it is Python.
pub fn starts_as_python(file: &mut (impl Read + Seek), role: Role) -> std::io::Result<bool> {
    if matches!(role, Role::Source(_)) {
        return Ok(true);
    }
    let mut start = Vec::with_capacity(512);
    file.take(256).read_to_end(&mut start)?;
    file.rewind()?;
    Ok(if role == Role::PerhapsFrozen { !start.contains(&0) } else { has_python_shebang(&start) })
}

/// A page of documentation that only quotes a loader does not count.
pub fn was_frozen(bytes: &[u8], role: Role) -> bool {
    format::has_marks(bytes) && (role != Role::PerhapsFrozen || is_frozen_script(bytes))
}
