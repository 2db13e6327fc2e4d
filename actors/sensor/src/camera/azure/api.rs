//! The parts of the k4a 1.4 and k4abt 1.1 C interfaces that are used.

use std::ffi::{c_char, c_int};

use crate::camera::library::{Handle, functions, load, on_windows};

pub const SUCCEEDED: c_int = 0;
pub const TIMED_OUT: c_int = 2;
pub const DEPTH: c_int = 0;
pub const COLOR: c_int = 1;
pub const JOINT_COUNT: usize = 32;

#[repr(C)]
pub struct DeviceConfiguration {
    color_format: c_int,
    pub color_resolution: c_int,
    pub depth_mode: c_int,
    camera_fps: c_int,
    synchronized_images_only: bool,
    depth_delay_off_color_usec: i32,
    wired_sync_mode: c_int,
    subordinate_delay_off_master_usec: u32,
    disable_streaming_indicator: bool,
}

/// BGRA32 at 1080p, and the narrow, unbinned depth mode that the body tracker is best in, at 30 Hz.
pub const CONFIGURATION: DeviceConfiguration = DeviceConfiguration {
    color_format: 3,
    color_resolution: 2,
    depth_mode: 2,
    camera_fps: 2,
    synchronized_images_only: true,
    depth_delay_off_color_usec: 0,
    wired_sync_mode: 0,
    subordinate_delay_off_master_usec: 0,
    disable_streaming_indicator: false,
};

#[repr(C)]
#[derive(Default)]
pub struct Extrinsics {
    /// Row by row.
    pub rotation: [f32; 9],
    /// Millimetres.
    pub translation: [f32; 3],
}

#[repr(C)]
#[derive(Default)]
pub struct CameraCalibration {
    extrinsics: Extrinsics,
    model: c_int,
    parameter_count: u32,
    /// cx, cy, fx and fy come first.
    pub parameters: [f32; 15],
    pub width: c_int,
    pub height: c_int,
    metric_radius: f32,
}

#[repr(C)]
#[derive(Default)]
pub struct Calibration {
    /// Depth, and colour.
    pub cameras: [CameraCalibration; 2],
    /// By source, and then by target.
    pub extrinsics: [[Extrinsics; 4]; 4],
    depth_mode: c_int,
    color_resolution: c_int,
}

#[repr(C)]
pub struct TrackerConfiguration {
    sensor_orientation: c_int,
    processing_mode: c_int,
    gpu_device_id: i32,
    model_path: *const c_char,
}

/// Upright, on whichever kind of GPU suits the system. On the processor it manages a few frames a second.
pub const TRACKER_CONFIGURATION: TrackerConfiguration = TrackerConfiguration {
    sensor_orientation: 0,
    processing_mode: 0,
    gpu_device_id: 0,
    model_path: std::ptr::null(),
};

#[repr(C)]
#[derive(Default)]
pub struct Joint {
    /// Millimetres.
    pub position: [f32; 3],
    orientation: [f32; 4],
    /// 0 is out of range, 1 guessed, and more is seen.
    pub confidence: c_int,
}

const _: () = assert!(
    size_of::<Calibration>() == 1032 && size_of::<DeviceConfiguration>() == 36 && size_of::<Joint>() == 32
);

functions!(Sensor {
    fn k4a_device_get_installed_count() -> u32;
    fn k4a_device_open(u32, *mut Handle) -> c_int;
    fn k4a_device_get_calibration(Handle, c_int, c_int, *mut Calibration) -> c_int;
    fn k4a_device_start_cameras(Handle, *const DeviceConfiguration) -> c_int;
    fn k4a_device_get_capture(Handle, *mut Handle, i32) -> c_int;
    fn k4a_capture_get_depth_image(Handle) -> Handle;
    fn k4a_capture_get_color_image(Handle) -> Handle;
    fn k4a_capture_release(Handle);
    fn k4a_image_get_buffer(Handle) -> *const u8;
    fn k4a_image_get_size(Handle) -> usize;
    fn k4a_image_get_stride_bytes(Handle) -> c_int;
    fn k4a_image_release(Handle);
    fn k4a_calibration_3d_to_2d(*const Calibration, *const f32, c_int, c_int, *mut f32, *mut c_int) -> c_int;
});

functions!(Tracker {
    fn k4abt_tracker_create(*const Calibration, TrackerConfiguration, *mut Handle) -> c_int;
    fn k4abt_tracker_enqueue_capture(Handle, Handle, i32) -> c_int;
    fn k4abt_tracker_pop_result(Handle, *mut Handle, i32) -> c_int;
    fn k4abt_frame_get_num_bodies(Handle) -> u32;
    fn k4abt_frame_get_body_id(Handle, u32) -> u32;
    fn k4abt_frame_get_body_skeleton(Handle, u32, *mut [Joint; JOINT_COUNT]) -> c_int;
    fn k4abt_frame_get_body_index_map(Handle) -> Handle;
    fn k4abt_frame_release(Handle);
});

impl Sensor {
    pub fn load() -> Result<Self, String> {
        let names = match cfg!(windows) {
            true => on_windows(
                "k4a.dll",
                "ProgramFiles",
                r"Azure Kinect SDK v1.4.1\sdk\windows-desktop\amd64\release\bin",
            ),
            false => vec!["libk4a.so.1.4".into(), "libk4a.so".into()],
        };
        Self::find_in(load(names, "install the Azure Kinect SDK 1.4, or Orbbec's K4A wrapper for a Femto")?)
    }
}

impl Tracker {
    pub fn load() -> Result<Self, String> {
        let names = match cfg!(windows) {
            true => on_windows("k4abt.dll", "ProgramFiles", r"Azure Kinect Body Tracking SDK\tools"),
            false => vec!["libk4abt.so.1.1".into(), "libk4abt.so".into()],
        };
        // Its model and the libraries that run it are looked for in the current folder.
        if let Some(folder) =
            names.last().and_then(|file| file.parent()).filter(|folder| folder.is_absolute())
        {
            drop(std::env::set_current_dir(folder));
        }
        Self::find_in(load(names, "install the Azure Kinect Body Tracking SDK 1.1")?)
    }
}
