//! Output files that appear whole or not at all.

use std::io::{self, Cursor, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use image::{DynamicImage, ImageFormat};
use tempfile::NamedTempFile;

use crate::FileError;

/// Written beside its destination, which it replaces on [`Self::finish`]. Dropping it leaves no trace.
pub struct PendingFile {
    path: PathBuf,
    draft: Draft,
}

enum Draft {
    Beside(NamedTempFile),
    /// A pipe or a device such as `/dev/stdout`, which must not be replaced.
    Direct(std::fs::File),
}

impl PendingFile {
    pub fn create(path: &Path) -> Result<Self, FileError> {
        let draft = if is_stream(path) || path.is_dir() {
            std::fs::OpenOptions::new().append(true).open(path).map(Draft::Direct)
        } else {
            // Through a symbolic link, it is the file linked to that gets replaced.
            let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
            let folder =
                target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
            // `File::create` gives the user's usual permissions, where a temporary file's would be private.
            tempfile::Builder::new()
                .prefix(".bodycast-")
                .make_in(folder, |draft| std::fs::File::create_new(draft))
                .map(Draft::Beside)
        };
        Ok(Self { path: path.to_owned(), draft: draft.map_err(|error| FileError::writing(path, &error))? })
    }

    pub fn finish(self) -> Result<(), FileError> {
        let Draft::Beside(draft) = self.draft else { return Ok(()) };
        let target = self.path.canonicalize().unwrap_or_else(|_| self.path.clone());
        let saved =
            draft.as_file().sync_all().and_then(|()| draft.persist(target).map_err(|failed| failed.error));
        saved.map(drop).map_err(|error| FileError::writing(&self.path, &error))
    }
}

impl Write for PendingFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match &mut self.draft {
            Draft::Beside(file) => file.write(bytes),
            Draft::Direct(file) => file.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Fails now if writing `path` would fail later, so that no work is done in vain.
pub fn check_writable(path: &Path) -> Result<(), FileError> {
    // Opening a pipe just to close it would end its reader.
    if is_stream(path) { Ok(()) } else { PendingFile::create(path).map(drop) }
}

/// `/dev/stdout` counts even when it leads to a file, which the shell may have opened for appending.
fn is_stream(path: &Path) -> bool {
    let is_descriptor = ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"]
        .iter()
        .any(|folder| path.starts_with(folder));
    is_descriptor || (path.exists() && !path.is_file() && !path.is_dir())
}

/// A file that others may read as it grows. A write that fails is taken back, so no row is left half written.
pub struct GrowingFile(std::fs::File);

impl GrowingFile {
    pub fn create(path: &Path) -> Result<Self, FileError> {
        let file = if is_stream(path) {
            std::fs::OpenOptions::new().append(true).open(path)
        } else {
            std::fs::File::create(path)
        };
        file.map(Self).map_err(|error| FileError::writing(path, &error))
    }
}

impl Write for GrowingFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let before = self.0.stream_position();
        let written = self.0.write_all(bytes);
        if let (Err(_), Ok(before)) = (&written, before) {
            drop(self.0.set_len(before).and_then(|()| self.0.seek(SeekFrom::Start(before))));
        }
        written.map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub fn write_file(path: &Path, bytes: &[u8]) -> Result<(), FileError> {
    let mut file = PendingFile::create(path)?;
    file.write_all(bytes).map_err(|error| FileError::writing(path, &error))?;
    file.finish()
}

pub fn write_png(path: &Path, image: impl Into<DynamicImage>) -> Result<(), FileError> {
    let mut bytes = Cursor::new(Vec::new());
    image.into().write_to(&mut bytes, ImageFormat::Png).map_err(|error| FileError::new(path, error))?;
    write_file(path, bytes.get_ref())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_abandoned_file_leaves_the_old_one_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out.txt");
        write_file(&path, b"old").unwrap();
        PendingFile::create(&path).unwrap().write_all(b"half").unwrap();
        assert_eq!(std::fs::read(&path).unwrap(), b"old");
        assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
