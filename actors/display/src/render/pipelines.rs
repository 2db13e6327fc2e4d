//! The shaders, and what is bound to them.

use std::sync::Arc;

use bodycast_schemas::constants::material::{SOLID_ALPHA, TOON_AMBIENT};
use bodycast_schemas::constants::morph::{FACE_RANGE, GLINT_LEAN, GLINT_LIGHT, GLINT_RADIUS};
use bodycast_schemas::constants::skinning::{LARGEST_BULGE, TRUNK_BULGE, TRUNK_WEIGHT};
use wgpu::{
    BindGroupLayout, BindingType, BufferBindingType, Device, RenderPipeline, ShaderModule, TextureFormat,
    VertexBufferLayout, VertexStepMode, vertex_attr_array,
};

use super::gpu_scene::Quad;
use super::mesh_pipelines::MeshPipelines;

/// Every device that wgpu runs on can do four.
pub const SAMPLES: u32 = 4;
pub const DEPTH: TextureFormat = TextureFormat::Depth32Float;

const QUADS: VertexBufferLayout<'static> = VertexBufferLayout {
    array_stride: size_of::<Quad>() as u64,
    step_mode: VertexStepMode::Instance,
    attributes: &vertex_attr_array![0 => Float32x4, 1 => Float32x4, 2 => Float32x4],
};

pub struct Pipelines {
    pub frame_layout: BindGroupLayout,
    pub material_layout: BindGroupLayout,
    pub meshes: Arc<MeshPipelines>,
    pub sky: RenderPipeline,
    pub shadows: RenderPipeline,
    pub glass: RenderPipeline,
    pub cards: RenderPipeline,
    pub strokes: RenderPipeline,
}

impl Pipelines {
    pub fn new(device: &Device, format: TextureFormat) -> Self {
        let buffer = |ty: BufferBindingType, has_dynamic_offset: bool| BindingType::Buffer {
            ty,
            has_dynamic_offset,
            min_binding_size: None,
        };
        let frame_layout = layout_of(
            device,
            &[
                buffer(BufferBindingType::Uniform, true),
                buffer(BufferBindingType::Storage { read_only: true }, false),
                BindingType::Sampler(wgpu::SamplerBindingType::Filtering),
                buffer(BufferBindingType::Storage { read_only: true }, false),
            ],
        );
        let picture = BindingType::Texture {
            sample_type: Default::default(),
            view_dimension: Default::default(),
            multisampled: false,
        };
        let morphs = buffer(BufferBindingType::Storage { read_only: true }, false);
        let sampler = BindingType::Sampler(wgpu::SamplerBindingType::Filtering);
        let values = buffer(BufferBindingType::Uniform, false);
        let material_layout =
            layout_of(device, &[values, picture, morphs, sampler, picture, sampler, picture, sampler]);
        let constants = [
            ("FACE_RANGE", FACE_RANGE),
            ("GLINT_LEAN", GLINT_LEAN),
            ("GLINT_RADIUS", GLINT_RADIUS),
            ("GLINT_LIGHT", GLINT_LIGHT),
            ("LARGEST_BULGE", LARGEST_BULGE),
            ("TRUNK_BULGE", TRUNK_BULGE),
            ("TRUNK_WEIGHT", TRUNK_WEIGHT),
            ("SOLID_ALPHA", SOLID_ALPHA),
            ("TOON_AMBIENT", TOON_AMBIENT),
        ];
        let constants = constants.map(|(name, value)| format!("const {name} = {value:?};\n")).concat();
        let [meshes, ambience, quads] =
            [include_str!("meshes.wgsl"), include_str!("ambience.wgsl"), include_str!("quads.wgsl")].map(
                |source| {
                    let source = wgpu::ShaderSource::Wgsl(
                        [&constants, include_str!("common.wgsl"), source].concat().into(),
                    );
                    device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source })
                },
            );

        let groups = [Some(&frame_layout), Some(&material_layout)];
        let layout_with = |count: usize| {
            let bind_group_layouts = &groups[..count];
            device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
                bind_group_layouts,
                ..Default::default()
            })
        };
        let pipeline =
            |module: &ShaderModule, [vertex, fragment]: [&str; 2], buffer: Option<VertexBufferLayout<'_>>| {
                let layout = layout_with(if fragment == "card" { 2 } else { 1 });
                let blend = Some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING);
                let topology = wgpu::PrimitiveTopology::TriangleStrip;
                let buffers: Vec<_> = buffer.into_iter().map(Some).collect();
                device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
                    label: Some(fragment),
                    layout: Some(&layout),
                    vertex: wgpu::VertexState {
                        module,
                        entry_point: Some(vertex),
                        compilation_options: Default::default(),
                        buffers: &buffers,
                    },
                    primitive: wgpu::PrimitiveState { topology, ..Default::default() },
                    depth_stencil: Some(depth_test(fragment == "glass")),
                    multisample: wgpu::MultisampleState { count: SAMPLES, ..Default::default() },
                    fragment: Some(wgpu::FragmentState {
                        module,
                        entry_point: Some(fragment),
                        compilation_options: Default::default(),
                        targets: &[Some(wgpu::ColorTargetState { blend, ..format.into() })],
                    }),
                    multiview_mask: None,
                    cache: None,
                })
            };
        Self {
            meshes: Arc::new(MeshPipelines::new(device.clone(), meshes, layout_with(2), format)),
            sky: pipeline(&ambience, ["sky_corner", "sky"], None),
            shadows: pipeline(&ambience, ["shadow_corner", "shadow"], None),
            glass: pipeline(&quads, ["card_corner", "glass"], Some(QUADS)),
            cards: pipeline(&quads, ["card_corner", "card"], Some(QUADS)),
            strokes: pipeline(&quads, ["stroke_corner", "stroke"], Some(QUADS)),
            frame_layout,
            material_layout,
        }
    }
}

pub fn depth_test(writes_depth: bool) -> wgpu::DepthStencilState {
    wgpu::DepthStencilState {
        format: DEPTH,
        depth_write_enabled: Some(writes_depth),
        depth_compare: Some(wgpu::CompareFunction::GreaterEqual),
        stencil: Default::default(),
        bias: Default::default(),
    }
}

fn layout_of(device: &Device, bindings: &[BindingType]) -> BindGroupLayout {
    let entry = |(&ty, binding): (&BindingType, u32)| wgpu::BindGroupLayoutEntry {
        binding,
        visibility: wgpu::ShaderStages::VERTEX_FRAGMENT,
        ty,
        count: None,
    };
    let entries: Vec<_> = bindings.iter().zip(0..).map(entry).collect();
    device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries: &entries })
}
