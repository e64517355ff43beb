//! Whether any file may still use a shared loader.
//!
//! Every file below the loader's folder counts, whatever its name, and even if it is ignored,
//! excluded or in a virtual environment. If a file cannot be read, assume that it uses the loader.

use std::io::{self, Read, Seek};
use std::path::Path;

use memchr::memmem;

use crate::archive::{Archive, Zip};
use crate::format::{PREFIX, fetch};
use crate::project::is_version_control;
use crate::project::tree::{Storage, Type};
use crate::source::decode::{self, Format, bytecode};
use crate::source::find::shared_homes;

/// `counts` is false for a file that will not be there as it is now, once the run has ended.
pub fn may_be_used(storage: &dyn Storage, loader: &Path, counts: impl Fn(&Path) -> bool) -> bool {
    let is_gone = |error: &io::Error| error.kind() == io::ErrorKind::NotFound;
    let mut pending = Vec::from_iter(loader.parent().map(Path::to_path_buf));
    while let Some(folder) = pending.pop() {
        // The listing is a new one, since another run may just have written an importer.
        let entries = match storage.list(&folder) {
            Ok(entries) => entries,
            Err(error) if is_gone(&error) => continue,
            Err(_) => return true,
        };
        for entry in entries.iter().filter(|entry| !is_version_control(&entry.name)) {
            let path = folder.join(&*entry.name);
            if entry.kind == Type::Folder {
                pending.push(path);
            } else if entry.kind == Type::File
                && counts(&path)
                && file_uses(storage, &path, loader).unwrap_or_else(|error| !is_gone(&error))
            {
                return true;
            }
        }
    }
    false
}

fn file_uses(storage: &dyn Storage, file: &Path, loader: &Path) -> io::Result<bool> {
    let (mut stream, mut bytes) = (storage.open(file)?, Vec::new());
    (&mut stream).take(256).read_to_end(&mut bytes)?;
    if memmem::find(&bytes, b"PK\x03\x04").is_some()
        && let Ok(mut zip) = Zip::open(|| storage.open(file))
    {
        return Ok(zip_uses(&mut zip, file, loader));
    }
    if !may_be_code(file, &bytes) {
        return Ok(false);
    }
    stream.rewind()?;
    Ok(match decode::read(&mut stream, Format::Script, &mut bytes) {
        Ok(mentions) => mentions && code_uses(file, &bytes, loader),
        Err(_) => true,
    })
}

/// A zipped folder fetches its loader from outside the zip, as it did from outside the folder.
fn zip_uses(zip: &mut Zip, file: &Path, loader: &Path) -> bool {
    let members = zip.members().to_vec();
    let is_code = |name: &str| name.ends_with(".py") || name.ends_with(".pyc");
    members.iter().filter(|member| is_code(&member.name)).any(|member| {
        let bytes = zip.read(member, Format::Script);
        bytes.map_or(true, |bytes| code_uses(&file.join(&member.name), &bytes, loader))
    })
}

/// Text, bytecode that Python may run, or an extension module. `start` is the file's first bytes.
fn may_be_code(file: &Path, start: &[u8]) -> bool {
    let is_extension = file.extension().is_some_and(|ending| ending == "so" || ending == "pyd");
    match bytecode::compiled(file) {
        // Python compiles a cached file again when its source changes, unless told not to check.
        Some(compiled) if compiled.is_cached => bytecode::is_unchecked(start),
        _ => !start.contains(&0) || bytecode::is_bytecode(start) || is_extension,
    }
}

fn code_uses(file: &Path, bytes: &[u8], loader: &Path) -> bool {
    let holds = |word: &str| memmem::find(bytes, word.as_bytes()).is_some();
    // A loader, compiled or not, holds the keys because it publishes them.
    let is_loader = file.file_name().is_some_and(|name| name.to_string_lossy().starts_with(PREFIX))
        && holds("_foofreeze_state");
    if is_loader || !fetch::KEYS.into_iter().any(holds) {
        return false;
    }
    // Compiled code, and text that is no valid Python, do not show which loader they fetch.
    let homes = if bytes.contains(&0) { None } else { shared_homes(bytes) };
    homes.is_none_or(|homes| {
        homes.iter().any(|home| home.file(file.parent().unwrap_or(file)) == loader)
    })
}

#[test]
fn a_fetch_counts_for_its_own_loader_and_compiled_code_for_any() {
    let home = crate::format::Home { height: 1, module: PREFIX.into() };
    let (file, fetch) = (Path::new("/p/a/job.tac"), fetch::one_line(&home, None, true));
    let uses = |bytes: &[u8], loader: &str| code_uses(file, bytes, Path::new(loader));
    assert!(uses(fetch.as_bytes(), "/p/_foofreeze.py"));
    assert!(!uses(fetch.as_bytes(), "/p/a/_foofreeze.py"));
    assert!(uses(b"\xa7\r\r\n\0\0_foofreeze_2", "/p/a/_foofreeze.py"));
    assert!(!uses(b"X = _foofreeze.load('X', 'X.py')", "/p/_foofreeze.py"));
}
