//! Intel RealSense cameras and their `.bag` recordings, through librealsense.
#![allow(unsafe_code, reason = "librealsense is a C library")]

mod api;

use std::ffi::{CString, c_int};
use std::path::Path;

use bodycast_model::math::nalgebra::Matrix3;
use bodycast_model::{Camera, ColorCamera, Frame, Quat, Rigid, RigidExt, Vec2, clock};

use self::api::{Api, Extrinsics, Intrinsics, call, text_at};
use super::driver::{Driver, FrameSelector, NOT_PLUGGED_IN, Poll};
use super::lens::{ImageRef, Lens, Optics};
use super::library::Handle;
use super::{DriverRequest, Purpose};

const WAIT_MS: u32 = 200;
/// Each stream's width and height.
struct Mode {
    depth: [c_int; 2],
    color: [c_int; 2],
}

/// At 30 Hz, best first. Zero is any, for an L515 or a USB 2 port.
const MODES: [Mode; 4] = [
    Mode { depth: [848, 480], color: [1920, 1080] },
    Mode { depth: [848, 480], color: [1280, 720] },
    Mode { depth: [640, 480], color: [640, 480] },
    Mode { depth: [0, 0], color: [0, 0] },
];

pub fn list() -> Result<Vec<String>, String> {
    let api = Api::load()?;
    // SAFETY: each handle comes from the call before.
    unsafe {
        let devices = call!(api, rs2_query_devices(context(api)?))?;
        let name = |index: c_int| {
            let device = call!(api, rs2_create_device(devices, index))?;
            Ok(text_at(call!(api, rs2_get_device_info(device, api::INFO_NAME))?))
        };
        (0..call!(api, rs2_get_device_count(devices))?).map(name).collect()
    }
}

pub fn check_recording(file: &Path) -> Result<(), String> {
    RealSense::play(file, false).map(drop)
}

fn context(api: &Api) -> Result<Handle, String> {
    // SAFETY: neither takes a handle. What is used has not changed since 2.50, so any version will do.
    unsafe { call!(api, rs2_create_context(call!(api, rs2_get_api_version())?)) }
}

pub struct RealSense {
    api: &'static Api,
    pipeline: Handle,
    /// The device, if it is a recording that will end.
    playback: Option<Handle>,
    /// Frames keep their recorded times, since they come faster than they were taken.
    is_offline: bool,
    /// Once the first frames have told of them.
    optics: Option<Optics>,
}

impl RealSense {
    pub fn live() -> Result<Self, String> {
        // A pipeline with no camera would wait for one.
        list()?.first().ok_or(NOT_PLUGGED_IN)?;
        let api = Api::load()?;
        // SAFETY: each handle comes from a call before.
        unsafe {
            let pipeline = call!(api, rs2_create_pipeline(context(api)?))?;
            for mode in MODES {
                let config = call!(api, rs2_create_config())?;
                let streams = [(api::STREAM_DEPTH, api::FORMAT_Z16), (api::STREAM_COLOR, api::FORMAT_RGB8)];
                for ((stream, format), [width, height]) in streams.into_iter().zip([mode.depth, mode.color]) {
                    let rate = if width > 0 { 30 } else { 0 };
                    call!(api, rs2_config_enable_stream(config, stream, -1, width, height, format, rate))?;
                }
                if call!(api, rs2_config_can_resolve(config, pipeline))? != 0 {
                    call!(api, rs2_pipeline_start_with_config(pipeline, config))?;
                    return Ok(Self { api, pipeline, playback: None, is_offline: false, optics: None });
                }
            }
        }
        Err("the camera does not give both depth and colour".into())
    }

    pub fn recorded(file: &Path, request: &DriverRequest) -> Result<Self, String> {
        let (mut camera, device) = Self::play(file, request.repeats)?;
        camera.is_offline = request.purpose == Purpose::Scanning;
        // SAFETY: it is a playback device.
        unsafe {
            call!(camera.api, rs2_playback_device_set_real_time(device, c_int::from(!camera.is_offline)))?
        };
        Ok(camera)
    }

    fn play(file: &Path, repeats: bool) -> Result<(Self, Handle), String> {
        std::fs::File::open(file).map_err(|error| format!("cannot be read: {error}"))?;
        let api = Api::load()?;
        let path = CString::new(file.as_os_str().as_encoded_bytes()).unwrap_or_default();
        // SAFETY: each handle comes from a call before, and the path outlives its use.
        let started = || unsafe {
            let pipeline = call!(api, rs2_create_pipeline(context(api)?))?;
            let config = call!(api, rs2_create_config())?;
            call!(
                api,
                rs2_config_enable_device_from_file_repeat_option(config, path.as_ptr(), repeats.into())
            )?;
            for stream in [api::STREAM_DEPTH, api::STREAM_COLOR] {
                call!(api, rs2_config_enable_stream(config, stream, -1, 0, 0, 0, 0))?;
            }
            let profile = call!(api, rs2_pipeline_start_with_config(pipeline, config))?;
            Ok((pipeline, call!(api, rs2_pipeline_profile_get_device(profile))?))
        };
        let (pipeline, device) = started().map_err(|cause: String| {
            format!("is not a whole RealSense recording with depth and colour ({cause})")
        })?;
        Ok((
            Self { api, pipeline, playback: (!repeats).then_some(device), is_offline: false, optics: None },
            device,
        ))
    }

    fn convert_frames(&mut self, set: &OwnedHandle, selector: &mut FrameSelector) -> Result<Poll, String> {
        let api = self.api;
        let arrived = clock::unix_now();
        let (Some(depth), Some(color)) = (set.image(api::STREAM_DEPTH)?, set.image(api::STREAM_COLOR)?)
        else {
            return Ok(Poll::Nothing);
        };
        // SAFETY: the frame is held.
        let taken = unsafe { call!(api, rs2_get_frame_timestamp(depth.frame.handle))? };
        // SAFETY: the same holds.
        let units = unsafe { call!(api, rs2_depth_frame_get_units(depth.frame.handle))? };
        let Some(with_color) = selector.handle_time(taken / 1e3) else { return Ok(Poll::Nothing) };
        let (channels, pixel_bytes) = match (depth.format, color.format) {
            (api::FORMAT_Z16, api::FORMAT_RGB8) => ([0, 1, 2], 3),
            (api::FORMAT_Z16, api::FORMAT_BGR8) => ([2, 1, 0], 3),
            (api::FORMAT_Z16, api::FORMAT_RGBA8) => ([0, 1, 2], 4),
            (api::FORMAT_Z16, api::FORMAT_BGRA8) => ([2, 1, 0], 4),
            _ => return Err("depth must be Z16, and colour RGB8, BGR8, RGBA8 or BGRA8; record it so".into()),
        };
        let Optics { depth: depth_lens, color: color_lens, color_from_depth } = match &mut self.optics {
            Some(optics) => optics,
            unknown => unknown.insert(Optics {
                depth: depth.lens()?,
                color: color.lens()?,
                color_from_depth: color.placement_from(&depth)?,
            }),
        };
        let colors = color.pixels(pixel_bytes)?;
        Ok(Poll::Frame(Box::new(Frame {
            name: String::new(),
            time: if self.is_offline { taken / 1e3 } else { arrived },
            camera: depth_lens.pinhole,
            depth: depth_lens.depth(&depth.pixels(2)?, units),
            color_camera: ColorCamera { camera: color_lens.pinhole, color_from_depth: *color_from_depth },
            color: with_color.then(|| color_lens.color(&colors, channels)),
            mask: None,
            skeleton: None,
        })))
    }
}

impl Driver for RealSense {
    fn poll_frame(&mut self, selector: &mut FrameSelector) -> Result<Poll, String> {
        let api = self.api;
        let mut set = std::ptr::null_mut();
        // SAFETY: the pipeline has been started, and the device is its own.
        unsafe {
            if call!(api, rs2_pipeline_try_wait_for_frames(self.pipeline, &mut set, WAIT_MS))? != 0 {
                return self.convert_frames(&OwnedHandle { api, handle: set }, selector);
            }
            let status =
                self.playback.map(|device| call!(api, rs2_playback_device_get_current_status(device)));
            Ok(if status.transpose()? == Some(api::PLAYBACK_STOPPED) { Poll::Ended } else { Poll::Nothing })
        }
    }
}

/// A frame, or a set of them. The library has few, so each must be given back.
struct OwnedHandle {
    api: &'static Api,
    handle: Handle,
}

impl OwnedHandle {
    fn image(&self, wanted: c_int) -> Result<Option<Image>, String> {
        // SAFETY: a pipeline gives only sets, and this one is held.
        unsafe {
            for index in 0..call!(self.api, rs2_embedded_frames_count(self.handle))? {
                let frame =
                    Self { api: self.api, handle: call!(self.api, rs2_extract_frame(self.handle, index))? };
                let profile = call!(self.api, rs2_get_frame_stream_profile(frame.handle))?;
                let mut stream = 0;
                let mut format = 0;
                call!(
                    self.api,
                    rs2_get_stream_profile_data(profile, &mut stream, &mut format, &mut 0, &mut 0, &mut 0)
                )?;
                if stream == wanted {
                    return Ok(Some(Image { frame, profile, format }));
                }
            }
        }
        Ok(None)
    }
}

impl Drop for OwnedHandle {
    fn drop(&mut self) {
        // SAFETY: it is given back once.
        unsafe { (self.api.rs2_release_frame)(self.handle) }
    }
}

struct Image {
    frame: OwnedHandle,
    profile: Handle,
    format: c_int,
}

impl Image {
    fn pixels(&self, pixel_bytes: usize) -> Result<ImageRef<'_>, String> {
        let OwnedHandle { api, handle: frame } = self.frame;
        // SAFETY: the data lasts as long as the frame is held.
        unsafe {
            let data = call!(api, rs2_get_frame_data(frame))?;
            let size = call!(api, rs2_get_frame_data_size(frame))?;
            let bytes =
                if data.is_null() { &[] } else { std::slice::from_raw_parts(data, size.max(0) as usize) };
            Ok(ImageRef {
                bytes,
                row_bytes: call!(api, rs2_get_frame_stride_in_bytes(frame))? as usize,
                pixel_bytes,
            })
        }
    }

    fn lens(&self) -> Result<Lens, String> {
        let api = self.frame.api;
        let mut lens = Intrinsics::default();
        // SAFETY: the profile lasts as long as its frame.
        unsafe { call!(api, rs2_get_video_stream_intrinsics(self.profile, &mut lens))? };
        let width = lens.width.max(0) as usize;
        let height = lens.height.max(0) as usize;
        Lens::new(Camera { width, height, fx: lens.fx, fy: lens.fy, cx: lens.ppx, cy: lens.ppy }, |ray| {
            let mut place = Vec2::zeros();
            // SAFETY: it reads three numbers and writes two.
            unsafe { (api.rs2_project_point_to_pixel)(place.as_mut_ptr(), &lens, ray.as_ptr()) };
            Some(place)
        })
    }

    fn placement_from(&self, other: &Self) -> Result<Rigid, String> {
        let mut moved = Extrinsics::default();
        // SAFETY: the profiles last as long as their frames.
        unsafe { call!(self.frame.api, rs2_get_extrinsics(other.profile, self.profile, &mut moved))? };
        Ok(Rigid::at(
            moved.translation.into(),
            Quat::from_matrix(&Matrix3::from_column_slice(&moved.rotation)),
        ))
    }
}
