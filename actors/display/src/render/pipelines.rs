//! The shaders, and what is bound to them.

use bodycast_schemas::constants::morph::{FACE_RANGE, GLINT_LEAN, GLINT_LIGHT, GLINT_RADIUS};
use wgpu::{
    BindGroupLayout, BindingType, BufferBindingType, Device, RenderPipeline, ShaderModule, TextureFormat,
    VertexBufferLayout, VertexStepMode, vertex_attr_array,
};

use super::gpu_scene::Quad;
use super::upload::Vertex;

/// Every device that wgpu runs on can do four.
pub const SAMPLES: u32 = 4;
pub const DEPTH: TextureFormat = TextureFormat::Depth32Float;

const VERTICES: VertexBufferLayout<'static> = VertexBufferLayout {
    array_stride: size_of::<Vertex>() as u64,
    step_mode: VertexStepMode::Vertex,
    attributes: &vertex_attr_array![0 => Float32x3, 1 => Float32x3, 2 => Float32x2, 3 => Float32x3, 4 => Uint8x4, 5 => Unorm8x4, 6 => Uint32x2],
};
const QUADS: VertexBufferLayout<'static> = VertexBufferLayout {
    array_stride: size_of::<Quad>() as u64,
    step_mode: VertexStepMode::Instance,
    attributes: &vertex_attr_array![0 => Float32x4, 1 => Float32x4, 2 => Float32x4],
};

pub struct MeshPipelines {
    solid: RenderPipeline,
    cut_out: RenderPipeline,
}

impl MeshPipelines {
    pub fn select(&self, is_cut_out: bool) -> &RenderPipeline {
        if is_cut_out { &self.cut_out } else { &self.solid }
    }
}

pub struct Pipelines {
    pub frame_layout: BindGroupLayout,
    pub material_layout: BindGroupLayout,
    pub props: MeshPipelines,
    pub people: MeshPipelines,
    pub eyes: RenderPipeline,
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
            ],
        );
        let picture = BindingType::Texture {
            sample_type: Default::default(),
            view_dimension: Default::default(),
            multisampled: false,
        };
        let morphs = buffer(BufferBindingType::Storage { read_only: true }, false);
        let material_layout =
            layout_of(device, &[buffer(BufferBindingType::Uniform, false), picture, morphs]);
        let constants = [
            ("FACE_RANGE", FACE_RANGE),
            ("GLINT_LEAN", GLINT_LEAN),
            ("GLINT_RADIUS", GLINT_RADIUS),
            ("GLINT_LIGHT", GLINT_LIGHT),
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

        let pipeline = |module: &ShaderModule,
                        [vertex, fragment]: [&str; 2],
                        buffer: Option<VertexBufferLayout<'_>>| {
            let is_mesh = buffer.as_ref() == Some(&VERTICES);
            let groups = [Some(&frame_layout), Some(&material_layout)];
            let bind_group_layouts = if is_mesh || fragment == "card" { &groups[..] } else { &groups[..1] };
            let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
                bind_group_layouts,
                ..Default::default()
            });
            let blend = (!is_mesh).then_some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING);
            let topology = if is_mesh {
                wgpu::PrimitiveTopology::TriangleList
            } else {
                wgpu::PrimitiveTopology::TriangleStrip
            };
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
                // Both sides are drawn: imported hair and clothes are often single sheets.
                primitive: wgpu::PrimitiveState { topology, ..Default::default() },
                depth_stencil: Some(wgpu::DepthStencilState {
                    format: DEPTH,
                    depth_write_enabled: Some(is_mesh || fragment == "glass"),
                    depth_compare: Some(wgpu::CompareFunction::GreaterEqual),
                    stencil: Default::default(),
                    bias: Default::default(),
                }),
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
        let both = |vertex: &str| MeshPipelines {
            solid: pipeline(&meshes, [vertex, "solid"], Some(VERTICES)),
            cut_out: pipeline(&meshes, [vertex, "cut_out"], Some(VERTICES)),
        };
        Self {
            props: both("prop"),
            people: both("person"),
            eyes: pipeline(&meshes, ["person", "wet"], Some(VERTICES)),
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
