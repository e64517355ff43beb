//! Which files may still use a shared loader.
//!
//! Every file of the project counts, whatever its name, and even if it is ignored, excluded or in a
//! virtual environment. If a file cannot be read, assume that it uses every loader.

use std::collections::VecDeque;
use std::ffi::OsStr;
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};

use memchr::memmem;
use rustc_hash::FxHashMap;

use crate::archive::{Archive, Zip};
use crate::format::{KEY, PREFIX};
use crate::migrate;
use crate::project::tree::{COPY_MARKER, Storage, Type, path};
use crate::project::{SCRATCH_NAME, is_version_control};
use crate::source::decode::{self, Format, bytecode};
use crate::source::find::fetched_loaders;

/// What is known of the files that use one loader.
#[derive(Default)]
pub struct Users {
    /// Some file may use the loader.
    pub is_used: bool,
    /// Some file surely fetches it in today's format.
    pub has_current: bool,
    /// A file that fetches it in an older format.
    pub outdated: Option<PathBuf>,
}

/// A search of the project for the users of some loaders.
pub struct UserSearch<'a, 'l> {
    pub storage: &'a dyn Storage,
    /// `false` for a file that will not be there as it is now, once the run has ended.
    pub counts: &'a dyn Fn(&Path) -> bool,
    /// The search may stop once each loader has a user.
    pub needs_only_one: bool,
    pub users: FxHashMap<&'l Path, Users>,
}

impl UserSearch<'_, '_> {
    /// Reads each file below `top`, and the Python files in the folders above it, whose search for a
    /// target can go down into `top`.
    pub fn run(&mut self, top: &Path) {
        let mut pending = VecDeque::from_iter(top.ancestors().map(Path::to_path_buf));
        while let Some(folder) = pending.pop_front() {
            let is_below = folder.starts_with(top);
            let entries = match self.storage.list(&folder) {
                Ok(entries) => entries,
                Err(error) if is_below && !is_gone(&error) => return self.assume_all_are_used(),
                Err(_) => continue,
            };
            // A copy holds its own loaders.
            if is_below && folder != top && entries.iter().any(|it| *it.name == *COPY_MARKER) {
                continue;
            }
            for entry in entries.iter().filter(|entry| !is_passed_over(&entry.name)) {
                let path = folder.join(&*entry.name);
                if entry.kind == Type::Folder && is_below {
                    pending.push_back(path);
                } else if entry.kind == Type::File
                    && (is_below || Format::of(&path).is_some())
                    && (self.counts)(&path)
                    && self.read_file(&path).is_err_and(|error| is_below && !is_gone(&error))
                {
                    self.assume_all_are_used();
                }
            }
            if self.needs_only_one && self.users.values().all(|users| users.is_used) {
                return;
            }
        }
    }

    pub fn assume_all_are_used(&mut self) {
        self.users.values_mut().for_each(|users| users.is_used = true);
    }

    fn read_file(&mut self, file: &Path) -> io::Result<()> {
        let (mut stream, mut bytes) = (self.storage.open(file)?, Vec::new());
        (&mut stream).take(256).read_to_end(&mut bytes)?;
        if memmem::find(&bytes, b"PK\x03\x04").is_some()
            && let Ok(mut zip) = Zip::open(|| self.storage.open(file))
        {
            self.read_zip(&mut zip, file);
        } else if may_be_code(file, &bytes) {
            stream.rewind()?;
            match decode::read(&mut stream, Format::of(file).unwrap_or(Format::Script), &mut bytes)
            {
                Ok(true) => self.read_code(file, &bytes),
                Ok(false) => {}
                Err(_) => self.assume_all_are_used(),
            }
        }
        Ok(())
    }

    /// A zipped folder fetches its loader from outside the zip, as it did from outside the folder.
    fn read_zip(&mut self, zip: &mut Zip, file: &Path) {
        let members = zip.members().to_vec();
        let is_code = |name: &str| name.ends_with(".py") || name.ends_with(".pyc");
        for member in members.iter().filter(|member| is_code(&member.name)) {
            match zip.read(member, Format::Script) {
                Ok(bytes) => self.read_code(&file.join(&member.name), &bytes),
                Err(_) => self.assume_all_are_used(),
            }
        }
    }

    fn read_code(&mut self, file: &Path, bytes: &[u8]) {
        let holds = |word: &str| memmem::find(bytes, word.as_bytes()).is_some();
        let is_outdated = migrate::holds_key(bytes);
        // A loader, compiled or not, holds its key because it publishes it.
        let is_loader = file.file_name().is_some_and(|it| it.to_string_lossy().starts_with(PREFIX))
            && holds("_foofreeze_state");
        if is_loader || !(is_outdated || holds(KEY)) {
            return;
        }
        // Compiled code, and text that is no valid Python, do not show which loader they fetch.
        let is_compiled = bytes.contains(&0);
        let folder = file.parent().unwrap_or(file);
        let Some(ways) = (!is_compiled).then(|| fetched_loaders(file, bytes)).flatten() else {
            self.assume_all_are_used();
            let above = self.users.iter_mut().filter(|(loader, _)| {
                is_compiled && is_outdated && migrate::may_fetch(folder, loader)
            });
            return above.for_each(|(_, users)| users.outdated = Some(file.into()));
        };
        for way in ways {
            let Some(users) = self.users.get_mut(&*path::follow(folder, &way)) else { continue };
            users.is_used = true;
            match is_outdated {
                true => _ = users.outdated.get_or_insert_with(|| file.into()),
                false => users.has_current = true,
            }
        }
    }
}

/// A scratch file holds the new text of a file that is being rewritten.
fn is_passed_over(name: &OsStr) -> bool {
    is_version_control(name) || name.as_encoded_bytes().starts_with(SCRATCH_NAME.0.as_bytes())
}

fn is_gone(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::NotFound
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

#[test]
fn a_fetch_counts_for_its_own_loader_and_compiled_code_for_any() {
    let home = crate::format::Home { way: "../lib".into(), module: PREFIX.into() };
    let fetch = crate::format::one_line::write(&home, true, false);
    let users = |bytes: &[u8], loader: &str| {
        let users = FxHashMap::from_iter([(Path::new(loader), Users::default())]);
        let storage = &crate::project::tree::Disk;
        let mut search = UserSearch { storage, counts: &|_| true, needs_only_one: false, users };
        search.read_code(Path::new("/p/a/job.tac"), bytes);
        search.users.into_values().map(|it| (it.is_used, it.outdated.is_some())).next().unwrap()
    };
    assert_eq!(users(fetch.as_bytes(), "/p/lib/_foofreeze.py"), (true, false));
    assert_eq!(users(fetch.as_bytes(), "/p/a/_foofreeze.py"), (false, false));
    assert_eq!(users(b"\xa7\r\r\n\0\0_foofreeze_2", "/p/_foofreeze.py"), (true, true));
    assert_eq!(users(b"\xa7\r\r\n\0\0_foofreeze_6", "/p/lib/_foofreeze.py"), (true, false));
    assert_eq!(users(b"X = _foofreeze.load('X', 'X.py')", "/p/_foofreeze.py"), (false, false));
}
