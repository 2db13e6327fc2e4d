//! Draws a scene with wgpu, for a window, a headset or a picture.

mod eye;
mod figure;
mod gpu;
mod lettering;
mod offscreen;
mod pipelines;
mod scene;
mod shelf;
mod stock;
mod upload;

use bodycast_model::{RigidExt, Vec3};
use bytemuck::{bytes_of, cast_slice};
use wgpu::{
    BindGroupEntry, BindingResource, BufferUsages, LoadOp, Operations, RenderPass, StoreOp, TextureView,
};

pub use self::eye::Eye;
use self::eye::{Camera, CameraUniform};
use self::figure::FigureUniform;
pub use self::gpu::Gpu;
pub(crate) use self::gpu::{flat_texture, new_instance};
pub use self::offscreen::Offscreen;
use self::pipelines::{DEPTH, Pipelines, SAMPLES};
pub use self::scene::{Figure, Panel, Scene, Stroke};
use self::stock::{MOST_FIGURES, MOST_MARKS, Mark, Stock};
use self::upload::{LEVEL_ERRORS, Mesh, Uploader};

/// Two eyes, each with its reflection. No device needs uniforms further apart than this.
const CAMERAS: u32 = 4;
const CAMERA_STRIDE: u32 = 256;

pub struct Renderer {
    gpu: Gpu,
    format: wgpu::TextureFormat,
    pipelines: Pipelines,
    stock: Stock,
    cameras: wgpu::Buffer,
    figures: wgpu::Buffer,
    marks: wgpu::Buffer,
    frame: wgpu::BindGroup,
    /// Multisampled colour and depth, and their size.
    canvas: Option<([TextureView; 2], [u32; 2])>,
}

impl Renderer {
    /// `format` must be an sRGB one.
    pub fn new(gpu: Gpu, format: wgpu::TextureFormat) -> Self {
        let (device, pipelines) = (&gpu.device, Pipelines::new(&gpu.device, format));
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
        let sampler = device.create_sampler(&wgpu::SamplerDescriptor {
            address_mode_u: wgpu::AddressMode::Repeat,
            address_mode_v: wgpu::AddressMode::Repeat,
            mag_filter: wgpu::FilterMode::Linear,
            min_filter: wgpu::FilterMode::Linear,
            mipmap_filter: wgpu::MipmapFilterMode::Linear,
            // In software it would cost more than all the rest.
            anisotropy_clamp: if gpu.adapter.get_info().device_type == wgpu::DeviceType::Cpu { 1 } else { 8 },
            ..Default::default()
        });
        let camera = wgpu::BufferBinding {
            buffer: &cameras,
            offset: 0,
            size: wgpu::BufferSize::new(size_of::<CameraUniform>() as u64),
        };
        let entries = &[
            BindGroupEntry { binding: 0, resource: BindingResource::Buffer(camera) },
            BindGroupEntry { binding: 1, resource: figures.as_entire_binding() },
            BindGroupEntry { binding: 2, resource: BindingResource::Sampler(&sampler) },
        ];
        Self {
            frame: device.create_bind_group(&wgpu::BindGroupDescriptor {
                label: None,
                layout: &pipelines.frame_layout,
                entries,
            }),
            marks: buffer(MOST_MARKS * size_of::<Mark>(), BufferUsages::VERTEX),
            stock: Stock::new(Uploader {
                gpu: gpu.clone(),
                material_layout: pipelines.material_layout.clone(),
            }),
            canvas: None,
            cameras,
            figures,
            format,
            pipelines,
            gpu,
        }
    }

    /// Submits one or two views, whose targets are of one size. What is still loading is left out.
    pub fn draw(&mut self, scene: &Scene<'_>, views: &[(Eye, &TextureView)]) {
        let viewer =
            views.iter().map(|(eye, _)| eye.room_from_eye.origin()).sum::<Vec3>() / views.len() as f32;
        self.stock.handle_scene(scene, viewer);
        self.gpu.queue.write_buffer(&self.figures, 0, cast_slice(&self.stock.ready.figures));
        self.gpu.queue.write_buffer(&self.marks, 0, cast_slice(&self.stock.ready.marks));
        let size = [views[0].1.texture().width(), views[0].1.texture().height()];
        let (canvas, mut encoder) =
            (self.canvas_of(size), self.gpu.device.create_command_encoder(&Default::default()));
        for (&(eye, target), slot) in views.iter().zip((0..CAMERAS).step_by(2)) {
            let (camera, focal_length) = (eye.camera(), eye.focal_length(size[1]));
            let reflection = scene.mirror.and_then(|mirror| camera.reflected(&mirror, size));
            if let Some((camera, [x, y, width, height])) = &reflection {
                let mut pass = begin(&mut encoder, &canvas, false, None);
                pass.set_scissor_rect(*x, *y, *width, *height);
                self.look_through(&mut pass, camera, slot + 1);
                self.draw_room(&mut pass, camera, focal_length, false);
            }
            let mut pass = begin(&mut encoder, &canvas, reflection.is_some(), Some(target));
            self.look_through(&mut pass, &camera, slot);
            if reflection.is_some() {
                // It writes depth, so the reflection stays wherever nothing is in front of the glass.
                pass.set_pipeline(&self.pipelines.glass);
                pass.set_vertex_buffer(0, self.marks.slice(..));
                pass.draw(0..4, 0..1);
            }
            self.draw_room(&mut pass, &camera, focal_length, true);
            self.draw_marks(&mut pass);
        }
        self.gpu.queue.submit([encoder.finish()]);
    }

    fn canvas_of(&mut self, size: [u32; 2]) -> [TextureView; 2] {
        let layer = |format: wgpu::TextureFormat| {
            let descriptor = wgpu::TextureDescriptor {
                sample_count: SAMPLES,
                ..flat_texture(size, format, wgpu::TextureUsages::RENDER_ATTACHMENT)
            };
            self.gpu.device.create_texture(&descriptor).create_view(&Default::default())
        };
        self.canvas.take_if(|(_, had)| *had != size);
        self.canvas.get_or_insert_with(|| ([self.format, DEPTH].map(layer), size)).0.clone()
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
        let (ready, pipelines) = (&self.stock.ready, &self.pipelines);
        for (body, number) in
            ready.bodies.iter().zip(0..).filter(|(body, _)| camera.sees(body.centre, body.radius))
        {
            // The coarsest that is out by under a pixel, from its nearest side.
            let pixel = ((body.centre - camera.position).norm() - 1.0) / focal_length;
            let level = LEVEL_ERRORS.iter().rposition(|&error| error < pixel).unwrap_or(0);
            let is_headless = body.is_looked_out_of && is_direct;
            for mesh in body.meshes.iter() {
                pass.set_pipeline(&pipelines.people[usize::from(mesh.is_cut_out || is_headless)]);
                draw_mesh(pass, mesh, level, 2 * number + u32::from(is_headless));
            }
        }
        for mesh in ready.props.iter().flat_map(|props| props.iter()) {
            pass.set_pipeline(&pipelines.props[usize::from(mesh.is_cut_out)]);
            draw_mesh(pass, mesh, 0, 0);
        }
        pass.set_pipeline(&pipelines.sky);
        pass.draw(0..4, 0..1);
        if ready.props.is_some() {
            pass.set_pipeline(&pipelines.shadows);
            pass.draw(0..4, 0..ready.bodies.len() as u32);
        }
    }

    fn draw_marks(&self, pass: &mut RenderPass<'_>) {
        let ready = &self.stock.ready;
        pass.set_vertex_buffer(0, self.marks.slice(..));
        pass.set_pipeline(&self.pipelines.strokes);
        pass.draw(0..4, 1 + ready.cards.len() as u32..ready.marks.len() as u32);
        pass.set_pipeline(&self.pipelines.cards);
        for (picture, mark) in ready.cards.iter().zip(1..) {
            pass.set_bind_group(1, &picture.material, &[]);
            pass.draw(0..4, mark..mark + 1);
        }
    }
}

/// With a `target`, it is the last pass for that.
fn begin<'a>(
    encoder: &'a mut wgpu::CommandEncoder,
    [color, depth]: &[TextureView; 2],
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

fn draw_mesh(pass: &mut RenderPass<'_>, mesh: &Mesh, level: usize, instance: u32) {
    pass.set_bind_group(1, &mesh.material, &[]);
    pass.set_vertex_buffer(0, mesh.vertices.slice(..));
    pass.set_index_buffer(mesh.indices.slice(..), wgpu::IndexFormat::Uint32);
    pass.draw_indexed(mesh.levels[level].clone(), 0, instance..instance + 1);
}
