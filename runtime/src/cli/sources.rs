//! What `--motion` and `--view` mean together.

use std::path::{Path, PathBuf};

use super::ViewMode;

const HEADSET: &str = "xr";
const WALK: &str = "walk";

pub struct Sources {
    /// At most two, for a body and a face.
    pub trackers: Vec<PathBuf>,
    pub has_headset: bool,
    pub sends: bool,
    pub view: ViewMode,
}

impl Sources {
    pub fn new(motion: &[PathBuf], view: Option<ViewMode>) -> Result<Self, &'static str> {
        let has = |word: &str| motion.iter().any(|source| source == Path::new(word));
        let is_tracker = |source: &&PathBuf| ![HEADSET, WALK].map(Path::new).contains(&source.as_path());
        let trackers: Vec<PathBuf> = motion.iter().filter(is_tracker).cloned().collect();
        check_trackers(&trackers)?;
        let view = match (has(HEADSET), has(WALK), view) {
            (true, _, Some(ViewMode::Window)) => {
                return Err("--motion xr shows the room in the headset; leave out --view window");
            }
            // A runtime tracks only for a program that it is showing.
            (true, ..) => ViewMode::Xr,
            (_, true, Some(ViewMode::None)) => {
                return Err("--motion walk needs somewhere to walk from; leave out --view none");
            }
            (_, true, None) => ViewMode::Window,
            (.., view) => view.unwrap_or(ViewMode::None),
        };
        Ok(Self { trackers, has_headset: has(HEADSET), sends: !motion.is_empty(), view })
    }
}

pub fn check_trackers(trackers: &[PathBuf]) -> Result<(), &'static str> {
    if trackers.len() > 2 {
        Err("--motion takes one tracker for the body and one for the face, and no more")
    } else {
        Ok(())
    }
}
