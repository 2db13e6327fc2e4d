//! `--save-avatars`: writes each person's avatar as it arrives.

use std::collections::{HashMap, HashSet};
use std::convert::Infallible;
use std::path::PathBuf;
use std::sync::Arc;

use bodycast_formats::{FileError, gltf, write_file};
use bodycast_model::{Avatar, ContentHash, DecodedAvatars, MemberId, Roster};
use bodycast_supervisor::{Actor, Context, Outlet, Snapshot};
use parking_lot::Mutex;

const WINDOWS_DEVICES: [&str; 6] = ["con", "prn", "aux", "nul", "com", "lpt"];
/// Characters kept of a name, so that it fits a file system's 255 bytes.
const LONGEST_STEM: usize = 56;

type Wearing = (Arc<str>, ContentHash);

#[derive(Clone)]
pub struct AvatarSaver {
    pub folder: PathBuf,
    pub roster: Snapshot<Roster>,
    pub decoded_avatars: Snapshot<DecodedAvatars>,
    pub failures: Outlet<FileError>,
    /// The file of each name and avatar so far. It outlives people and the actor, so nobody takes another's.
    pub files: Arc<Mutex<HashMap<Wearing, String>>>,
    /// What is in the files of those who are here.
    pub saved: HashMap<MemberId, (ContentHash, Arc<Avatar>)>,
}

impl AvatarSaver {
    fn save_changes(&mut self) {
        let roster = self.roster.load();
        let decoded_avatars = self.decoded_avatars.load();
        self.saved.retain(|id, _| roster.contains_key(id));
        for (&id, member) in roster.iter() {
            let Some((hash, avatar)) =
                member.avatar.and_then(|hash| Some((hash, decoded_avatars.get(&hash)?)))
            else {
                continue;
            };
            let written = self.saved.insert(id, (hash, avatar.clone()));
            if written.as_ref().is_some_and(|(_, written)| Arc::ptr_eq(written, avatar)) {
                continue;
            }
            let mut files = self.files.lock();
            // Someone who changes their avatar keeps their file.
            let own = written.and_then(|(before, _)| files.remove(&(member.name.clone(), before)));
            let free = free_stem(&member.name, &files.values().map(|stem| stem.to_lowercase()).collect());
            let stem = files.entry((member.name.clone(), hash)).or_insert(own.unwrap_or(free));
            if let Err(error) = write_file(&self.folder.join(format!("{stem}.glb")), &gltf::to_glb(avatar)) {
                self.failures.send(error);
            }
        }
    }
}

impl Actor for AvatarSaver {
    const KIND: &'static str = "saver";
    type Command = Infallible;
    type Sample = Infallible;

    fn started(&mut self, context: &mut Context<'_, Self>) {
        context.follow(self.roster.clone(), |saver, _, _| saver.save_changes());
        context.follow(self.decoded_avatars.clone(), |saver, _, _| saver.save_changes());
    }

    fn stopping(&mut self) {
        self.save_changes();
    }
}

/// A name is someone else's text: it must not leave the folder, or take another person's file.
fn free_stem(name: &str, taken: &HashSet<String>) -> String {
    let harmless = |letter: char| if r#"/\:*?"<>|"#.contains(letter) { '_' } else { letter };
    let mut stem: String = name.chars().map(harmless).take(LONGEST_STEM).collect();
    let device = stem
        .split('.')
        .next()
        .unwrap_or_default()
        .trim_end_matches(|letter: char| letter.is_ascii_digit())
        .to_lowercase();
    if stem.starts_with(['.', '-']) || WINDOWS_DEVICES.contains(&device.as_str()) {
        stem.insert(0, '_');
    }
    let mut candidates = [stem.clone()].into_iter().chain((2..).map(|number| format!("{stem}-{number}")));
    candidates.find(|candidate| !taken.contains(&candidate.to_lowercase())).expect("numbers do not run out")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_stay_inside_the_folder_and_apart() {
        let taken = HashSet::from(["zoë".to_owned()]);
        assert_eq!(
            ["../../etc/x", "Zoë", "NUL", "Guest 1"].map(|name| free_stem(name, &taken)),
            ["_.._.._etc_x", "Zoë-2", "_NUL", "Guest 1"]
        );
    }
}
