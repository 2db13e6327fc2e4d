//! What the renderer is asked to draw. Everything is in the room's space.

use std::sync::Arc;

use bodycast_model::skinning::Palette;
use bodycast_model::{Avatar, Face, MemberId, PerBone, Pose, Rigid, Scenery, Shown, Vec2, Vec3};

use super::Eye;

#[derive(Default)]
pub struct Scene<'a> {
    pub scenery: Option<&'a Arc<Scenery>>,
    pub figures: Vec<Figure<'a>>,
    pub strokes: Vec<Stroke>,
    /// The middle of its glass, which faces +Z.
    pub mirror: Option<Rigid>,
    pub panel: Option<Panel>,
    /// For a flat screen. If any is of someone else, they are drawn instead of the room.
    pub portraits: Vec<Portrait>,
    pub captions: Vec<Caption>,
}

impl Scene<'_> {
    /// Half the mirror's width and height.
    pub const MIRROR: Vec2 = Vec2::new(0.75, 1.05);

    pub(super) fn is_conversation(&self) -> bool {
        self.portraits.iter().any(|portrait| portrait.id.is_some())
    }
}

pub struct Figure<'a> {
    /// `None` for the viewer's own.
    pub id: Option<MemberId>,
    pub name: Option<&'a Arc<str>>,
    pub avatar: &'a Arc<Avatar>,
    pub room_from_person: Rigid,
    /// In the person's own space, as are the joints and the palette.
    pub pose: &'a Pose,
    pub joints: &'a PerBone<Vec3>,
    pub palette: &'a Palette,
    pub face: &'a Face,
    pub is_speaking: bool,
    /// Its head is left out, except in the mirror.
    pub is_first_person: bool,
}

impl<'a> From<&'a Shown> for Figure<'a> {
    fn from(shown: &'a Shown) -> Self {
        Self {
            id: Some(shown.id),
            name: Some(&shown.tag),
            avatar: &shown.avatar,
            room_from_person: shown.place.room_from_person(),
            pose: &shown.pose,
            joints: &shown.joints,
            palette: &shown.palette,
            face: &shown.face,
            is_speaking: shown.is_speaking,
            is_first_person: false,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Stroke {
    pub ends: [Vec3; 2],
    pub width: f32,
    /// Linear.
    pub color: [f32; 3],
    pub is_on_top: bool,
}

/// Lines of text that nothing hides.
pub struct Panel {
    pub text: Arc<str>,
    /// Its top left corner. It faces +Z.
    pub corner: Rigid,
    /// Pixels from one line to the next.
    pub line_height: u32,
    pub metres_per_pixel: f32,
}

/// One figure, in a part of the screen and in front of whatever is really behind it.
pub struct Portrait {
    /// `None` for the viewer's own, which lies over everything else and shows nobody else.
    pub id: Option<MemberId>,
    pub eye: Eye,
    /// From there to the figure's eyes.
    pub distance: f32,
    /// In pixels from the top left.
    pub corner: Vec2,
    pub size: Vec2,
}

/// A name that nothing hides.
pub struct Caption {
    pub text: Arc<str>,
    /// The middle of its lower edge. It faces +Z.
    pub foot: Rigid,
    /// In pixels.
    pub line_height: u32,
    pub metres_per_pixel: f32,
    /// A longer one is made smaller.
    pub widest: f32,
    pub is_highlighted: bool,
}
