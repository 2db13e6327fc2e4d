//! The renderer with no screen, for tests and benchmarks.

use std::time::Duration;

use image::RgbaImage;
use wgpu::{BufferUsages, TextureUsages};

use super::{Eye, Gpu, Renderer, Scene, flat_texture};
use crate::ScreenError;

const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8UnormSrgb;

pub struct Offscreen {
    renderer: Renderer,
    target: wgpu::TextureView,
}

impl Offscreen {
    pub fn new(gpu: Gpu, size: [u32; 2]) -> Self {
        let texture = gpu.device.create_texture(&flat_texture(
            size,
            FORMAT,
            TextureUsages::RENDER_ATTACHMENT | TextureUsages::COPY_SRC,
        ));
        Self { target: texture.create_view(&Default::default()), renderer: Renderer::new(gpu, FORMAT) }
    }

    /// Submits a frame, with each eye drawn over the last.
    pub fn draw(&mut self, scene: &Scene<'_>, eyes: &[Eye]) {
        self.renderer.draw(scene, &eyes.iter().map(|&eye| (eye, &self.target)).collect::<Vec<_>>());
    }

    /// Waits for everything in the scene to load.
    pub fn picture(&mut self, scene: &Scene<'_>, eye: Eye) -> Result<RgbaImage, ScreenError> {
        self.draw(scene, &[eye]);
        while self.renderer.gpu_scene.is_loading() {
            std::thread::sleep(Duration::from_millis(5));
        }
        self.draw(scene, &[eye]);

        let Gpu { device, queue, .. } = &self.renderer.gpu;
        let texture = self.target.texture();
        let row = (4 * texture.width()).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);

        let buffer = device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: (row * texture.height()).into(),
            usage: BufferUsages::COPY_DST | BufferUsages::MAP_READ,
            mapped_at_creation: false,
        });
        let mut encoder = device.create_command_encoder(&Default::default());
        let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(row), ..Default::default() };
        encoder.copy_texture_to_buffer(
            texture.as_image_copy(),
            wgpu::TexelCopyBufferInfo { buffer: &buffer, layout },
            texture.size(),
        );
        queue.submit([encoder.finish()]);
        buffer.map_async(wgpu::MapMode::Read, .., drop);
        self.renderer.gpu.wait()?;
        let bytes = buffer.get_mapped_range(..).map_err(|error| ScreenError::Lost(error.to_string()))?;
        let pixels = bytes
            .chunks(row as usize)
            .flat_map(|row| &row[..4 * texture.width() as usize])
            .copied()
            .collect();
        Ok(RgbaImage::from_raw(texture.width(), texture.height(), pixels).expect("every row was copied"))
    }
}
