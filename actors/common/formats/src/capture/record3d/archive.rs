//! The files of a video, from its ZIP or from the folder that it was unzipped into.

use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use flate2::read::DeflateDecoder;
use rawzip::{CompressionMethod, FileReader, RECOMMENDED_BUFFER_SIZE, ZipArchive, ZipArchiveEntryWayfinder};

use super::{FRAMES_FOLDER, METADATA};
use crate::FileError;
use crate::error::read_limited;

/// Of each file, once unzipped.
const LIMIT_MB: u64 = 32;
/// Three for each frame, of more frames than a capture may have.
const MAX_FILES: usize = 200_000;

#[derive(Debug)]
pub struct Archive {
    path: PathBuf,
    files: Files,
}

/// Names are relative to where the metadata lies.
#[derive(Debug)]
enum Files {
    Folder(HashSet<String>),
    Zip(ZipArchive<FileReader>, HashMap<String, ZipEntry>),
}

#[derive(Clone, Copy, Debug)]
struct ZipEntry {
    place: ZipArchiveEntryWayfinder,
    method: CompressionMethod,
}

impl Archive {
    pub fn open(path: &Path) -> Result<Self, FileError> {
        let unreadable = |error: io::Error| FileError::reading(path, &error);
        let files = if path.join(".").is_dir() {
            let listing = path.join(FRAMES_FOLDER).read_dir().map_err(unreadable)?.flatten().take(MAX_FILES);
            Files::Folder(
                listing.map(|file| format!("{FRAMES_FOLDER}/{}", file.file_name().display())).collect(),
            )
        } else {
            list_zip(File::open(path).map_err(unreadable)?)
                .map_err(|problem| FileError::new(path, problem))?
        };
        Ok(Self { path: path.to_owned(), files })
    }

    pub fn names(&self) -> Box<dyn Iterator<Item = &str> + '_> {
        match &self.files {
            Files::Folder(names) => Box::new(names.iter().map(String::as_str)),
            Files::Zip(_, entries) => Box::new(entries.keys().map(String::as_str)),
        }
    }

    pub fn has(&self, name: &str) -> bool {
        match &self.files {
            Files::Folder(names) => names.contains(name),
            Files::Zip(_, entries) => entries.contains_key(name),
        }
    }

    /// What to call a file in a message.
    pub fn path_of(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    pub fn read(&self, name: &str) -> Result<Vec<u8>, FileError> {
        let path = self.path_of(name);
        let Files::Zip(zip, entries) = &self.files else { return read_limited(&path, LIMIT_MB) };
        let entry = entries.get(name).ok_or_else(|| FileError::new(&path, "there is no such file"))?;
        if entry.place.uncompressed_size_hint() > LIMIT_MB << 20 {
            return Err(FileError::new(&path, format!("is larger than the limit of {LIMIT_MB} MB")));
        }
        unzip(zip, entry).map_err(|error| FileError::new(&path, format!("cannot be unzipped ({error})")))
    }

    pub fn parse<T>(
        &self,
        name: &str,
        parse: impl FnOnce(&[u8]) -> Result<T, String>,
    ) -> Result<T, FileError> {
        parse(&self.read(name)?).map_err(|problem| FileError::new(&self.path_of(name), problem))
    }
}

fn list_zip(file: File) -> Result<Files, String> {
    let damaged = |_| "is cut off, or is not the ZIP that Record3D exports; copy it from the phone again";
    let mut buffer = vec![0; RECOMMENDED_BUFFER_SIZE];
    let zip = ZipArchive::from_file(file, &mut buffer).map_err(damaged)?;
    let mut listed = Vec::new();
    let mut directory = zip.entries(&mut buffer);
    while let Some(record) = directory.next_entry().map_err(damaged)? {
        if listed.len() == MAX_FILES {
            return Err(format!("holds more than the limit of {MAX_FILES} files; trim it to one turn"));
        }
        let name = String::from_utf8_lossy(record.file_path().as_bytes()).into_owned();
        listed.push((name, ZipEntry { place: record.wayfinder(), method: record.compression_method() }));
    }
    // A video that was unzipped and zipped again lies in a folder.
    let folders = listed.iter().filter_map(|(name, _)| name.strip_suffix(METADATA));
    let root =
        folders.filter(|folder| folder.is_empty() || folder.ends_with('/')).min_by_key(|folder| folder.len());
    let root = root.ok_or("has no file named metadata, so it is not a Record3D video")?;
    let entries =
        listed.iter().filter_map(|(name, entry)| Some((name.strip_prefix(root)?.to_owned(), *entry)));
    Ok(Files::Zip(zip, entries.collect()))
}

fn unzip(zip: &ZipArchive<FileReader>, entry: &ZipEntry) -> io::Result<Vec<u8>> {
    let stored = zip.get_entry(entry.place).map_err(io::Error::other)?;
    let plain: Box<dyn Read> = match entry.method {
        CompressionMethod::STORE => Box::new(stored.reader()),
        CompressionMethod::DEFLATE => Box::new(DeflateDecoder::new(stored.reader())),
        _ => return Err(io::Error::other("it is neither stored nor deflated")),
    };
    let mut bytes = Vec::new();
    // The stated size may be a lie.
    stored.verifying_reader(plain.take(LIMIT_MB << 20)).read_to_end(&mut bytes)?;
    Ok(bytes)
}
