//! The part of librealsense's C interface that is used, as in the headers of 2.56.

use std::ffi::{CStr, c_char, c_int, c_uint};
use std::path::PathBuf;

use crate::camera::library::{Handle, functions, load, on_windows};

pub const STREAM_DEPTH: c_int = 1;
pub const STREAM_COLOR: c_int = 2;
pub const FORMAT_Z16: c_int = 1;
pub const FORMAT_RGB8: c_int = 5;
pub const FORMAT_BGR8: c_int = 6;
pub const FORMAT_RGBA8: c_int = 7;
pub const FORMAT_BGRA8: c_int = 8;
pub const INFO_NAME: c_int = 0;
pub const PLAYBACK_STOPPED: c_int = 3;

#[repr(C)]
#[derive(Default)]
pub struct Intrinsics {
    pub width: c_int,
    pub height: c_int,
    pub ppx: f32,
    pub ppy: f32,
    pub fx: f32,
    pub fy: f32,
    model: c_int,
    coeffs: [f32; 5],
}

#[repr(C)]
#[derive(Default)]
pub struct Extrinsics {
    /// Column by column.
    pub rotation: [f32; 9],
    /// Metres.
    pub translation: [f32; 3],
}

/// Where a call leaves its error, if it has one.
type Failure = *mut Handle;

functions!(Api {
    fn rs2_get_api_version(Failure) -> c_int;
    fn rs2_get_error_message(Handle) -> *const c_char;
    fn rs2_create_context(c_int, Failure) -> Handle;
    fn rs2_query_devices(Handle, Failure) -> Handle;
    fn rs2_get_device_count(Handle, Failure) -> c_int;
    fn rs2_create_device(Handle, c_int, Failure) -> Handle;
    fn rs2_get_device_info(Handle, c_int, Failure) -> *const c_char;
    fn rs2_create_config(Failure) -> Handle;
    fn rs2_config_enable_stream(Handle, c_int, c_int, c_int, c_int, c_int, c_int, Failure);
    fn rs2_config_enable_device_from_file_repeat_option(Handle, *const c_char, c_int, Failure);
    fn rs2_config_can_resolve(Handle, Handle, Failure) -> c_int;
    fn rs2_create_pipeline(Handle, Failure) -> Handle;
    fn rs2_pipeline_start_with_config(Handle, Handle, Failure) -> Handle;
    fn rs2_pipeline_profile_get_device(Handle, Failure) -> Handle;
    fn rs2_pipeline_try_wait_for_frames(Handle, *mut Handle, c_uint, Failure) -> c_int;
    fn rs2_playback_device_set_real_time(Handle, c_int, Failure);
    fn rs2_playback_device_get_current_status(Handle, Failure) -> c_int;
    fn rs2_embedded_frames_count(Handle, Failure) -> c_int;
    fn rs2_extract_frame(Handle, c_int, Failure) -> Handle;
    fn rs2_release_frame(Handle);
    fn rs2_get_frame_stream_profile(Handle, Failure) -> Handle;
    fn rs2_get_frame_timestamp(Handle, Failure) -> f64;
    fn rs2_get_frame_data(Handle, Failure) -> *const u8;
    fn rs2_get_frame_data_size(Handle, Failure) -> c_int;
    fn rs2_get_frame_stride_in_bytes(Handle, Failure) -> c_int;
    fn rs2_depth_frame_get_units(Handle, Failure) -> f32;
    fn rs2_get_stream_profile_data(Handle, *mut c_int, *mut c_int, *mut c_int, *mut c_int, *mut c_int, Failure);
    fn rs2_get_video_stream_intrinsics(Handle, *mut Intrinsics, Failure);
    fn rs2_get_extrinsics(Handle, Handle, *mut Extrinsics, Failure);
    fn rs2_project_point_to_pixel(*mut f32, *const Intrinsics, *const f32);
});

impl Api {
    pub fn load() -> Result<&'static Self, String> {
        let names = if cfg!(windows) {
            on_windows("realsense2.dll", "ProgramFiles(x86)", r"Intel RealSense SDK 2.0\bin\x64")
        } else {
            let plain = PathBuf::from(libloading::library_filename("realsense2"));
            // Without the developers' package there is only the name with the version in it.
            let versioned = (50..70).rev().map(|minor| format!("librealsense2.so.2.{minor}").into());
            [plain].into_iter().chain(versioned).collect()
        };
        let api = Self::find_in(load(names, "install librealsense 2.50 or later")?)?;
        Ok(Box::leak(Box::new(api)))
    }

    /// # Safety
    /// `error` is null, or came from this library.
    pub unsafe fn check(&self, error: Handle) -> Result<(), String> {
        if error.is_null() { Ok(()) } else { Err(unsafe { text_at((self.rs2_get_error_message)(error)) }) }
    }
}

/// # Safety
/// `text` is null, or ends in a zero.
pub unsafe fn text_at(text: *const c_char) -> String {
    if text.is_null() {
        String::new()
    } else {
        unsafe { CStr::from_ptr(text) }.to_string_lossy().into_owned()
    }
}

/// Calls a function whose last argument is for its error, and returns a `Result`.
macro_rules! call {
    ($api:expr, $name:ident($($argument:expr),*)) => {{
        let mut error = std::ptr::null_mut();
        let result = ($api.$name)($($argument,)* &mut error);
        $api.check(error).map(|()| result)
    }};
}
pub(super) use call;
