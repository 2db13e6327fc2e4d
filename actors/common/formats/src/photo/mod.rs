//! Pictures from an ordinary camera: a folder of them, one file, or an upload.

mod decode;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

use bodycast_model::Photograph;

use crate::FileError;
use crate::capture::is_capture;
use crate::error::read_limited;

pub const MAX_PHOTOS: usize = 60;
const LIMIT_MB: u64 = 128;
const READABLE: [&str; 5] = ["jpg", "jpeg", "jfif", "png", "webp"];
/// Taken in only so that the user can be told what to do about them.
const UNREADABLE: [&str; 7] = ["heic", "heif", "avif", "dng", "tif", "tiff", "bmp"];
const VIDEOS: [&str; 6] = ["mp4", "mov", "m4v", "mkv", "webm", "avi"];

/// A picture as it was saved.
#[derive(Clone, Debug)]
pub struct PhotoFile {
    pub name: String,
    pub bytes: Vec<u8>,
}

#[derive(Debug)]
enum Source {
    Path(PathBuf),
    Memory(PhotoFile),
}

/// In the order of the numbers in their names. Each is decoded only when it is asked for.
#[derive(Debug)]
pub struct Photos {
    pub name: String,
    sources: Vec<Source>,
}

impl Photos {
    /// `None` if the path is not of pictures, and so may be a capture.
    pub fn open(path: &Path) -> Result<Option<Self>, FileError> {
        let files = if path.is_dir() { pictures_in(path)? } else { vec![path.to_owned()] };
        let is_known = |file: &PathBuf| has_extension(file, &[&READABLE[..], &UNREADABLE, &VIDEOS].concat());
        Ok(files
            .first()
            .is_some_and(is_known)
            .then(|| Self::sorted(path.display().to_string(), files.into_iter().map(Source::Path).collect())))
    }

    pub fn in_memory(files: Vec<PhotoFile>) -> Self {
        Self::sorted("the pictures".to_owned(), files.into_iter().map(Source::Memory).collect())
    }

    fn sorted(name: String, mut sources: Vec<Source>) -> Self {
        sources.sort_by_cached_key(|source| {
            let name = source.path().file_stem().unwrap_or_default().to_string_lossy();
            let runs = name.split(|letter: char| !letter.is_ascii_digit());
            (runs.filter_map(|digits| digits.parse().ok()).collect::<Vec<u128>>(), name.into_owned())
        });
        Self { name, sources }
    }

    pub fn count(&self) -> Result<usize, FileError> {
        let refusal = |problem: String| Err(FileError::new(Path::new(&self.name), problem));
        match self.sources.len() {
            0 => refusal("there are none; take one close-up of your face, or turn round once".to_owned()),
            count @ ..=MAX_PHOTOS => Ok(count),
            count => {
                refusal(format!("there are {count} pictures, and the limit is {MAX_PHOTOS}; 12 are enough"))
            }
        }
    }

    pub fn read(&self, index: usize) -> Result<Photograph, FileError> {
        let path = match &self.sources[index] {
            Source::Memory(file) => return decode::photograph(Path::new(&file.name), &file.bytes),
            Source::Path(path) if has_extension(path, &VIDEOS) => {
                return Err(FileError::new(path, decode::VIDEO));
            }
            Source::Path(path) => path,
        };
        let mut photograph = decode::photograph(path, &read_limited(path, LIMIT_MB)?)?;
        if let Some(mask) = mask_of(path) {
            photograph.mask = Some(decode::mask(&mask, &read_limited(&mask, LIMIT_MB)?, &photograph)?);
        }
        Ok(photograph)
    }
}

impl Source {
    fn path(&self) -> &Path {
        match self {
            Self::Path(path) => path,
            Self::Memory(file) => Path::new(&file.name),
        }
    }
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|own| extensions.iter().any(|known| own.eq_ignore_ascii_case(known)))
}

fn mask_of(picture: &Path) -> Option<PathBuf> {
    let stem = picture.file_stem()?.to_string_lossy();
    let names = [
        format!("masks/{stem}.png"),
        format!("mask/{stem}.png"),
        format!("{stem}.mask.png"),
        format!("{stem}_mask.png"),
    ];
    names.into_iter().map(|name| picture.with_file_name(name)).find(|mask| mask.is_file())
}

/// Leaves out masks, hidden files, and what a phone saves beside a JPEG: a live photo's film, or the HEIC original.
fn pictures_in(folder: &Path) -> Result<Vec<PathBuf>, FileError> {
    if is_capture(folder) {
        return Ok(Vec::new());
    }
    let entries = std::fs::read_dir(folder).map_err(|error| FileError::reading(folder, &error))?;
    let shown = entries.flatten().filter(|entry| !entry.file_name().to_string_lossy().starts_with('.'));
    let files: Vec<PathBuf> = shown.map(|entry| entry.path()).filter(|path| path.is_file()).collect();
    let of_kind = |extensions: &[&str]| -> Vec<PathBuf> {
        files.iter().filter(|file| has_extension(file, extensions)).cloned().collect()
    };
    let mut pictures = of_kind(&READABLE);
    let masks: Vec<PathBuf> = pictures.iter().filter_map(|picture| mask_of(picture)).collect();
    pictures.retain(|picture| !masks.contains(picture));
    let mut unreadable = of_kind(&UNREADABLE);
    unreadable.retain(|file| pictures.iter().all(|picture| picture.file_stem() != file.file_stem()));
    pictures.extend(unreadable);
    Ok(if pictures.is_empty() { of_kind(&VIDEOS) } else { pictures })
}
