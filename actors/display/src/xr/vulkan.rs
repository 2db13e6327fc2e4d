//! wgpu on the Vulkan device that the OpenXR runtime chooses, and on the images that it owns.
#![expect(unsafe_code, reason = "OpenXR and wgpu can only share a device through raw Vulkan handles")]

use std::ffi::CStr;

use ash::vk::{self, Handle};
use openxr as xr;
use wgpu::hal::api::Vulkan;
use wgpu::hal::vulkan as hal;

use super::Runtime;
use crate::ScreenError;
use crate::render::{Gpu, flat_texture};

/// wgpu takes for granted all that the driver has up to this version.
const NEWEST: u32 = vk::API_VERSION_1_3;

/// In order of preference.
const FORMATS: [(vk::Format, wgpu::TextureFormat); 2] = [
    (vk::Format::R8G8B8A8_SRGB, wgpu::TextureFormat::Rgba8UnormSrgb),
    (vk::Format::B8G8R8A8_SRGB, wgpu::TextureFormat::Bgra8UnormSrgb),
];

fn failed(error: impl std::fmt::Display) -> ScreenError {
    ScreenError::NoGraphics(error.to_string())
}

fn pointers(names: &[&'static CStr]) -> Vec<*const std::ffi::c_char> {
    names.iter().map(|name| name.as_ptr()).collect()
}

pub struct GraphicsSession {
    pub gpu: Gpu,
    pub session: xr::Session<xr::Vulkan>,
    pub waiter: xr::FrameWaiter,
    pub stream: xr::FrameStream<xr::Vulkan>,
}

pub fn open_session(Runtime { instance: runtime, system }: &Runtime) -> Result<GraphicsSession, ScreenError> {
    // A runtime refuses a session unless it has been asked this first.
    runtime.graphics_requirements::<xr::Vulkan>(*system)?;
    let flags = wgpu::InstanceFlags::empty();
    let features = wgpu::Features::empty();
    // SAFETY: each handle is made here, from the one before it, with just the extensions and features that wgpu
    // asks for. wgpu then owns and destroys them, and the session's guard keeps them until the session has gone.
    unsafe {
        let entry = ash::Entry::load().map_err(failed)?;
        let version = entry
            .try_enumerate_instance_version()
            .map_err(failed)?
            .unwrap_or(vk::API_VERSION_1_0)
            .min(NEWEST);
        let find = std::mem::transmute::<
            vk::PFN_vkGetInstanceProcAddr,
            xr::sys::platform::VkGetInstanceProcAddr,
        >(entry.static_fn().get_instance_proc_addr);
        let extensions = hal::Instance::desired_extensions(&entry, version, flags).map_err(failed)?;
        let application = vk::ApplicationInfo::default().api_version(version);
        let names = pointers(&extensions);
        let info =
            vk::InstanceCreateInfo::default().application_info(&application).enabled_extension_names(&names);
        let handle = runtime
            .create_vulkan_instance(*system, find, (&raw const info).cast())?
            .map_err(|code| failed(vk::Result::from_raw(code)))?;
        let raw = ash::Instance::load(entry.static_fn(), vk::Instance::from_raw(handle as u64));
        let instance = hal::Instance::from_raw(
            entry,
            raw.clone(),
            version,
            0,
            None,
            extensions,
            flags,
            Default::default(),
            false,
            Default::default(),
            None,
            None,
        )
        .map_err(failed)?;

        let physical_device = runtime.vulkan_graphics_device(*system, handle)?;
        let physical = vk::PhysicalDevice::from_raw(physical_device as u64);
        let exposed = instance
            .expose_adapter(physical)
            .ok_or_else(|| failed("the headset's graphics card is too old"))?;
        let families = raw.get_physical_device_queue_family_properties(physical);
        let family = families.iter().position(|family| family.queue_flags.contains(vk::QueueFlags::GRAPHICS));
        let family = family.ok_or_else(|| failed("the headset's graphics card cannot draw"))? as u32;
        let extensions = exposed.adapter.required_device_extensions(features);
        let limits = exposed.capabilities.limits.clone();
        let mut enabled = exposed.adapter.physical_device_features(&extensions, features);
        let names = pointers(&extensions);
        let queues =
            [vk::DeviceQueueCreateInfo::default().queue_family_index(family).queue_priorities(&[1.0])];
        let info = enabled.add_to_device_create(
            vk::DeviceCreateInfo::default().queue_create_infos(&queues).enabled_extension_names(&names),
        );
        let device = runtime
            .create_vulkan_device(*system, find, physical_device, (&raw const info).cast())?
            .map_err(|code| failed(vk::Result::from_raw(code)))?;
        let raw_device = ash::Device::load(raw.fp_v1_0(), vk::Device::from_raw(device as u64));
        let opened = exposed
            .adapter
            .device_from_raw(raw_device, None, &extensions, features, &limits, &Default::default(), family, 0)
            .map_err(failed)?;

        let adapter = wgpu::Instance::from_hal::<Vulkan>(instance).create_adapter_from_hal(exposed);
        let opened = adapter.create_device_from_hal(
            opened,
            &wgpu::DeviceDescriptor { required_limits: limits, ..Default::default() },
        );
        let gpu = Gpu::new(adapter, opened.map_err(failed)?);
        let info = xr::vulkan::SessionCreateInfo {
            instance: handle,
            physical_device,
            device,
            queue_family_index: family,
            queue_index: 0,
        };
        let (session, waiter, stream) =
            runtime.create_session_with_guard(*system, &info, Box::new(gpu.clone()))?;
        Ok(GraphicsSession { gpu, session, waiter, stream })
    }
}

/// One eye's images.
pub struct EyeSwapchain {
    /// Dropped before the swapchain that owns their memory.
    pub images: Vec<wgpu::TextureView>,
    pub swapchain: xr::Swapchain<xr::Vulkan>,
}

impl EyeSwapchain {
    pub fn new(gpu: &Gpu, session: &xr::Session<xr::Vulkan>, size: [u32; 2]) -> Result<Self, ScreenError> {
        let offered = session.enumerate_swapchain_formats()?;
        let chosen = FORMATS.into_iter().find(|(format, _)| offered.contains(&(format.as_raw() as u32)));
        let (raw_format, format) = chosen.ok_or_else(|| failed("the headset takes no sRGB colour"))?;
        let swapchain = session.create_swapchain(&xr::SwapchainCreateInfo {
            create_flags: xr::SwapchainCreateFlags::EMPTY,
            usage_flags: xr::SwapchainUsageFlags::COLOR_ATTACHMENT | xr::SwapchainUsageFlags::SAMPLED,
            format: raw_format.as_raw() as u32,
            sample_count: 1,
            width: size[0],
            height: size[1],
            face_count: 1,
            array_size: 1,
            mip_count: 1,
        })?;
        let descriptor = flat_texture(size, format, wgpu::TextureUsages::RENDER_ATTACHMENT);
        let raw_descriptor = wgpu::hal::TextureDescriptor {
            label: None,
            size: descriptor.size,
            mip_level_count: 1,
            sample_count: 1,
            dimension: descriptor.dimension,
            format,
            usage: wgpu::TextureUses::COLOR_TARGET,
            memory_flags: wgpu::hal::MemoryFlags::empty(),
            texture_binding_view_dimension: None,
            view_formats: Vec::new(),
        };
        // SAFETY: the images are this device's and are as described. The empty callback stops wgpu destroying them.
        let wrap = |image: u64| unsafe {
            let device = gpu.device.as_hal::<Vulkan>().expect("the device was made from Vulkan");
            let raw = device.texture_from_raw(
                vk::Image::from_raw(image),
                &raw_descriptor,
                Some(Box::new(|| {})),
                hal::TextureMemory::External,
            );
            drop(device);
            gpu.device
                .create_texture_from_hal::<Vulkan>(raw, &descriptor, wgpu::TextureUses::UNINITIALIZED, false)
                .create_view(&Default::default())
        };
        Ok(Self { images: swapchain.enumerate_images()?.into_iter().map(wrap).collect(), swapchain })
    }
}
