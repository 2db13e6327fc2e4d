//! A scene, turned into what is on the device and ready to draw.

use std::collections::HashMap;
use std::sync::Arc;

use bodycast_model::math::{aim, smoothstep};
use bodycast_model::skinning::Palette;
use bodycast_model::{Avatar, Bone, MemberId, Rigid, RigidExt, Scenery, Vec2, Vec3};
use bytemuck::{Pod, Zeroable};

use super::figure::FigureUniform;
use super::lettering::Lettering;
use super::shelf::{Same, Shelf};
use super::upload::{Mesh, Picture, Uploader};
use super::{Figure, Panel, Scene, Stroke};

/// A full room, and the viewer.
pub const MOST_FIGURES: usize = 1024;
pub const MOST_MARKS: usize = 1 << 16;
/// Metres beyond which a name would only be clutter.
const FURTHEST_TAG: f32 = 12.0;
const TAG_PIXELS: u32 = 48;

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Mark([[f32; 4]; 3]);

impl Mark {
    /// `middle` faces +Z.
    fn card(middle: &Rigid, half: Vec2, is_on_top: bool) -> Self {
        let [right, up] =
            [Vec3::x() * half.x, Vec3::y() * half.y].map(|axis| (middle.rotation * axis).push(0.0).into());
        Self([middle.origin().push(is_on_top.into()).into(), right, up])
    }

    fn stroke(&Stroke { ends, width, color: [red, green, blue], is_on_top }: &Stroke) -> Self {
        Self([ends[0].push(is_on_top.into()).into(), ends[1].push(width).into(), [red, green, blue, 1.0]])
    }
}

pub struct Body {
    pub meshes: Arc<Vec<Mesh>>,
    pub centre: Vec3,
    /// Of a ball that holds it and its shadow.
    pub radius: f32,
    pub is_looked_out_of: bool,
}

/// One frame's. The marks are the mirror's glass, the cards, and then the strokes.
#[derive(Default)]
pub struct Ready {
    pub props: Option<Arc<Vec<Mesh>>>,
    pub bodies: Vec<Body>,
    pub figures: Vec<FigureUniform>,
    pub cards: Vec<Arc<Picture>>,
    pub marks: Vec<Mark>,
}

type Outfit = (Arc<Avatar>, Arc<Vec<Mesh>>);

pub struct Stock {
    uploader: Uploader,
    sceneries: Shelf<Same<Scenery>, Vec<Mesh>>,
    avatars: Shelf<Same<Avatar>, Vec<Mesh>>,
    pictures: Shelf<Lettering, Picture>,
    /// What was last drawn stands in while its successor is made.
    outfits: HashMap<Option<MemberId>, Outfit>,
    panel: Option<Arc<Picture>>,
    pub ready: Ready,
}

impl Stock {
    pub fn new(uploader: Uploader) -> Self {
        let (sceneries, avatars, pictures) = (Shelf::new(), Shelf::new(), Shelf::new());
        Self {
            uploader,
            sceneries,
            avatars,
            pictures,
            outfits: HashMap::new(),
            panel: None,
            ready: Ready::default(),
        }
    }

    pub fn is_loading(&self) -> bool {
        self.sceneries.is_busy() || self.avatars.is_busy() || self.pictures.is_busy()
    }

    /// Name tags turn toward `viewer`.
    pub fn handle_scene(&mut self, scene: &Scene<'_>, viewer: Vec3) {
        let Ready { props, bodies, figures, cards, marks } = &mut self.ready;
        bodies.clear();
        figures.clear();
        cards.clear();
        marks.clear();
        marks.push(Mark::card(&scene.mirror.unwrap_or_default(), Scene::MIRROR, false));
        *props = scene.scenery.and_then(|scenery| {
            self.sceneries.get(Same(scenery.clone()), || {
                let uploader = self.uploader.clone();
                move |scenery: &Same<Scenery>| uploader.scenery(&scenery.0)
            })
        });

        let mut figures: Vec<_> = scene
            .figures
            .iter()
            .take(MOST_FIGURES)
            .map(|figure| ((figure.crown() - viewer).norm(), figure))
            .collect();
        figures.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut worn = std::mem::take(&mut self.outfits);
        // Bodies go from near to far so that less is shaded, and tags from far to near so that they blend.
        figures.iter().for_each(|(_, figure)| self.add_body(figure, worn.remove(&figure.id)));
        figures.iter().rev().for_each(|&(distance, figure)| self.add_tag(figure, viewer, distance));
        self.add_panel(scene.panel.as_ref());
        let room = MOST_MARKS - self.ready.marks.len();
        self.ready.marks.extend(scene.strokes.iter().take(room).map(Mark::stroke));

        self.sceneries.end_frame();
        self.avatars.end_frame();
        self.pictures.end_frame();
    }

    fn add_body(&mut self, figure: &Figure<'_>, last: Option<Outfit>) {
        let wanted = self.avatars.get(Same(figure.avatar.clone()), || {
            let uploader = self.uploader.clone();
            move |avatar: &Same<Avatar>| uploader.avatar(&avatar.0)
        });
        let Some((avatar, meshes)) = wanted.map(|meshes| (figure.avatar.clone(), meshes)).or(last) else {
            return;
        };
        self.ready.figures.push(if Arc::ptr_eq(&avatar, figure.avatar) {
            FigureUniform::new(figure, figure.palette)
        } else {
            FigureUniform::new(
                figure,
                &Palette::new(&avatar.rig, &avatar.rig.skeleton.forward_kinematics(figure.pose)),
            )
        });
        self.ready.bodies.push(Body {
            meshes: meshes.clone(),
            centre: figure.room_from_person.apply(figure.joints[Bone::HIPS]),
            radius: 1.3 * avatar.rig.skeleton.eye_height(),
            is_looked_out_of: figure.is_looked_out_of,
        });
        self.outfits.insert(figure.id, (avatar, meshes));
    }

    fn add_tag(&mut self, figure: &Figure<'_>, viewer: Vec3, distance: f32) {
        let Some(name) = figure.name else { return };
        // Both are kept ready, so that the tag never blinks.
        let [plain, lit] = [false, true].map(|is_lit| {
            self.picture(Lettering {
                text: name.clone(),
                line_height: TAG_PIXELS,
                is_monospaced: false,
                is_lit,
            })
        });
        let picture = lit.filter(|_| figure.is_speaking).or(plain);
        let Some(picture) =
            picture.filter(|_| distance < FURTHEST_TAG && self.outfits.contains_key(&figure.id))
        else {
            return;
        };
        // It grows with distance, though not enough to stay the same size, and shrinks away at the last.
        let height = (0.06 + 0.02 * distance) * smoothstep(FURTHEST_TAG, FURTHEST_TAG - 1.0, distance);
        let middle = figure.crown() + Vec3::y() * (0.17 + height / 2.0);
        let facing = Rigid::at(middle, aim((Vec3::z(), Vec3::y()), (viewer - middle, Vec3::y())));
        self.ready.marks.push(Mark::card(&facing, picture.pixels * height / picture.pixels.y / 2.0, false));
        self.ready.cards.push(picture);
    }

    fn add_panel(&mut self, panel: Option<&Panel>) {
        let Some(Panel { text, corner, line_height, metres_a_pixel }) = panel else {
            return self.panel = None;
        };
        let latest = self.picture(Lettering {
            text: text.clone(),
            line_height: *line_height,
            is_monospaced: true,
            is_lit: false,
        });
        self.panel = latest.or(self.panel.take());
        if let Some(picture) = &self.panel {
            let half = picture.pixels * *metres_a_pixel / 2.0;
            self.ready.marks.push(Mark::card(
                &(corner * Rigid::translation(half.x, -half.y, 0.0)),
                half,
                true,
            ));
            self.ready.cards.push(picture.clone());
        }
    }

    fn picture(&mut self, lettering: Lettering) -> Option<Arc<Picture>> {
        self.pictures.get(lettering, || {
            let uploader = self.uploader.clone();
            move |lettering: &Lettering| uploader.picture(lettering.draw())
        })
    }
}
