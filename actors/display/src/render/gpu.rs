//! A graphics device, and whether it has been lost.

use std::sync::{Arc, OnceLock};

use crate::ScreenError;

#[derive(Clone)]
pub struct Gpu {
    pub(crate) adapter: wgpu::Adapter,
    pub(crate) device: wgpu::Device,
    pub(crate) queue: wgpu::Queue,
    failure: Arc<OnceLock<String>>,
}

impl Gpu {
    /// For drawing with no screen.
    pub fn open() -> Result<Self, ScreenError> {
        Self::open_for(&new_instance(), None)
    }

    pub(crate) fn open_for(
        instance: &wgpu::Instance,
        surface: Option<&wgpu::Surface<'_>>,
    ) -> Result<Self, ScreenError> {
        let wanted = wgpu::RequestAdapterOptions {
            power_preference: wgpu::PowerPreference::from_env()
                .unwrap_or(wgpu::PowerPreference::HighPerformance),
            compatible_surface: surface,
            ..Default::default()
        };
        let adapter = pollster::block_on(instance.request_adapter(&wanted))
            .map_err(|_| ScreenError::NoGraphics("no adapter was found".into()))?;
        let descriptor = wgpu::DeviceDescriptor { required_limits: adapter.limits(), ..Default::default() };
        let opened = pollster::block_on(adapter.request_device(&descriptor));
        Ok(Self::new(adapter, opened.map_err(|error| ScreenError::NoGraphics(error.to_string()))?))
    }

    pub(crate) fn new(adapter: wgpu::Adapter, (device, queue): (wgpu::Device, wgpu::Queue)) -> Self {
        let failure = Arc::new(OnceLock::new());
        let lost = failure.clone();
        device
            .set_device_lost_callback(move |reason, message| drop(lost.set(format!("{reason:?} {message}"))));
        let failed = failure.clone();
        device.on_uncaptured_error(Arc::new(move |error: wgpu::Error| drop(failed.set(error.to_string()))));
        Self { adapter, device, queue, failure }
    }

    pub fn check(&self) -> Result<(), ScreenError> {
        self.failure.get().map_or(Ok(()), |cause| Err(ScreenError::Lost(cause.clone())))
    }

    /// Blocks until all that was submitted has been drawn.
    pub fn wait(&self) -> Result<(), ScreenError> {
        let waited = self.device.poll(wgpu::PollType::wait_indefinitely());
        self.check().and(waited.map(drop).map_err(|error| ScreenError::Lost(error.to_string())))
    }

    pub fn describe(&self) -> String {
        let info = self.adapter.get_info();
        let speed =
            if info.device_type == wgpu::DeviceType::Cpu { ", in software, which is slow" } else { "" };
        format!("{} on {:?}{speed}", info.name, info.backend)
    }
}

pub(crate) fn new_instance() -> wgpu::Instance {
    let flags = wgpu::InstanceFlags::empty();
    wgpu::Instance::new(
        wgpu::InstanceDescriptor { flags, ..wgpu::InstanceDescriptor::new_without_display_handle() }
            .with_env(),
    )
}

pub(crate) fn flat_texture(
    [width, height]: [u32; 2],
    format: wgpu::TextureFormat,
    usage: wgpu::TextureUsages,
) -> wgpu::TextureDescriptor<'static> {
    wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage,
        view_formats: &[],
        texture_binding_view_dimension: None,
    }
}
