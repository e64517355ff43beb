//! The GitHub Actions report: one workflow command for each annotation.

use std::io::{self, Write};

use super::annotations::Annotation;

pub fn write(out: &mut dyn Write, annotations: &[Annotation]) -> io::Result<()> {
    let data = |text: &str| text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A");
    annotations.iter().try_for_each(
        |Annotation { code, severity, file, line, column, message, .. }| {
            let code = code.name();
            let file = data(file).replace(':', "%3A").replace(',', "%2C");
            writeln!(
                out,
                "::{} file={file},line={line},col={column},title=foofreeze ({code})::{}",
                severity.name(),
                data(message)
            )
        },
    )
}
