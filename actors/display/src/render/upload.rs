//! Meshes and pictures, put on the device. This is slow, and never done during a frame.

use std::sync::Arc;

use bodycast_model::{
    Avatar, Influence, Material, Prop, Sampler, Scenery, Surface, Texture, Vec2, Vec3, VertexShading,
};
use bodycast_raster::{from_srgb, to_srgb};
use bytemuck::{Pod, Zeroable, bytes_of, cast_slice};
use image::{Rgba, RgbaImage};
use meshopt::SimplifyOptions;
use wgpu::util::{BufferInitDescriptor, DeviceExt, TextureDataOrder};
use wgpu::{BindGroup, BindGroupEntry, BindingResource, BufferUsages, TextureUsages};

use super::Gpu;
use super::blending::Anchor;
use super::gpu::flat_texture;
use super::material::{MaterialUniform, create_sampler, variants_of};
use super::mesh_pipelines::{MeshPipelines, Pass};
use super::morphs::{MorphEntry, MorphTable};

/// How far, in metres, each level of detail may stray from the true surface.
pub const LEVEL_ERRORS: [f32; 4] = [0.0, 0.002, 0.006, 0.018];
/// The coarsest level that keeps every vertex of a face.
pub const LAST_FACE_LEVEL: usize = 1;
/// A triangle whose corners' colours differ by more is never simplified away.
const COLOR_EDGE: f32 = 0.1;

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Vertex {
    position: [f32; 3],
    normal: [f32; 3],
    uv: [f32; 2],
    color: [f32; 4],
    bones: [u8; 4],
    weights: [u8; 4],
    /// Its range of the surface's morph entries.
    morphs: [u32; 2],
    emissive_uv: [f32; 2],
    outline_width: f32,
    spring_joints: [u16; 4],
    spring_weights: [u8; 4],
}

impl Vertex {
    fn new(position: Vec3, normal: Vec3, uv: Vec2) -> Self {
        Self {
            position: position.into(),
            normal: normal.into(),
            uv: uv.into(),
            color: [1.0; 4],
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
    pub anchor: Option<Anchor>,
}

pub struct GpuMaterial {
    pub bind_group: BindGroup,
    pub passes: Vec<Pass>,
}

pub struct GpuImage {
    pub material: BindGroup,
    pub pixels: Vec2,
}

#[derive(Clone)]
pub struct Uploader {
    pub gpu: Gpu,
    pub material_layout: wgpu::BindGroupLayout,
    pub pipelines: Arc<MeshPipelines>,
}

/// One for each of [`Material::maps`].
type Maps = [(wgpu::TextureView, Sampler); 3];

impl Uploader {
    pub fn avatar(&self, avatar: &Avatar) -> Vec<Mesh> {
        let maps = self.textures(avatar.surfaces.iter().map(|surface| &surface.material));
        let mesh = |(surface, maps): (&Surface, Maps)| {
            let normals = surface.rest_normals();
            let morphs = MorphTable::new(surface);
            let material = self.material(&surface.material, &maps, &morphs.entries, true);
            let VertexShading { colors, emissive_uvs, outline_widths, .. } = &surface.shading;
            let vertex = |index: usize| {
                let Influence { bones, weights } = surface.influences[index];
                let uv = surface.uvs[index];
                let springs = surface.spring_influences.get(index).copied().unwrap_or_default();
                Vertex {
                    bones: bones.map(|bone| bone.index() as u8),
                    weights,
                    morphs: morphs.ranges[index],
                    color: *colors.get(index).unwrap_or(&[1.0; 4]),
                    emissive_uv: (*emissive_uvs.get(index).unwrap_or(&uv)).into(),
                    outline_width: *outline_widths.get(index).unwrap_or(&1.0),
                    spring_joints: springs.joints,
                    spring_weights: springs.weights,
                    ..Vertex::new(surface.positions[index], normals[index], uv)
                }
            };
            let vertices: Vec<_> = (0..normals.len()).map(vertex).collect();
            Mesh { anchor: Anchor::of(surface), ..self.mesh(&vertices, &levels_of(surface), material) }
        };
        avatar.surfaces.iter().zip(maps).map(mesh).collect()
    }

    pub fn scenery(&self, scenery: &Scenery) -> Vec<Mesh> {
        let maps = self.textures(scenery.props.iter().map(|prop| &prop.material));
        let mesh = |(prop, maps): (&Prop, Maps)| {
            let material = self.material(&prop.material, &maps, &[], false);
            let vertex = |index: usize| Vertex {
                color: prop.colors[index].push(1.0).into(),
                ..Vertex::new(prop.positions[index], prop.normals[index], prop.uvs[index])
            };
            let vertices: Vec<_> = (0..prop.positions.len()).map(vertex).collect();
            self.mesh(&vertices, &[prop.triangles.as_flattened().to_vec()], material)
        };
        scenery.props.iter().zip(maps).map(mesh).collect()
    }

    pub fn picture(&self, image: RgbaImage) -> GpuImage {
        let pixels = Vec2::new(image.width() as f32, image.height() as f32);
        let view = self.texture(image);
        let maps = [(); 3].map(|()| (view.clone(), Sampler::default()));
        GpuImage { material: self.bind(&MaterialUniform::zeroed(), &maps, &[]), pixels }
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
            anchor: None,
        }
    }

    /// One for each material.
    fn textures<'a>(&self, materials: impl Iterator<Item = &'a Material> + Clone) -> Vec<Maps> {
        let white = || RgbaImage::from_pixel(1, 1, Rgba([255; 4]));
        let distinct = Texture::distinct(materials.clone());
        let plain = self.texture(white());
        let views: Vec<_> = distinct
            .iter()
            .map(|texture| self.texture(texture.decode().unwrap_or_else(|_| white())))
            .collect();
        let on_device = |map: Option<(&Texture, Sampler)>| {
            let index = map.and_then(|(texture, _)| distinct.iter().position(|&known| known == texture));
            (
                index.map_or(&plain, |index| &views[index]).clone(),
                map.map(|(_, sampler)| sampler).unwrap_or_default(),
            )
        };
        materials.map(|material| material.maps().map(on_device)).collect()
    }

    fn material(
        &self,
        material: &Material,
        maps: &Maps,
        morphs: &[MorphEntry],
        is_person: bool,
    ) -> GpuMaterial {
        GpuMaterial {
            bind_group: self.bind(&MaterialUniform::new(material), maps, morphs),
            passes: variants_of(material, is_person)
                .into_iter()
                .map(|variant| self.pipelines.pass(variant))
                .collect(),
        }
    }

    fn bind(&self, values: &MaterialUniform, maps: &Maps, morphs: &[MorphEntry]) -> BindGroup {
        let values = self.buffer(bytes_of(values), BufferUsages::UNIFORM);
        // An empty buffer cannot be bound.
        let unused = [MorphEntry::zeroed()];
        let morphs =
            self.buffer(cast_slice(if morphs.is_empty() { &unused } else { morphs }), BufferUsages::STORAGE);
        let samplers = maps.each_ref().map(|&(_, sampler)| create_sampler(&self.gpu, sampler));
        let resources = [
            values.as_entire_binding(),
            BindingResource::TextureView(&maps[0].0),
            morphs.as_entire_binding(),
            BindingResource::Sampler(&samplers[0]),
            BindingResource::TextureView(&maps[1].0),
            BindingResource::Sampler(&samplers[1]),
            BindingResource::TextureView(&maps[2].0),
            BindingResource::Sampler(&samplers[2]),
        ];
        let entries: Vec<_> =
            (0..).zip(resources).map(|(binding, resource)| BindGroupEntry { binding, resource }).collect();
        self.gpu.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &self.material_layout,
            entries: &entries,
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
    let on_edges = on_color_edges(surface);
    let on_face: Vec<bool> = surface.morphed_vertices().iter().zip(&on_edges).map(|(a, b)| a | b).collect();
    // A flat stretch could lose nearly all its vertices, but then it could not bend.
    std::array::from_fn(|level| match level {
        0 => whole.to_vec(),
        _ => meshopt::simplify_with_locks_decoder(
            whole,
            &positions,
            if level <= LAST_FACE_LEVEL { &on_face } else { &on_edges },
            whole.len() >> level,
            LEVEL_ERRORS[level],
            SimplifyOptions::ErrorAbsolute,
            None,
        ),
    })
}

fn on_color_edges(surface: &Surface) -> Vec<bool> {
    let colors = &surface.shading.colors;
    let mut is_on_edge = vec![false; surface.positions.len()];
    for triangle in surface.triangles.iter().filter(|_| !colors.is_empty()) {
        let [a, b, c] = triangle.map(|corner| colors[corner as usize]);
        if (0..4)
            .any(|channel| (a[channel] - b[channel]).abs().max((a[channel] - c[channel]).abs()) > COLOR_EDGE)
        {
            triangle.iter().for_each(|&corner| is_on_edge[corner as usize] = true);
        }
    }
    is_on_edge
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
