//! A scene, turned into what is on the device and ready to draw.

use std::collections::HashMap;
use std::sync::Arc;

use bodycast_model::math::{aim, grounded, smoothstep};
use bodycast_model::skinning::Palette;
use bodycast_model::{Avatar, Bone, HeadBox, MemberId, Rigid, RigidExt, Scenery, Vec2, Vec3};
use bodycast_schemas::constants::springs::{MAX_SPRING_JOINTS, MOST_SWINGING};
use bytemuck::{Pod, Zeroable};

use super::async_cache::{AsyncCache, ByAddress};
use super::blending::Anchor;
use super::figure::FigureUniform;
use super::label::Label;
use super::upload::{GpuImage, Mesh, Uploader};
use super::{Caption, Figure, Panel, Scene, Stroke};

/// A full room, and the viewer.
pub const MOST_FIGURES: usize = 1024;
/// Those of the nearest, and of the viewer.
pub const MOST_SPRINGS: usize = (MOST_SWINGING + 1) * MAX_SPRING_JOINTS;
pub const MOST_QUADS: usize = 1 << 16;
/// Metres beyond which a name would only be clutter.
const FURTHEST_TAG: f32 = 12.0;
const TAG_PIXELS: u32 = 48;

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Quad([[f32; 4]; 3]);

impl Quad {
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

/// A spring joint's rotation and translation.
pub type SpringMove = [[f32; 4]; 2];

pub struct FigureDraw {
    pub id: Option<MemberId>,
    pub meshes: Arc<Vec<Mesh>>,
    /// For each blended mesh, its index and where it is in the room.
    pub anchors: Vec<(usize, Anchor)>,
    pub centre: Vec3,
    /// Of a ball that holds it and its shadow.
    pub radius: f32,
    pub is_first_person: bool,
    pub has_face: bool,
}

/// One frame's. The quads are the mirror's glass, the cards, and then the strokes.
#[derive(Default)]
pub struct DrawList {
    pub props: Option<Arc<Vec<Mesh>>>,
    pub draws: Vec<FigureDraw>,
    pub uniforms: Vec<FigureUniform>,
    pub springs: Vec<SpringMove>,
    pub cards: Vec<Arc<GpuImage>>,
    pub quads: Vec<Quad>,
}

struct ActiveAvatar {
    avatar: Arc<Avatar>,
    meshes: Arc<Vec<Mesh>>,
    head: HeadBox,
}

pub struct GpuScene {
    uploader: Uploader,
    sceneries: AsyncCache<ByAddress<Scenery>, Vec<Mesh>>,
    avatars: AsyncCache<ByAddress<Avatar>, Vec<Mesh>>,
    pictures: AsyncCache<Label, GpuImage>,
    /// What was last drawn stands in while its successor is made.
    active_avatars: HashMap<Option<MemberId>, ActiveAvatar>,
    panel: Option<Arc<GpuImage>>,
    pub draw_list: DrawList,
}

impl GpuScene {
    pub fn new(uploader: Uploader) -> Self {
        Self {
            uploader,
            sceneries: AsyncCache::new(),
            avatars: AsyncCache::new(),
            pictures: AsyncCache::new(),
            active_avatars: HashMap::new(),
            panel: None,
            draw_list: DrawList::default(),
        }
    }

    pub fn is_loading(&self) -> bool {
        self.sceneries.is_busy() || self.avatars.is_busy() || self.pictures.is_busy()
    }

    /// Name tags turn toward `viewer`.
    pub fn handle_scene(&mut self, scene: &Scene<'_>, viewer: Vec3) {
        let DrawList { props, draws, uniforms, springs, cards, quads } = &mut self.draw_list;
        draws.clear();
        uniforms.clear();
        springs.clear();
        cards.clear();
        quads.clear();
        quads.push(Quad::card(&scene.mirror.unwrap_or_default(), Scene::MIRROR, false));
        *props = scene.scenery.and_then(|scenery| {
            self.sceneries.get(ByAddress(scenery.clone()), || {
                let uploader = self.uploader.clone();
                move |scenery: &ByAddress<Scenery>| uploader.scenery(&scenery.0)
            })
        });

        let mut figures: Vec<_> = scene
            .figures
            .iter()
            .take(MOST_FIGURES)
            .map(|figure| ((figure.crown() - viewer).norm(), figure))
            .collect();
        figures.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut last_drawn = std::mem::take(&mut self.active_avatars);
        // Figures go from near to far so that less is shaded, and tags from far to near so that they blend.
        for (_, figure) in &figures {
            self.add_figure(figure, last_drawn.remove(&figure.id));
        }
        for &(distance, figure) in figures.iter().rev().filter(|_| !scene.is_conversation()) {
            self.add_tag(figure, viewer, distance);
        }
        for caption in &scene.captions {
            self.add_caption(caption);
        }
        self.add_panel(scene.panel.as_ref());
        let spare = if scene.is_conversation() { 0 } else { MOST_QUADS - self.draw_list.quads.len() };
        self.draw_list.quads.extend(scene.strokes.iter().take(spare).map(Quad::stroke));

        self.sceneries.end_frame();
        self.avatars.end_frame();
        self.pictures.end_frame();
    }

    fn add_figure(&mut self, figure: &Figure<'_>, last: Option<ActiveAvatar>) {
        let wanted = self.avatars.get(ByAddress(figure.avatar.clone()), || {
            let uploader = self.uploader.clone();
            move |avatar: &ByAddress<Avatar>| uploader.avatar(&avatar.0)
        });
        let wanted = wanted.map(|meshes| {
            let same = last.as_ref().filter(|last| Arc::ptr_eq(&last.avatar, figure.avatar));
            let head = same.map_or_else(|| HeadBox::of(figure.avatar), |last| last.head);
            ActiveAvatar { avatar: figure.avatar.clone(), meshes, head }
        });
        let Some(ActiveAvatar { avatar, meshes, head }) = wanted.or(last) else { return };
        let DrawList { uniforms, springs, .. } = &mut self.draw_list;
        uniforms.push(if Arc::ptr_eq(&avatar, figure.avatar) {
            let first = springs.len();
            let moves = figure.palette.springs.iter().take(MOST_SPRINGS - first);
            springs.extend(moves.map(|moved| -> SpringMove {
                [moved.rotation.coords.into(), moved.origin().push(0.0).into()]
            }));
            FigureUniform::new(figure, figure.palette, first..springs.len())
        } else {
            FigureUniform::new(
                figure,
                &Palette::new(&avatar.rig, &avatar.rig.skeleton.forward_kinematics(figure.pose)),
                0..0,
            )
        });
        self.draw_list.draws.push(FigureDraw {
            id: figure.id,
            meshes: meshes.clone(),
            anchors: (0..meshes.len())
                .filter_map(|index| Some((index, meshes[index].anchor?.on(figure))))
                .collect(),
            centre: figure.room_from_person.apply(figure.joints[Bone::HIPS]),
            radius: 1.3 * head.apparent_eye_height(&avatar.rig.skeleton),
            is_first_person: figure.is_first_person,
            has_face: avatar.surfaces.iter().any(|surface| !surface.morph_targets.is_empty()),
        });
        self.active_avatars.insert(figure.id, ActiveAvatar { avatar, meshes, head });
    }

    fn add_tag(&mut self, figure: &Figure<'_>, viewer: Vec3, distance: f32) {
        let Some(name) = figure.name else { return };
        let picture = self.name_picture(name, TAG_PIXELS, figure.is_speaking);
        let Some(picture) = picture.filter(|_| distance < FURTHEST_TAG) else { return };
        let Some(ActiveAvatar { avatar, head, .. }) = self.active_avatars.get(&figure.id) else { return };
        let foot = head.tag_foot(&(figure.room_from_person * avatar.rig.skeleton.posed_head(figure.pose)));
        // Over the near edge of the head, which would otherwise hide it from someone below.
        let foot = foot + (grounded(viewer - foot) / 2.0).cap_magnitude(head.radius());
        // It grows with distance, though not enough to stay the same size, and shrinks away at the last.
        let height = (0.06 + 0.02 * distance) * smoothstep(FURTHEST_TAG, FURTHEST_TAG - 1.0, distance);
        let middle = foot + Vec3::y() * height / 2.0;
        let facing = Rigid::at(middle, aim((Vec3::z(), Vec3::y()), (viewer - middle, Vec3::y())));
        self.draw_list.quads.push(Quad::card(
            &facing,
            picture.pixels * height / picture.pixels.y / 2.0,
            false,
        ));
        self.draw_list.cards.push(picture);
    }

    fn add_caption(&mut self, caption: &Caption) {
        let Some(picture) = self.name_picture(&caption.text, caption.line_height, caption.is_highlighted)
        else {
            return;
        };
        let half = picture.pixels * caption.metres_per_pixel.min(caption.widest / picture.pixels.x) / 2.0;
        self.draw_list.quads.push(Quad::card(
            &(caption.foot * Rigid::translation(0.0, half.y, 0.0)),
            half,
            true,
        ));
        self.draw_list.cards.push(picture);
    }

    fn name_picture(
        &mut self,
        name: &Arc<str>,
        line_height: u32,
        is_speaking: bool,
    ) -> Option<Arc<GpuImage>> {
        // Both are kept ready, so that it never blinks.
        let [plain, highlighted] = [false, true].map(|is_highlighted| {
            self.picture(Label { text: name.clone(), line_height, is_monospaced: false, is_highlighted })
        });
        highlighted.filter(|_| is_speaking).or(plain)
    }

    fn add_panel(&mut self, panel: Option<&Panel>) {
        let Some(Panel { text, corner, line_height, metres_per_pixel }) = panel else {
            self.panel = None;
            return;
        };
        let latest = self.picture(Label {
            text: text.clone(),
            line_height: *line_height,
            is_monospaced: true,
            is_highlighted: false,
        });
        self.panel = latest.or(self.panel.take());
        if let Some(picture) = &self.panel {
            let half = picture.pixels * *metres_per_pixel / 2.0;
            self.draw_list.quads.push(Quad::card(
                &(corner * Rigid::translation(half.x, -half.y, 0.0)),
                half,
                true,
            ));
            self.draw_list.cards.push(picture.clone());
        }
    }

    fn picture(&mut self, label: Label) -> Option<Arc<GpuImage>> {
        self.pictures.get(label, || {
            let uploader = self.uploader.clone();
            move |label: &Label| uploader.picture(label.draw())
        })
    }
}
