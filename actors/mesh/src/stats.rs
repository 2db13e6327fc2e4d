//! A finished scan, and how far it can be trusted.

use bodycast_face::StillFace;
use bodycast_model::Avatar;
use bodycast_model::clock::Seconds;

use crate::RigFault;

#[derive(Clone, Debug)]
pub struct Scan {
    pub avatar: Avatar,
    pub stats: ScanStats,
}

#[derive(Clone, Debug, Default)]
pub struct ScanStats {
    /// The numbers of the frames used: front, back, then any others.
    pub frames: Vec<usize>,
    pub height: f32,
    /// From the camera, in the front frame.
    pub distance: f32,
    /// The share of the surface that some camera saw squarely enough to measure.
    pub seen_share: f32,
    /// The median distance between the front's and the back's outlines, once aligned.
    pub outline_gap: f32,
    pub open_edges: usize,
    /// Whether the skeleton came from a tracker rather than from the shape alone.
    pub tracked: bool,
    /// Why the face does not move, if it does not.
    pub still_face: Option<StillFace>,
    /// What went wrong when the rig was posed. With any, the avatar is not fit to wear.
    pub rig_fault: Option<RigFault>,
    /// For a scan of photos.
    pub photos: Option<PhotoStats>,
    /// What would make the next capture better.
    pub advice: Vec<String>,
    /// Each step and how long it took. The actor fills this in, since a core reads no clock.
    pub steps: Vec<(&'static str, Seconds)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PhotoStats {
    /// How many pictures of the whole body were used. With none, the body is a chosen one.
    pub whole: usize,
    pub close_ups: usize,
    pub is_height_assumed: bool,
}
