//! A pipeline for each way of drawing a mesh, compiled when a material first needs it.

use std::collections::HashMap;

use parking_lot::Mutex;
use wgpu::{Face, RenderPipeline, VertexBufferLayout, vertex_attr_array};

use super::pipelines::{SAMPLES, depth_test};
use super::upload::Vertex;

const VERTICES: VertexBufferLayout<'static> = VertexBufferLayout {
    array_stride: size_of::<Vertex>() as u64,
    step_mode: wgpu::VertexStepMode::Vertex,
    attributes: &vertex_attr_array![
        0 => Float32x3, 1 => Float32x3, 2 => Float32x2, 3 => Float32x4, 4 => Uint8x4, 5 => Unorm8x4,
        6 => Uint32x2, 7 => Float32x2, 8 => Float32, 9 => Uint16x4, 10 => Unorm8x4,
    ],
};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Variant {
    pub is_person: bool,
    pub is_eyes: bool,
    pub is_toon: bool,
    pub is_emissive: bool,
    pub is_outline: bool,
    pub is_blended: bool,
    /// It draws only the opaque texels of a blended material.
    pub is_core: bool,
    pub may_discard: bool,
    pub writes_depth: bool,
    pub culled: Option<Face>,
}

/// How a figure is seen.
#[derive(Clone, Copy)]
pub enum Sight {
    Plain,
    /// Through its own eyes, and so without its head.
    Own,
    /// Every triangle winds the other way.
    Mirrored,
}

/// One drawing of a mesh.
pub struct Pass {
    /// For each [`Sight`].
    pipelines: [RenderPipeline; 3],
    pub is_blended: bool,
}

impl Pass {
    pub fn pipeline(&self, sight: Sight) -> &RenderPipeline {
        &self.pipelines[sight as usize]
    }
}

pub struct MeshPipelines {
    device: wgpu::Device,
    module: wgpu::ShaderModule,
    layout: wgpu::PipelineLayout,
    format: wgpu::TextureFormat,
    compiled: Mutex<HashMap<Variant, RenderPipeline>>,
}

impl MeshPipelines {
    pub fn new(
        device: wgpu::Device,
        module: wgpu::ShaderModule,
        layout: wgpu::PipelineLayout,
        format: wgpu::TextureFormat,
    ) -> Self {
        Self { device, module, layout, format, compiled: Mutex::default() }
    }

    /// It may be slow, so it is not for during a frame.
    pub fn pass(&self, variant: Variant) -> Pass {
        let own = Variant { may_discard: variant.may_discard || variant.is_person, ..variant };
        let culled = variant.culled.map(|face| if face == Face::Back { Face::Front } else { Face::Back });
        let pipelines = [variant, own, Variant { culled, ..variant }].map(|variant| {
            self.compiled.lock().entry(variant).or_insert_with(|| self.compile(variant)).clone()
        });
        Pass { pipelines, is_blended: variant.is_blended }
    }

    fn compile(&self, variant: Variant) -> RenderPipeline {
        let constants = [
            ("IS_EYES", variant.is_eyes),
            ("IS_TOON", variant.is_toon),
            ("IS_EMISSIVE", variant.is_emissive),
            ("IS_OUTLINE", variant.is_outline),
            ("IS_BLENDED", variant.is_blended),
            ("IS_CORE", variant.is_core),
        ];
        let constants = constants.map(|(name, is_set)| (name, f64::from(is_set)));
        let options = wgpu::PipelineCompilationOptions { constants: &constants, ..Default::default() };
        let blend = variant.is_blended.then_some(wgpu::BlendState::ALPHA_BLENDING);
        self.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some("mesh"),
            layout: Some(&self.layout),
            vertex: wgpu::VertexState {
                module: &self.module,
                entry_point: Some(if variant.is_person { "person" } else { "prop" }),
                compilation_options: options.clone(),
                buffers: &[Some(VERTICES)],
            },
            primitive: wgpu::PrimitiveState { cull_mode: variant.culled, ..Default::default() },
            depth_stencil: Some(depth_test(variant.writes_depth)),
            multisample: wgpu::MultisampleState { count: SAMPLES, ..Default::default() },
            fragment: Some(wgpu::FragmentState {
                module: &self.module,
                entry_point: Some(if variant.may_discard { "cut_out" } else { "solid" }),
                compilation_options: options,
                targets: &[Some(wgpu::ColorTargetState { blend, ..self.format.into() })],
            }),
            multiview_mask: None,
            cache: None,
        })
    }
}
