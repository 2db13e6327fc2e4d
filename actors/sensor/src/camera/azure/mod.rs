//! The Azure Kinect and Orbbec's Femto, through the k4a library, with its body tracker where that is installed.
#![allow(unsafe_code, reason = "k4a is a C library")]

mod api;

use std::ffi::c_int;
use std::ptr::null_mut;

use bodycast_formats::motion::azure_body;
use bodycast_model::math::nalgebra::Matrix3;
use bodycast_model::{
    Camera, ColorCamera, Frame, Plane, Quat, Rigid, RigidExt, TrackedBody, Tracking, Vec2, Vec3, clock,
};

use self::api::{CONFIGURATION, Calibration, SUCCEEDED, Sensor, Tracker};
use super::driver::{BodySelector, Driver, FrameSelector, NOT_PLUGGED_IN, Poll};
use super::lens::{ImageRef, Lens};
use super::library::Handle;

const WAIT_MS: i32 = 200;
/// A tracker that hangs is left for the parent to notice.
const FOR_EVER: i32 = -1;

pub fn list() -> Result<Vec<String>, String> {
    // SAFETY: it takes nothing.
    let count = unsafe { (Sensor::load()?.k4a_device_get_installed_count)() };
    let tracker = Tracker::load().map_or_else(
        |problem| format!("with no body tracker: {problem}"),
        |_| "with a body tracker installed, which needs a GPU".into(),
    );
    Ok((0..count).map(|index| format!("k4a device {index}, {tracker}")).collect())
}

pub struct Azure {
    api: Sensor,
    device: Handle,
    tracker: Option<(Tracker, Handle)>,
    body_selector: BodySelector,
    depth_lens: Lens,
    color_lens: Lens,
    color_from_depth: Rigid,
}

impl Azure {
    pub fn open(is_depth_only: bool) -> Result<Self, String> {
        let api = Sensor::load()?;
        let mut device = null_mut();
        let mut calibration = Calibration::default();
        let mode = CONFIGURATION.depth_mode;
        let resolution = CONFIGURATION.color_resolution;
        // SAFETY: the device is used only once it is open, and the structures are those of the headers.
        unsafe {
            if (api.k4a_device_get_installed_count)() == 0 {
                return Err(NOT_PLUGGED_IN.into());
            }
            check(
                (api.k4a_device_open)(0, &mut device),
                "it cannot be opened; another program may be using it",
            )?;
            check(
                (api.k4a_device_get_calibration)(device, mode, resolution, &mut calibration),
                "it gives no calibration",
            )?;
            // Without a GPU there is no tracker, and depth alone must do.
            let tracker = (!is_depth_only).then(Tracker::load).and_then(Result::ok).and_then(|api| {
                let mut tracker = null_mut();
                let made = (api.k4abt_tracker_create)(&calibration, api::TRACKER_CONFIGURATION, &mut tracker);
                (made == SUCCEEDED).then_some((api, tracker))
            });
            let depth_lens = lens(&api, &calibration, api::DEPTH)?;
            let color_lens = lens(&api, &calibration, api::COLOR)?;
            let moved = &calibration.extrinsics[api::DEPTH as usize][api::COLOR as usize];
            let turn = Quat::from_matrix(&Matrix3::from_row_slice(&moved.rotation));
            let color_from_depth = Rigid::at(Vec3::from(moved.translation) / 1000.0, turn);
            check(
                (api.k4a_device_start_cameras)(device, &CONFIGURATION),
                "it does not start; it needs USB 3, its power supply and its depth engine",
            )?;
            Ok(Self {
                api,
                device,
                tracker,
                body_selector: BodySelector::default(),
                depth_lens,
                color_lens,
                color_from_depth,
            })
        }
    }

    /// The library queues captures, and only the newest is wanted.
    fn newest_capture(&self) -> Result<Option<OwnedHandle>, String> {
        let mut newest = None;
        loop {
            let mut capture = null_mut();
            let wait = if newest.is_some() { 0 } else { WAIT_MS };
            // SAFETY: the device is open.
            match unsafe { (self.api.k4a_device_get_capture)(self.device, &mut capture, wait) } {
                SUCCEEDED => {
                    newest = Some(OwnedHandle { handle: capture, release: self.api.k4a_capture_release })
                }
                api::TIMED_OUT => return Ok(newest),
                _ => return Err("it has stopped sending; it may have been unplugged".into()),
            }
        }
    }

    /// # Safety
    /// `image` is null, or the caller's to release.
    unsafe fn read<T>(
        &self,
        image: Handle,
        pixel_bytes: usize,
        read: impl FnOnce(&ImageRef<'_>) -> T,
    ) -> Option<T> {
        let _held =
            (!image.is_null()).then(|| OwnedHandle { handle: image, release: self.api.k4a_image_release })?;
        // SAFETY: the buffer lasts as long as the image is held.
        unsafe {
            let data = (self.api.k4a_image_get_buffer)(image).as_ref()?;
            let bytes = std::slice::from_raw_parts(data, (self.api.k4a_image_get_size)(image));
            Some(read(&ImageRef {
                bytes,
                row_bytes: (self.api.k4a_image_get_stride_bytes)(image) as usize,
                pixel_bytes,
            }))
        }
    }

    fn track(&mut self, capture: &OwnedHandle) -> Result<(Option<Plane<bool>>, Option<TrackedBody>), String> {
        let Some((api, tracker)) = &self.tracker else { return Ok((None, None)) };
        let mut result = null_mut();
        let mut bodies = Vec::new();
        // SAFETY: the capture is held, and the result is used only once it has been given.
        unsafe {
            check(
                (api.k4abt_tracker_enqueue_capture)(*tracker, capture.handle, FOR_EVER),
                "its body tracker failed",
            )?;
            check(
                (api.k4abt_tracker_pop_result)(*tracker, &mut result, FOR_EVER),
                "its body tracker failed",
            )?;
            let _held = OwnedHandle { handle: result, release: api.k4abt_frame_release };
            for index in 0..(api.k4abt_frame_get_num_bodies)(result) {
                let mut joints: [api::Joint; api::JOINT_COUNT] = Default::default();
                check(
                    (api.k4abt_frame_get_body_skeleton)(result, index, &mut joints),
                    "its body tracker failed",
                )?;
                let state = |joint: &api::Joint| {
                    Tracking::from_code(joint.confidence.into()).unwrap_or(Tracking::Tracked)
                };
                let body =
                    azure_body(&joints.each_ref().map(|joint| joint.position), &joints.each_ref().map(state));
                bodies.push(((api.k4abt_frame_get_body_id)(result, index).into(), body));
            }
            let mask = self
                .read((api.k4abt_frame_get_body_index_map)(result), 1, |index| self.depth_lens.mask(index));
            Ok((mask, self.body_selector.choose(bodies)))
        }
    }
}

impl Driver for Azure {
    fn poll_frame(&mut self, selector: &mut FrameSelector) -> Result<Poll, String> {
        let Some(capture) = self.newest_capture()? else { return Ok(Poll::Nothing) };
        let time = clock::unix_now();
        let Some(with_color) = selector.handle_time(time) else { return Ok(Poll::Nothing) };
        // SAFETY: the capture is held, and the image is a new reference.
        let depth = unsafe {
            let image = (self.api.k4a_capture_get_depth_image)(capture.handle);
            self.read(image, 2, |image| self.depth_lens.depth(image, 0.001))
        };
        // SAFETY: the same holds.
        let read_color = || unsafe {
            let image = (self.api.k4a_capture_get_color_image)(capture.handle);
            self.read(image, 4, |image| self.color_lens.color(image, [2, 1, 0]))
        };
        let color = with_color.then(read_color).flatten();
        let Some(depth) = depth else { return Ok(Poll::Nothing) };
        let (mask, skeleton) = self.track(&capture)?;
        let color_camera =
            ColorCamera { camera: self.color_lens.pinhole, color_from_depth: self.color_from_depth };
        let camera = self.depth_lens.pinhole;
        Ok(Poll::Frame(Box::new(Frame {
            name: String::new(),
            time,
            camera,
            depth,
            color_camera,
            color,
            mask,
            skeleton,
        })))
    }
}

fn lens(api: &Sensor, calibration: &Calibration, which: c_int) -> Result<Lens, String> {
    let own = &calibration.cameras[which as usize];
    let [cx, cy, fx, fy, ..] = own.parameters;
    let [width, height] = [own.width, own.height].map(|size| size.max(0) as usize);
    Lens::new(Camera { width, height, fx, fy, cx, cy }, |ray| {
        let millimetres = ray * 1000.0;
        let mut place = Vec2::zeros();
        let mut is_valid = 0;
        // SAFETY: it reads three numbers and writes two.
        let result = unsafe {
            (api.k4a_calibration_3d_to_2d)(
                calibration,
                millimetres.as_ptr(),
                which,
                which,
                place.as_mut_ptr(),
                &mut is_valid,
            )
        };
        (result == SUCCEEDED && is_valid != 0).then_some(place)
    })
}

fn check(result: c_int, otherwise: &str) -> Result<(), String> {
    if result == SUCCEEDED { Ok(()) } else { Err(otherwise.to_owned()) }
}

/// One of the library's objects, with the function that releases it.
struct OwnedHandle {
    handle: Handle,
    release: unsafe extern "C" fn(Handle),
}

impl Drop for OwnedHandle {
    fn drop(&mut self) {
        // SAFETY: it is released once.
        unsafe { (self.release)(self.handle) }
    }
}
