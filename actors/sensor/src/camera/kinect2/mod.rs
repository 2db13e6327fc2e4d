//! The Kinect v2, through its SDK. Its images are mirrored, and its space has x to the sensor's left and y up.
#![allow(unsafe_code, reason = "the SDK is made of COM objects")]

mod com;

use std::ptr::null_mut;
use std::time::Duration;

use bodycast_model::{Camera, ColorCamera, Frame, Joint, TrackedBody, Tracking, Vec2, Vec3, clock};

use self::com::Object;
use super::driver::{BodySelector, Driver, FrameSelector, NOT_PLUGGED_IN, Poll};
use super::lens::{ImageRef, Lens, Optics};

#[derive(Clone, Copy)]
struct Imager {
    width: usize,
    height: usize,
    /// Roughly. The SDK's mapper supplies the true one, and the distortion.
    focal: f32,
}

const DEPTH: Imager = Imager { width: 512, height: 424, focal: 365.0 };
const COLOR: Imager = Imager { width: 1920, height: 1080, focal: 1060.0 };
/// Metres at which the mapper is asked about a ray.
const PROBE_DEPTH: f32 = 2.5;

pub fn list() -> Result<Vec<String>, String> {
    Ok(available_sensor()?.map(|_| "Kinect v2".to_owned()).into_iter().collect())
}

/// The SDK has a sensor even with none plugged in, and takes a few seconds to find one that is.
fn available_sensor() -> Result<Option<Object>, String> {
    let sensor = Object::default_sensor()?;
    let mut is_available = 0;
    // SAFETY: it is an IKinectSensor.
    unsafe {
        sensor.call(com::OPEN, |open, this| open(this));
        for _ in 0..50 {
            if sensor.call(com::IS_AVAILABLE, |get, this| get(this, &mut is_available)) && is_available != 0 {
                return Ok(Some(sensor));
            }
            std::thread::sleep(Duration::from_millis(100));
        }
    }
    Ok(None)
}

pub struct Kinect {
    sensor: Object,
    reader: Object,
    body_selector: BodySelector,
    /// The mapper knows nothing until frames are coming.
    optics: Option<Optics>,
}

impl Kinect {
    pub fn open() -> Result<Self, String> {
        let sensor = available_sensor()?.ok_or(NOT_PLUGGED_IN)?;
        let mut reader = null_mut();
        // SAFETY: it is an IKinectSensor.
        let reader = unsafe {
            sensor.call(com::OPEN_MULTI_SOURCE_FRAME_READER, |open, this| {
                open(this, com::SOURCES, &mut reader)
            });
            Object::own(reader).ok_or("it does not start; it needs USB 3 and its power supply")?
        };
        Ok(Self { sensor, reader, body_selector: BodySelector::default(), optics: None })
    }

    fn find_optics(&self) -> Option<Optics> {
        // SAFETY: it is an IKinectSensor, and gives an ICoordinateMapper.
        let mapper = unsafe { self.sensor.get(com::COORDINATE_MAPPER)? };
        let project = |is_color: bool, point: Vec3| {
            let method = if is_color {
                com::MAP_CAMERA_POINTS_TO_COLOR_SPACE
            } else {
                com::MAP_CAMERA_POINTS_TO_DEPTH_SPACE
            };
            let mut place = [f32::NAN; 2];
            // SAFETY: it reads one point and writes one.
            unsafe {
                mapper.call(method, |map, this| map(this, 1, &[-point.x, -point.y, point.z], 1, &mut place))
            };
            Some(Vec2::from(place)).filter(|place| place.sum().is_finite())
        };
        // The SDK does not tell where the colour camera is, but a point's image moves as it recedes along the axis.
        let near = project(true, Vec3::z())?;
        let far = project(true, Vec3::z() * 4.0)?;
        let focal = (project(true, Vec3::new(0.1, 0.1, 1.0))? - near) / 0.1;
        let baseline = ((near - far).component_div(&focal) / (1.0 - 1.0 / 4.0)).push(0.0);
        let lens = |Imager { width, height, focal }: Imager, is_color: bool, shift: Vec3| {
            Lens::new(Camera::centred(width, height, focal), |ray| {
                project(is_color, ray * PROBE_DEPTH - shift)
            })
            .ok()
        };
        project(false, Vec3::z())?;
        Some(Optics {
            depth: lens(DEPTH, false, Vec3::zeros())?,
            color: lens(COLOR, true, baseline)?,
            color_from_depth: baseline.into(),
        })
    }

    /// `None` while some part of it is not ready.
    fn take_frame(&mut self, selector: &mut FrameSelector) -> Option<Frame> {
        let pixels = DEPTH.width * DEPTH.height;
        // SAFETY: each method is one of the interface that the call before gave, and each buffer has the stated size.
        unsafe {
            let whole = self.reader.get(com::ACQUIRE_LATEST_FRAME)?;
            let time = clock::unix_now();
            let part = |reference| whole.get(reference)?.get(com::ACQUIRE_FRAME);
            let depths = part(com::DEPTH_FRAME_REFERENCE)?;
            let indices = part(com::BODY_INDEX_FRAME_REFERENCE)?;
            let mut depth = vec![0_u16; pixels];
            let mut index = vec![u8::MAX; pixels];
            depths
                .call(com::COPY_FRAME_DATA_TO_ARRAY, |copy, this| {
                    copy(this, pixels as u32, depth.as_mut_ptr().cast())
                })
                .then_some(())?;
            indices.call(com::COPY_FRAME_DATA_TO_ARRAY, |copy, this| {
                copy(this, pixels as u32, index.as_mut_ptr().cast())
            });
            let skeleton = self.body_selector.choose(bodies_in(&part(com::BODY_FRAME_REFERENCE)?));
            let read_color = || {
                let mut color = vec![0_u8; 4 * COLOR.width * COLOR.height];
                let is_copied = part(com::COLOR_FRAME_REFERENCE)?
                    .call(com::COPY_CONVERTED_FRAME_DATA_TO_ARRAY, |copy, this| {
                        copy(this, color.len() as u32, color.as_mut_ptr(), com::RGBA)
                    });
                is_copied.then_some(color)
            };
            let color = selector.handle_time(time)?.then(read_color).flatten();
            if self.optics.is_none() {
                self.optics = self.find_optics();
            }
            let optics = self.optics.as_ref()?;
            Some(Frame {
                name: String::new(),
                time,
                camera: optics.depth.pinhole,
                depth: optics.depth.depth(
                    &ImageRef {
                        bytes: bytemuck::cast_slice(&depth),
                        row_bytes: 2 * DEPTH.width,
                        pixel_bytes: 2,
                    },
                    0.001,
                ),
                color_camera: ColorCamera {
                    camera: optics.color.pinhole,
                    color_from_depth: optics.color_from_depth,
                },
                color: color.map(|bytes| {
                    optics.color.color(
                        &ImageRef { bytes: &bytes, row_bytes: 4 * COLOR.width, pixel_bytes: 4 },
                        [0, 1, 2],
                    )
                }),
                mask: Some(optics.depth.mask(&ImageRef {
                    bytes: &index,
                    row_bytes: DEPTH.width,
                    pixel_bytes: 1,
                })),
                skeleton,
            })
        }
    }
}

/// # Safety
/// `frame` is an IBodyFrame.
unsafe fn bodies_in(frame: &Object) -> Vec<(u64, TrackedBody)> {
    let mut bodies = [null_mut(); com::BODY_COUNT];
    let read = |body: Object| {
        let mut is_tracked = 0;
        let mut id = 0;
        let mut joints = [com::Joint::default(); Joint::COUNT];
        // SAFETY: it is an IBody.
        let is_read = unsafe {
            body.call(com::IS_TRACKED, |get, this| get(this, &mut is_tracked))
                && is_tracked != 0
                && body.call(com::TRACKING_ID, |get, this| get(this, &mut id))
                && body.call(com::GET_JOINTS, |get, this| get(this, Joint::COUNT as u32, joints.as_mut_ptr()))
        };
        let positions = joints.map(|com::Joint { position: [x, y, z], .. }| Vec3::new(-x, -y, z));
        let states = joints.map(|joint| Tracking::from_code(joint.state.into()).unwrap_or(Tracking::Lost));
        is_read.then_some((id, TrackedBody { positions, states }))
    };
    unsafe {
        frame.call(com::GET_AND_REFRESH_BODY_DATA, |get, this| {
            get(this, com::BODY_COUNT as u32, bodies.as_mut_ptr())
        });
        bodies.into_iter().filter_map(|body| read(Object::own(body)?)).collect()
    }
}

impl Driver for Kinect {
    fn poll_frame(&mut self, selector: &mut FrameSelector) -> Result<Poll, String> {
        Ok(self.take_frame(selector).map(Box::new).map_or_else(
            || {
                std::thread::sleep(Duration::from_millis(2));
                Poll::Nothing
            },
            Poll::Frame,
        ))
    }
}
