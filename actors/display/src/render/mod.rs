//! Draws a scene with wgpu, for a window, a headset or a picture.

mod async_cache;
mod blending;
mod eye;
mod figure;
mod gpu;
mod gpu_scene;
mod label;
mod material;
mod mesh_pipelines;
mod morphs;
mod offscreen;
mod pipelines;
mod portraits;
mod scene;
mod upload;

use bodycast_model::{RigidExt, Sampler, Vec2, Vec3};
use bodycast_schemas::constants::morph::FACE_RANGE;
use bytemuck::{bytes_of, cast_slice};
use wgpu::{
    BindGroupEntry, BindingResource, BufferUsages, LoadOp, Operations, RenderPass, StoreOp, TextureView,
};

use self::blending::{Anchor, MeshDraw, draw_blended};
pub use self::eye::Eye;
use self::eye::{Camera, CameraUniform, Reflection};
use self::figure::FigureUniform;
pub use self::gpu::Gpu;
pub(crate) use self::gpu::{flat_texture, new_instance};
use self::gpu_scene::{FigureDraw, GpuScene, MOST_FIGURES, MOST_QUADS, MOST_SPRINGS, Quad, SpringMove};
use self::material::create_sampler;
use self::mesh_pipelines::Sight;
pub use self::offscreen::Offscreen;
use self::pipelines::{DEPTH, Pipelines, SAMPLES};
use self::portraits::{MOST_PORTRAITS, set_layer};
pub use self::scene::{Caption, Figure, Panel, Portrait, Scene, Stroke};
use self::upload::{LAST_FACE_LEVEL, LEVEL_ERRORS, Uploader};

/// Two eyes, each with its reflection.
const EYE_CAMERAS: u32 = 4;
/// A portrait takes two.
const CAMERAS: u32 = EYE_CAMERAS + 2 * MOST_PORTRAITS as u32;
/// No device needs uniforms further apart than this.
const CAMERA_STRIDE: u32 = 256;

/// The multisampled images that are drawn on.
#[derive(Clone)]
struct Attachments {
    color: TextureView,
    depth: TextureView,
    size: [u32; 2],
}

pub struct Renderer {
    gpu: Gpu,
    format: wgpu::TextureFormat,
    pipelines: Pipelines,
    gpu_scene: GpuScene,
    cameras: wgpu::Buffer,
    figures: wgpu::Buffer,
    springs: wgpu::Buffer,
    quads: wgpu::Buffer,
    frame: wgpu::BindGroup,
    attachments: Option<Attachments>,
}

impl Renderer {
    /// `format` must be an sRGB one.
    pub fn new(gpu: Gpu, format: wgpu::TextureFormat) -> Self {
        let device = &gpu.device;
        let pipelines = Pipelines::new(device, format);
        let buffer = |bytes: usize, usage: BufferUsages| {
            device.create_buffer(&wgpu::BufferDescriptor {
                label: None,
                size: bytes as u64,
                usage: usage | BufferUsages::COPY_DST,
                mapped_at_creation: false,
            })
        };
        let cameras = buffer((CAMERAS * CAMERA_STRIDE) as usize, BufferUsages::UNIFORM);
        let figures = buffer(MOST_FIGURES * size_of::<FigureUniform>(), BufferUsages::STORAGE);
        let springs = buffer(MOST_SPRINGS * size_of::<SpringMove>(), BufferUsages::STORAGE);
        let sampler = create_sampler(&gpu, Sampler::default());
        let camera = wgpu::BufferBinding {
            buffer: &cameras,
            offset: 0,
            size: wgpu::BufferSize::new(size_of::<CameraUniform>() as u64),
        };
        let entries = &[
            BindGroupEntry { binding: 0, resource: BindingResource::Buffer(camera) },
            BindGroupEntry { binding: 1, resource: figures.as_entire_binding() },
            BindGroupEntry { binding: 2, resource: BindingResource::Sampler(&sampler) },
            BindGroupEntry { binding: 3, resource: springs.as_entire_binding() },
        ];
        Self {
            frame: device.create_bind_group(&wgpu::BindGroupDescriptor {
                label: None,
                layout: &pipelines.frame_layout,
                entries,
            }),
            quads: buffer(MOST_QUADS * size_of::<Quad>(), BufferUsages::VERTEX),
            gpu_scene: GpuScene::new(Uploader {
                gpu: gpu.clone(),
                material_layout: pipelines.material_layout.clone(),
                pipelines: pipelines.meshes.clone(),
            }),
            attachments: None,
            cameras,
            figures,
            springs,
            format,
            pipelines,
            gpu,
        }
    }

    /// Submits one or two views, whose targets are of one size. What is still loading is left out.
    pub fn draw(&mut self, scene: &Scene<'_>, views: &[(Eye, &TextureView)]) {
        let viewer =
            views.iter().map(|(eye, _)| eye.room_from_eye.origin()).sum::<Vec3>() / views.len() as f32;
        self.gpu_scene.handle_scene(scene, viewer);
        self.gpu.queue.write_buffer(&self.figures, 0, cast_slice(&self.gpu_scene.draw_list.uniforms));
        self.gpu.queue.write_buffer(&self.springs, 0, cast_slice(&self.gpu_scene.draw_list.springs));
        self.gpu.queue.write_buffer(&self.quads, 0, cast_slice(&self.gpu_scene.draw_list.quads));
        let size = [views[0].1.texture().width(), views[0].1.texture().height()];
        let attachments = self.attachments_of(size);
        let mut encoder = self.gpu.device.create_command_encoder(&Default::default());
        for (&(eye, target), slot) in views.iter().zip((0..EYE_CAMERAS).step_by(2)) {
            let camera = eye.camera();
            let screen = Vec2::from(size.map(|pixels| pixels as f32));
            if scene.is_conversation() {
                let mut pass = begin_pass(&mut encoder, &attachments, false, Some(target));
                self.draw_portraits(&mut pass, &scene.portraits, screen);
                self.look_through(&mut pass, &camera, slot);
                self.draw_quads(&mut pass);
                continue;
            }
            let focal_length = eye.focal_length(size[1]);
            let reflection = scene.mirror.and_then(|mirror| camera.reflected(&mirror, size));
            if let Some(Reflection { camera, scissor: [x, y, width, height] }) = &reflection {
                let mut pass = begin_pass(&mut encoder, &attachments, false, None);
                pass.set_scissor_rect(*x, *y, *width, *height);
                self.look_through(&mut pass, camera, slot + 1);
                self.draw_room(&mut pass, camera, focal_length, false);
            }
            let mut pass = begin_pass(&mut encoder, &attachments, reflection.is_some(), Some(target));
            set_layer(&mut pass, Vec2::zeros(), screen, 0);
            self.look_through(&mut pass, &camera, slot);
            if reflection.is_some() {
                // It writes depth, so the reflection stays wherever nothing is in front of the glass.
                pass.set_pipeline(&self.pipelines.glass);
                pass.set_vertex_buffer(0, self.quads.slice(..));
                pass.draw(0..4, 0..1);
            }
            self.draw_room(&mut pass, &camera, focal_length, true);
            self.draw_quads(&mut pass);
            self.draw_portraits(&mut pass, &scene.portraits, screen);
        }
        self.gpu.queue.submit([encoder.finish()]);
    }

    fn attachments_of(&mut self, size: [u32; 2]) -> Attachments {
        let layer = |format: wgpu::TextureFormat| {
            let descriptor = wgpu::TextureDescriptor {
                sample_count: SAMPLES,
                ..flat_texture(size, format, wgpu::TextureUsages::RENDER_ATTACHMENT)
            };
            self.gpu.device.create_texture(&descriptor).create_view(&Default::default())
        };
        self.attachments.take_if(|attachments| attachments.size != size);
        let create = || Attachments { color: layer(self.format), depth: layer(DEPTH), size };
        self.attachments.get_or_insert_with(create).clone()
    }

    fn look_through(&self, pass: &mut RenderPass<'_>, camera: &Camera, slot: u32) {
        self.gpu.queue.write_buffer(
            &self.cameras,
            (slot * CAMERA_STRIDE).into(),
            bytes_of(&camera.uniform()),
        );
        pass.set_bind_group(0, &self.frame, &[slot * CAMERA_STRIDE]);
    }

    fn draw_room(&self, pass: &mut RenderPass<'_>, camera: &Camera, focal_length: f32, is_direct: bool) {
        let blended = self.draw_figures(pass, camera, focal_length, is_direct, |_| true);
        self.draw_surroundings(pass);
        draw_blended(pass, camera, blended);
    }

    /// Returns what is blended, which is still to be drawn.
    fn draw_figures(
        &self,
        pass: &mut RenderPass<'_>,
        camera: &Camera,
        focal_length: f32,
        is_direct: bool,
        is_wanted: impl Fn(&FigureDraw) -> bool,
    ) -> Vec<(Anchor, MeshDraw<'_>)> {
        let draw_list = &self.gpu_scene.draw_list;
        let usual_sight = if camera.is_mirrored() { Sight::Mirrored } else { Sight::Plain };
        let mut blended = Vec::new();
        for (figure, number) in draw_list
            .draws
            .iter()
            .zip(0..)
            .filter(|(figure, _)| is_wanted(figure) && camera.sees(figure.centre, figure.radius))
        {
            // The coarsest that is out by under a pixel, from its nearest side.
            let distance = (figure.centre - camera.position).norm() - 1.0;
            let mut level =
                LEVEL_ERRORS.iter().rposition(|&error| error < distance / focal_length).unwrap_or(0);
            if figure.has_face && distance < FACE_RANGE {
                level = level.min(LAST_FACE_LEVEL);
            }
            let is_headless = figure.is_first_person && is_direct;
            // As the shader decodes it.
            let instance = if is_headless { 2 * number + 1 } else { 2 * number };
            let sight = if is_headless { Sight::Own } else { usual_sight };
            let draw_of = |mesh| MeshDraw { mesh, level, instance, sight };
            for mesh in figure.meshes.iter() {
                draw_of(mesh).draw(pass, false);
            }
            blended.extend(
                figure.anchors.iter().map(|&(index, anchor)| (anchor, draw_of(&figure.meshes[index]))),
            );
        }
        blended
    }

    fn draw_surroundings(&self, pass: &mut RenderPass<'_>) {
        let draw_list = &self.gpu_scene.draw_list;
        let pipelines = &self.pipelines;
        for mesh in draw_list.props.iter().flat_map(|props| props.iter()) {
            // Both of its sides are drawn, so a mirror changes nothing.
            MeshDraw { mesh, level: 0, instance: 0, sight: Sight::Plain }.draw(pass, false);
        }
        pass.set_pipeline(&pipelines.sky);
        pass.draw(0..4, 0..1);
        if draw_list.props.is_some() {
            pass.set_pipeline(&pipelines.shadows);
            pass.draw(0..4, 0..draw_list.draws.len() as u32);
        }
    }

    fn draw_quads(&self, pass: &mut RenderPass<'_>) {
        let draw_list = &self.gpu_scene.draw_list;
        pass.set_vertex_buffer(0, self.quads.slice(..));
        pass.set_pipeline(&self.pipelines.strokes);
        pass.draw(0..4, 1 + draw_list.cards.len() as u32..draw_list.quads.len() as u32);
        pass.set_pipeline(&self.pipelines.cards);
        for (picture, quad) in draw_list.cards.iter().zip(1..) {
            pass.set_bind_group(1, &picture.material, &[]);
            pass.draw(0..4, quad..quad + 1);
        }
    }
}

/// With a `target`, it is the last pass for that.
fn begin_pass<'a>(
    encoder: &'a mut wgpu::CommandEncoder,
    Attachments { color, depth, .. }: &Attachments,
    keeps_color: bool,
    target: Option<&TextureView>,
) -> RenderPass<'a> {
    let ops = Operations {
        load: if keeps_color { LoadOp::Load } else { LoadOp::Clear(wgpu::Color::BLACK) },
        store: if target.is_some() { StoreOp::Discard } else { StoreOp::Store },
    };
    let depth_ops = Some(Operations { load: LoadOp::Clear(0.0), store: StoreOp::Discard });
    encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments: &[Some(wgpu::RenderPassColorAttachment {
            view: color,
            depth_slice: None,
            resolve_target: target,
            ops,
        })],
        depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
            view: depth,
            depth_ops,
            stencil_ops: None,
        }),
        ..Default::default()
    })
}
