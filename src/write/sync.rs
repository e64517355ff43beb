//! Getting new files onto the disk before they take the place of old ones, so that a power cut
//! leaves no empty file.

use std::fs::File;
use std::io;

#[cfg(target_os = "linux")]
pub use linux::Syncer;

#[cfg(not(target_os = "linux"))]
#[derive(Default)]
pub struct Syncer {}

#[cfg(not(target_os = "linux"))]
impl Syncer {
    pub fn add(&self, file: File) -> io::Result<()> {
        file.sync_all()
    }

    pub fn finish(&self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(target_os = "linux")]
mod linux {
    use std::collections::BTreeMap;
    use std::os::unix::fs::MetadataExt;
    use std::sync::atomic::{AtomicUsize, Ordering};
    use std::sync::{Mutex, PoisonError};

    use super::{File, io};

    /// One sync of the file system is quicker than one for each of many files. But it also waits
    /// for what other programs have written, so a small run syncs its own files.
    const SYNCED_ONE_BY_ONE: usize = 32;

    #[derive(Default)]
    pub struct Syncer {
        added: AtomicUsize,
        /// An open file on each device that has files to sync.
        devices: Mutex<BTreeMap<u64, File>>,
    }

    impl Syncer {
        /// The file is on the disk once [`Self::finish`] has returned.
        pub fn add(&self, file: File) -> io::Result<()> {
            if self.added.fetch_add(1, Ordering::Relaxed) < SYNCED_ONE_BY_ONE {
                return file.sync_all();
            }
            let device = file.metadata()?.dev();
            let mut devices = self.devices.lock().unwrap_or_else(PoisonError::into_inner);
            devices.entry(device).or_insert(file);
            Ok(())
        }

        pub fn finish(&self) -> io::Result<()> {
            let devices = self.devices.lock().unwrap_or_else(PoisonError::into_inner);
            Ok(devices.values().try_for_each(rustix::fs::syncfs)?)
        }
    }
}
