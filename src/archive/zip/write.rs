//! Writing a zip again. Untouched members are copied as they are stored, without recompression.

use std::io::{self, BufWriter, Read, Seek, Write};

use zip::extra_fields::ExtraField;
use zip::read::ZipFile;
use zip::result::ZipResult;
use zip::write::FullFileOptions;
use zip::{ZipArchive, ZipWriter};

use crate::archive::member::Changes;
use crate::archive::streams::Sink;

/// `raw` is the old archive as plain bytes.
pub fn write(
    zip: &mut ZipArchive<impl Read + Seek>,
    raw: &mut impl Read,
    names: impl Iterator<Item = String>,
    changes: &mut Changes,
    out: &mut dyn Sink,
) -> ZipResult<()> {
    let mut out = BufWriter::new(out);
    // A zipapp has its shebang before the first member.
    let starts =
        (0..zip.len()).filter_map(|index| Some(zip.by_index_data(index).ok()?.header_start()));
    io::copy(&mut raw.take(starts.min().unwrap_or(0)), &mut out)?;
    let mut writer = ZipWriter::new(out).set_auto_large_file();
    writer.set_raw_comment(zip.comment().into())?;
    for (index, name) in names.enumerate() {
        let old = zip.by_index_raw(index)?;
        for (name, bytes) in changes.additions.get(&index).into_iter().flatten() {
            writer.start_file(name.as_str(), old.options().unix_permissions(0o644))?;
            writer.write_all(bytes)?;
        }
        match changes.members.get(&index) {
            None => writer.raw_copy_file(old)?,
            Some(None) => {}
            Some(Some(new)) => {
                writer.start_file(name, options_like(&old)?)?;
                io::copy(&mut changes.spool.open(new)?, &mut writer)?;
            }
        }
    }
    Ok(writer.finish()?.flush()?)
}

/// The method, mode, times and comment of the member that is being replaced.
fn options_like<R: Read>(old: &ZipFile<R>) -> ZipResult<FullFileOptions<'static, 'static>> {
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
