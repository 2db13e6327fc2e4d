//! Meshes and pictures, put on the device. This is slow, and never done during a frame.

use bodycast_model::{Avatar, Influence, Material, Prop, Scenery, Surface, Texture, Vec2, Vec3};
use bodycast_raster::{from_srgb, to_srgb};
use bytemuck::{Pod, Zeroable, cast_slice};
use image::{Rgba, RgbaImage};
use meshopt::SimplifyOptions;
use wgpu::util::{BufferInitDescriptor, DeviceExt, TextureDataOrder};
use wgpu::{BindGroup, BindGroupEntry, BindingResource, BufferUsages, TextureUsages};

use super::Gpu;
use super::gpu::flat_texture;

/// How far, in metres, each level of detail may stray from the true surface.
pub const LEVEL_ERRORS: [f32; 4] = [0.0, 0.002, 0.006, 0.018];

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Vertex {
    position: [f32; 3],
    normal: [f32; 3],
    uv: [f32; 2],
    color: [f32; 3],
    bones: [u8; 4],
    weights: [u8; 4],
}

impl Vertex {
    fn new(position: Vec3, normal: Vec3, uv: Vec2) -> Self {
        Self {
            position: position.into(),
            normal: normal.into(),
            uv: uv.into(),
            color: [1.0; 3],
            ..Self::zeroed()
        }
    }
}

/// Triangles that share a material.
pub struct Mesh {
    pub vertices: wgpu::Buffer,
    pub indices: wgpu::Buffer,
    /// Among the indices, finest first.
    pub levels: Vec<std::ops::Range<u32>>,
    pub material: GpuMaterial,
}

pub struct GpuMaterial {
    pub bind_group: BindGroup,
    /// Whether it has holes.
    pub is_cut_out: bool,
}

pub struct GpuImage {
    pub material: BindGroup,
    pub pixels: Vec2,
}

#[derive(Clone)]
pub struct Uploader {
    pub gpu: Gpu,
    pub material_layout: wgpu::BindGroupLayout,
}

impl Uploader {
    pub fn avatar(&self, avatar: &Avatar) -> Vec<Mesh> {
        let materials = self.materials(avatar.surfaces.iter().map(|surface| &surface.material));
        let mesh = |(surface, material): (&Surface, GpuMaterial)| {
            let normals = surface.normals(&surface.positions);
            let vertex = |index: usize| {
                let Influence { bones, weights } = surface.influences[index];
                let bones = bones.map(|bone| bone.index() as u8);
                Vertex {
                    bones,
                    weights,
                    ..Vertex::new(surface.positions[index], normals[index], surface.uvs[index])
                }
            };
            self.mesh(&(0..normals.len()).map(vertex).collect::<Vec<_>>(), &levels_of(surface), material)
        };
        avatar.surfaces.iter().zip(materials).map(mesh).collect()
    }

    pub fn scenery(&self, scenery: &Scenery) -> Vec<Mesh> {
        let materials = self.materials(scenery.props.iter().map(|prop| &prop.material));
        let mesh = |(prop, material): (&Prop, GpuMaterial)| {
            let vertex = |index: usize| Vertex {
                color: prop.colors[index].into(),
                ..Vertex::new(prop.positions[index], prop.normals[index], prop.uvs[index])
            };
            let vertices: Vec<_> = (0..prop.positions.len()).map(vertex).collect();
            self.mesh(&vertices, &[prop.triangles.as_flattened().to_vec()], material)
        };
        scenery.props.iter().zip(materials).map(mesh).collect()
    }

    pub fn picture(&self, image: RgbaImage) -> GpuImage {
        let pixels = Vec2::new(image.width() as f32, image.height() as f32);
        GpuImage { material: self.material([0.0; 8], &self.texture(image)), pixels }
    }

    fn mesh(&self, vertices: &[Vertex], levels: &[Vec<u32>], material: GpuMaterial) -> Mesh {
        let ranges = levels
            .iter()
            .scan(0, |end: &mut u32, level| Some(std::mem::replace(end, *end + level.len() as u32)..*end));
        Mesh {
            vertices: self.buffer(cast_slice(vertices), BufferUsages::VERTEX),
            indices: self.buffer(cast_slice(&levels.concat()), BufferUsages::INDEX),
            levels: ranges.collect(),
            material,
        }
    }

    fn materials<'a>(&self, materials: impl Iterator<Item = &'a Material> + Clone) -> Vec<GpuMaterial> {
        let white = || RgbaImage::from_pixel(1, 1, Rgba([255; 4]));
        let distinct = Texture::distinct(materials.clone());
        let plain = self.texture(white());
        let views: Vec<_> = distinct
            .iter()
            .map(|texture| self.texture(texture.decode().unwrap_or_else(|_| white())))
            .collect();
        let bind = |Material { base_color, texture, alpha_cutoff, unlit, .. }: &Material| {
            let view = distinct
                .iter()
                .position(|&known| Some(known) == texture.as_ref())
                .map_or(&plain, |index| &views[index]);
            let [red, green, blue, alpha] = *base_color;
            let lighting = if *unlit { 0.0 } else { 1.0 };
            let values = [red, green, blue, alpha, alpha_cutoff.unwrap_or(-1.0), lighting, 0.0, 0.0];
            GpuMaterial { bind_group: self.material(values, view), is_cut_out: alpha_cutoff.is_some() }
        };
        materials.map(bind).collect()
    }

    fn material(&self, values: [f32; 8], view: &wgpu::TextureView) -> BindGroup {
        let values = self.buffer(cast_slice(&values), BufferUsages::UNIFORM);
        let entries = &[
            BindGroupEntry { binding: 0, resource: values.as_entire_binding() },
            BindGroupEntry { binding: 1, resource: BindingResource::TextureView(view) },
        ];
        self.gpu.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &self.material_layout,
            entries,
        })
    }

    fn texture(&self, image: RgbaImage) -> wgpu::TextureView {
        let plain = flat_texture(
            image.dimensions().into(),
            wgpu::TextureFormat::Rgba8UnormSrgb,
            TextureUsages::TEXTURE_BINDING,
        );
        let levels: Vec<Vec<u8>> =
            std::iter::successors(Some(image), halved).map(RgbaImage::into_raw).collect();
        let descriptor = wgpu::TextureDescriptor { mip_level_count: levels.len() as u32, ..plain };
        let texture = self.gpu.device.create_texture_with_data(
            &self.gpu.queue,
            &descriptor,
            TextureDataOrder::MipMajor,
            &levels.concat(),
        );
        texture.create_view(&Default::default())
    }

    fn buffer(&self, contents: &[u8], usage: BufferUsages) -> wgpu::Buffer {
        self.gpu.device.create_buffer_init(&BufferInitDescriptor { label: None, contents, usage })
    }
}

fn levels_of(surface: &Surface) -> [Vec<u32>; LEVEL_ERRORS.len()] {
    let whole = surface.triangles.as_flattened();
    let positions: Vec<[f32; 3]> = surface.positions.iter().map(|&position| position.into()).collect();
    // A flat stretch could lose nearly all its vertices, but then it could not bend.
    std::array::from_fn(|level| match level {
        0 => whole.to_vec(),
        _ => meshopt::simplify_decoder(
            whole,
            &positions,
            whole.len() >> level,
            LEVEL_ERRORS[level],
            SimplifyOptions::ErrorAbsolute,
            None,
        ),
    })
}

/// Averages light, not its sRGB encoding, or fine patterns would darken with distance.
fn halved(image: &RgbaImage) -> Option<RgbaImage> {
    let (width, height) = image.dimensions();
    let mean = |x: u32, y: u32| {
        let four = [(0, 0), (1, 0), (0, 1), (1, 1)]
            .map(|(right, down)| image[((2 * x + right).min(width - 1), (2 * y + down).min(height - 1))].0);
        let [red, green, blue] = to_srgb(
            four.iter().map(|&[red, green, blue, _]| from_srgb([red, green, blue])).sum::<Vec3>() / 4.0,
        );
        Rgba([red, green, blue, (four.iter().map(|pixel| u32::from(pixel[3])).sum::<u32>() / 4) as u8])
    };
    (width * height > 1).then(|| RgbaImage::from_fn((width / 2).max(1), (height / 2).max(1), mean))
}
