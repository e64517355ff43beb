//! Writing a zip again. Untouched members are copied as they are stored, without recompression.

use std::io::{self, Read};

use zip::extra_fields::ExtraField;
use zip::read::ZipFile;
use zip::result::ZipResult;

use super::Zip;
use super::writer::{MemberOptions, Writer};
use crate::archive::member::Changes;
use crate::archive::streams::Sink;

pub fn write(old: &Zip, changes: &mut Changes, out: &mut dyn Sink) -> ZipResult<()> {
    let mut zip = old.zip.clone();
    // A zipapp has its shebang before the first member.
    let starts =
        (0..zip.len()).filter_map(|index| Some(zip.by_index_data(index).ok()?.header_start()));
    io::copy(&mut old.file.clone().take(starts.min().unwrap_or(0)), out)?;
    let mut writer = Writer::new(out, zip.comment())?;
    for member in &old.members {
        for (name, bytes) in changes.additions.get(&member.index).into_iter().flatten() {
            let options = zip.by_index_raw(member.index)?.options().unix_permissions(0o644);
            writer.add(name, options.into_full_options(), bytes.len() as u64, &bytes[..])?;
        }
        match changes.members.get(&member.index) {
            None => writer.copy(&zip, member.index),
            Some(None) => {}
            Some(Some(new)) => {
                let options = options_like(&zip.by_index_raw(member.index)?)?;
                writer.add(&member.name, options, new.end - new.start, changes.spool.open(new)?)?;
            }
        }
    }
    writer.finish()
}

/// The method, mode, times and comment of the member that is being replaced.
fn options_like<R: Read>(old: &ZipFile<R>) -> ZipResult<MemberOptions> {
    let mut options = old.options().into_full_options().with_file_comment(old.comment());
    for field in old.extra_data_fields() {
        match field {
            ExtraField::ExtendedTimestamp(times) => {
                options = options.with_extended_timestamp(
                    times.mod_time(),
                    times.ac_time(),
                    times.cr_time(),
                )?
            }
            ExtraField::Ntfs(times) => {
                options = options.with_ntfs_times(times.mtime(), times.atime(), times.ctime())?
            }
            _ => {}
        }
    }
    Ok(options)
}
