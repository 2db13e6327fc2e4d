//! Meshes and pictures, put on the device. This is slow, and never done during a frame.

use bodycast_model::{
    Avatar, Influence, Material, MaterialRole, Prop, Scenery, Surface, Texture, Vec2, Vec3,
};
use bodycast_raster::{from_srgb, to_srgb};
use bodycast_schemas::constants::morph::MOUTH_LIGHT;
use bytemuck::{Pod, Zeroable, cast_slice};
use image::{Rgba, RgbaImage};
use meshopt::SimplifyOptions;
use wgpu::util::{BufferInitDescriptor, DeviceExt, TextureDataOrder};
use wgpu::{BindGroup, BindGroupEntry, BindingResource, BufferUsages, TextureUsages};

use super::Gpu;
use super::gpu::flat_texture;
use super::morphs::{MorphEntry, MorphTable};

/// How far, in metres, each level of detail may stray from the true surface.
pub const LEVEL_ERRORS: [f32; 4] = [0.0, 0.002, 0.006, 0.018];
/// The coarsest level that keeps every vertex of a face.
pub const LAST_FACE_LEVEL: usize = 1;

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Vertex {
    position: [f32; 3],
    normal: [f32; 3],
    uv: [f32; 2],
    color: [f32; 3],
    bones: [u8; 4],
    weights: [u8; 4],
    /// Its range of the surface's morph entries.
    morphs: [u32; 2],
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
    pub is_eyes: bool,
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
        let views = self.textures(avatar.surfaces.iter().map(|surface| &surface.material));
        let mesh = |(surface, view): (&Surface, wgpu::TextureView)| {
            let normals = surface.normals(&surface.positions);
            let morphs = MorphTable::new(surface, &normals);
            let material = self.material(&surface.material, &view, &morphs.entries);
            let vertex = |index: usize| {
                let Influence { bones, weights } = surface.influences[index];
                let bones = bones.map(|bone| bone.index() as u8);
                Vertex {
                    bones,
                    weights,
                    morphs: morphs.ranges[index],
                    ..Vertex::new(surface.positions[index], normals[index], surface.uvs[index])
                }
            };
            self.mesh(&(0..normals.len()).map(vertex).collect::<Vec<_>>(), &levels_of(surface), material)
        };
        avatar.surfaces.iter().zip(views).map(mesh).collect()
    }

    pub fn scenery(&self, scenery: &Scenery) -> Vec<Mesh> {
        let views = self.textures(scenery.props.iter().map(|prop| &prop.material));
        let mesh = |(prop, view): (&Prop, wgpu::TextureView)| {
            let material = self.material(&prop.material, &view, &[]);
            let vertex = |index: usize| Vertex {
                color: prop.colors[index].into(),
                ..Vertex::new(prop.positions[index], prop.normals[index], prop.uvs[index])
            };
            let vertices: Vec<_> = (0..prop.positions.len()).map(vertex).collect();
            self.mesh(&vertices, &[prop.triangles.as_flattened().to_vec()], material)
        };
        scenery.props.iter().zip(views).map(mesh).collect()
    }

    pub fn picture(&self, image: RgbaImage) -> GpuImage {
        let pixels = Vec2::new(image.width() as f32, image.height() as f32);
        GpuImage { material: self.bind([0.0; 8], &self.texture(image), &[]), pixels }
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

    /// One for each material.
    fn textures<'a>(&self, materials: impl Iterator<Item = &'a Material> + Clone) -> Vec<wgpu::TextureView> {
        let white = || RgbaImage::from_pixel(1, 1, Rgba([255; 4]));
        let distinct = Texture::distinct(materials.clone());
        let plain = self.texture(white());
        let views: Vec<_> = distinct
            .iter()
            .map(|texture| self.texture(texture.decode().unwrap_or_else(|_| white())))
            .collect();
        let view_of = |material: &Material| {
            let index = distinct.iter().position(|&known| Some(known) == material.texture.as_ref());
            index.map_or(&plain, |index| &views[index]).clone()
        };
        materials.map(view_of).collect()
    }

    fn material(&self, material: &Material, view: &wgpu::TextureView, morphs: &[MorphEntry]) -> GpuMaterial {
        let Material { base_color, alpha_cutoff, unlit, role, .. } = *material;
        let is_mouth = role == MaterialRole::Mouth;
        let dimming = if is_mouth && !unlit { MOUTH_LIGHT } else { 1.0 };
        let [red, green, blue] = [0, 1, 2].map(|channel| base_color[channel] * dimming);
        let lighting = if unlit || is_mouth { 0.0 } else { 1.0 };
        let values = [red, green, blue, base_color[3], alpha_cutoff.unwrap_or(-1.0), lighting, 0.0, 0.0];
        GpuMaterial {
            bind_group: self.bind(values, view, morphs),
            is_cut_out: alpha_cutoff.is_some(),
            is_eyes: role == MaterialRole::Eyes,
        }
    }

    fn bind(&self, values: [f32; 8], view: &wgpu::TextureView, morphs: &[MorphEntry]) -> BindGroup {
        let values = self.buffer(cast_slice(&values), BufferUsages::UNIFORM);
        // An empty buffer cannot be bound.
        let unused = [MorphEntry::zeroed()];
        let morphs =
            self.buffer(cast_slice(if morphs.is_empty() { &unused } else { morphs }), BufferUsages::STORAGE);
        let entries = &[
            BindGroupEntry { binding: 0, resource: values.as_entire_binding() },
            BindGroupEntry { binding: 1, resource: BindingResource::TextureView(view) },
            BindGroupEntry { binding: 2, resource: morphs.as_entire_binding() },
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
    let on_face = surface.morphed_vertices();
    let nowhere = vec![false; positions.len()];
    // A flat stretch could lose nearly all its vertices, but then it could not bend.
    std::array::from_fn(|level| match level {
        0 => whole.to_vec(),
        _ => meshopt::simplify_with_locks_decoder(
            whole,
            &positions,
            if level <= LAST_FACE_LEVEL { &on_face } else { &nowhere },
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
