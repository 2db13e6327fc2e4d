//! The window's portraits: the tiles of the conversation view, and the self-view.

use std::collections::HashMap;
use std::sync::Arc;

use bodycast_model::{Avatar, CloseUp, HeadBox, MemberId, Rigid, RigidExt, Vec2, Vec3};
use bodycast_schemas::constants::conversation::{SELF_VIEW_ZOOM, TILE_GAP};

use crate::conversation::{PortraitCamera, Rect, Sitter, Tiles};
use crate::render::{Caption, Eye, Figure, Portrait, Scene};

/// Points. The strip above the tiles is as high, and also holds the statistics.
const SELF_VIEW: f32 = 128.0;
/// The most of a small window's height that that may take.
const SELF_VIEW_SHARE: f32 = 0.2;
/// Points.
const CAPTION_LINE: f32 = 20.0;

/// The window, for one frame.
pub struct Glass {
    /// In points.
    pub size: Vec2,
    pub pixels_per_point: f32,
    /// The room view's.
    pub eye: Eye,
}

#[derive(Default)]
pub struct CloseUps {
    tiles: Tiles,
    sitters: Vec<(MemberId, Sitter)>,
    self_view: Option<PortraitCamera>,
    /// Measuring an avatar takes too long for each frame.
    scales: HashMap<Option<MemberId>, (Arc<Avatar>, f32)>,
}

impl CloseUps {
    /// Adds the tiles to the scene. `viewer` is their head, and with none the tiles are put away.
    pub fn add_tiles(&mut self, elapsed: f32, viewer: Option<Rigid>, glass: &Glass, scene: &mut Scene<'_>) {
        self.scales.retain(|id, _| scene.figures.iter().any(|figure| figure.id == *id));
        self.sitters.clear();
        for figure in scene.figures.iter().filter(|_| viewer.is_some()) {
            if let Some(id) = figure.id {
                let sitter = self.sitter_of(figure);
                self.sitters.push((id, sitter));
            }
        }
        let corner = Vec2::new(TILE_GAP, glass.self_view().size.y + 2.0 * TILE_GAP);
        let area = (glass.size - corner).map(|side| (side - TILE_GAP).max(1.0));
        self.tiles.handle_frame(elapsed, &self.sitters, &viewer.unwrap_or_default(), area);
        for tile in &self.tiles.tiles {
            let rect = Rect { corner: corner + tile.rect.corner, ..tile.rect };
            scene.portraits.push(glass.portrait(Some(tile.id), &tile.camera, rect, 1.0));
            let figure = scene.figures.iter().find(|figure| figure.id == Some(tile.id));
            scene.captions.extend(figure.and_then(|figure| glass.caption(figure, rect)));
        }
    }

    /// Returns where its camera is, in the space of the viewer's eyes.
    pub fn add_self_view(&mut self, elapsed: f32, glass: &Glass, scene: &mut Scene<'_>) -> Option<Vec3> {
        let sitter = self.sitter_of(scene.figures.iter().find(|figure| figure.id.is_none())?);
        let camera = self.self_view.get_or_insert_with(|| PortraitCamera::new(&sitter));
        camera.follow(elapsed, &sitter);
        let mut portrait = glass.portrait(None, camera, glass.self_view(), SELF_VIEW_ZOOM);
        // A mirror.
        for edge in &mut portrait.eye.edges {
            edge.x = -edge.x;
        }
        scene.portraits.push(portrait);
        Some(sitter.eyes.unapply(camera.position()))
    }

    pub fn close_ups(&self) -> impl Iterator<Item = CloseUp> {
        self.tiles.tiles.iter().map(|tile| CloseUp {
            id: tile.id,
            camera: tile.camera.position(),
            voice: tile.voice,
        })
    }

    fn sitter_of(&mut self, figure: &Figure<'_>) -> Sitter {
        let scale = match self.scales.get(&figure.id) {
            Some((avatar, scale)) if Arc::ptr_eq(avatar, figure.avatar) => *scale,
            _ => HeadBox::of(figure.avatar).portrait_scale(&figure.avatar.rig.skeleton),
        };
        self.scales.insert(figure.id, (figure.avatar.clone(), scale));
        let eyes = figure.room_from_person * figure.avatar.rig.skeleton.posed_eyes(figure.pose);
        Sitter { eyes, scale, is_speaking: figure.is_speaking }
    }
}

impl Glass {
    /// In the top right corner.
    fn self_view(&self) -> Rect {
        let side = SELF_VIEW.min(SELF_VIEW_SHARE * self.size.y);
        Rect { corner: Vec2::new(self.size.x - side - TILE_GAP, TILE_GAP), size: Vec2::repeat(side) }
    }

    fn portrait(&self, id: Option<MemberId>, camera: &PortraitCamera, rect: Rect, zoom: f32) -> Portrait {
        Portrait {
            id,
            eye: camera.eye(rect.size, zoom),
            distance: camera.distance(),
            corner: rect.corner * self.pixels_per_point,
            size: rect.size * self.pixels_per_point,
        }
    }

    fn caption(&self, figure: &Figure<'_>, rect: Rect) -> Option<Caption> {
        let [low, high] = self.eye.edges;
        let metres_per_point = (high.y - low.y) / self.size.y;
        let foot = (rect.corner + Vec2::new(rect.size.x / 2.0, rect.size.y - TILE_GAP)) * metres_per_point;
        Some(Caption {
            text: figure.name?.clone(),
            foot: self.eye.room_from_eye * Rigid::translation(low.x + foot.x, high.y - foot.y, -1.0),
            line_height: (CAPTION_LINE * self.pixels_per_point) as u32,
            metres_per_pixel: metres_per_point / self.pixels_per_point,
            widest: rect.size.x * metres_per_point,
            is_highlighted: figure.is_speaking,
        })
    }
}
