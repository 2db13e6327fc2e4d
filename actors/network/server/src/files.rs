//! Private files that appear whole or not at all.

use std::io::{self, Write};
use std::path::Path;

/// Only its owner can read it. With `lasting`, it is on the disk before this returns.
pub fn write_private(path: &Path, bytes: &[u8], lasting: bool) -> io::Result<()> {
    let folder = path.parent().unwrap_or(Path::new("."));
    std::fs::create_dir_all(folder)?;
    let mut draft = tempfile::NamedTempFile::new_in(folder)?;
    draft.write_all(bytes)?;
    if lasting {
        draft.as_file().sync_all()?;
    }
    draft.persist(path).map(drop).map_err(|failed| failed.error)
}
