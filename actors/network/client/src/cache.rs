//! Avatar parts on disk, so that nobody is fetched twice. It is only a cache: any failure is a miss.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use bodycast_model::{ContentHash, Part};

const CAPACITY_BYTES: u64 = 512 << 20;
const KEPT_FOR: Duration = Duration::from_secs(30 * 86_400);

#[derive(Clone)]
pub struct Cache {
    folder: PathBuf,
    /// Bytes that may be written before it is trimmed again.
    allowance: u64,
    complained: bool,
}

impl Cache {
    pub fn new(folder: &Path) -> Self {
        Self { folder: folder.join("parts-1"), allowance: 0, complained: false }
    }

    pub(super) fn get(&self, hash: ContentHash, longest: usize) -> Option<Part> {
        let path = self.folder.join(hash.to_string());
        path.metadata().ok().filter(|found| found.len() <= longest as u64)?;
        let part = Some(Part::new(std::fs::read(&path).ok()?)).filter(|part| part.hash == hash)?;
        drop(File::options().write(true).open(path).and_then(|file| file.set_modified(SystemTime::now())));
        Some(part)
    }

    pub(super) fn put(&mut self, part: &Part) {
        if let Err(error) = self.write(part)
            && !std::mem::replace(&mut self.complained, true)
        {
            tracing::warn!("{}: avatars cannot be cached here: {error}", self.folder.display());
        }
        self.allowance = self.allowance.checked_sub(part.bytes.len() as u64).unwrap_or_else(|| {
            self.trim(CAPACITY_BYTES);
            CAPACITY_BYTES / 16
        });
    }

    /// Only its owner can read it, and it appears whole or not at all.
    fn write(&self, part: &Part) -> std::io::Result<()> {
        std::fs::create_dir_all(&self.folder)?;
        let mut draft = tempfile::NamedTempFile::new_in(&self.folder)?;
        draft.write_all(&part.bytes)?;
        draft.persist(self.folder.join(part.hash.to_string())).map(drop).map_err(|failed| failed.error)
    }

    /// Keeps what was used most lately.
    fn trim(&self, capacity: u64) {
        let describe = |entry: std::fs::DirEntry| {
            let found = entry.metadata().ok()?;
            Some((found.modified().ok()?.elapsed().unwrap_or_default(), found.len(), entry.path()))
        };
        let mut files: Vec<_> =
            self.folder.read_dir().into_iter().flatten().flatten().filter_map(describe).collect();
        files.sort();
        let mut total = 0;
        for (age, length, path) in files {
            total += length;
            if total > capacity || age > KEPT_FOR {
                drop(std::fs::remove_file(path));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_damaged_part_is_a_miss_and_the_cache_stays_in_bounds() {
        let folder = tempfile::tempdir().unwrap();
        let mut cache = Cache::new(folder.path());
        let parts = [1, 2, 3].map(|byte| Part::new(vec![byte; 100]));
        parts.iter().for_each(|part| cache.put(part));
        assert_eq!(cache.get(parts[0].hash, 100), Some(parts[0].clone()));
        std::fs::write(cache.folder.join(parts[0].hash.to_string()), [9; 100]).unwrap();
        assert_eq!(cache.get(parts[0].hash, 100), None);
        cache.trim(250);
        assert_eq!(cache.folder.read_dir().unwrap().count(), 2);
    }
}
