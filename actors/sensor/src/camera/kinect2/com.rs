//! The Kinect for Windows SDK 2.0's COM objects, called by their place in the tables of `Kinect.h`.

use std::ffi::c_void;
use std::marker::PhantomData;
use std::ptr::{NonNull, null_mut};

use crate::camera::library::{Handle, load};

pub type Outcome = i32;
/// The first argument of every method.
pub type This = Handle;

/// A place in an interface's table, and the signature of the function there.
pub struct Method<F>(usize, PhantomData<F>);

macro_rules! methods {
    ($($name:ident = $slot:literal ($($argument:ty),*);)*) => {
        $(pub const $name: Method<unsafe extern "system" fn(This, $($argument),*) -> Outcome> = Method($slot, PhantomData);)*
    };
}

methods! {
    RELEASE = 2 ();
    // IKinectSensor
    OPEN = 6 ();
    IS_AVAILABLE = 9 (*mut u8);
    OPEN_MULTI_SOURCE_FRAME_READER = 17 (u32, *mut Handle);
    COORDINATE_MAPPER = 18 (*mut Handle);
    // IMultiSourceFrameReader
    ACQUIRE_LATEST_FRAME = 6 (*mut Handle);
    // IMultiSourceFrame
    COLOR_FRAME_REFERENCE = 3 (*mut Handle);
    DEPTH_FRAME_REFERENCE = 4 (*mut Handle);
    BODY_FRAME_REFERENCE = 5 (*mut Handle);
    BODY_INDEX_FRAME_REFERENCE = 6 (*mut Handle);
    // Each of those references
    ACQUIRE_FRAME = 3 (*mut Handle);
    // IDepthFrame and IBodyIndexFrame; the capacity is in pixels
    COPY_FRAME_DATA_TO_ARRAY = 3 (u32, *mut c_void);
    // IColorFrame; the capacity is in bytes
    COPY_CONVERTED_FRAME_DATA_TO_ARRAY = 7 (u32, *mut u8, i32);
    // IBodyFrame
    GET_AND_REFRESH_BODY_DATA = 3 (u32, *mut Handle);
    // IBody
    GET_JOINTS = 3 (u32, *mut Joint);
    TRACKING_ID = 14 (*mut u64);
    IS_TRACKED = 15 (*mut u8);
    // ICoordinateMapper
    MAP_CAMERA_POINTS_TO_DEPTH_SPACE = 10 (u32, *const [f32; 3], u32, *mut [f32; 2]);
    MAP_CAMERA_POINTS_TO_COLOR_SPACE = 11 (u32, *const [f32; 3], u32, *mut [f32; 2]);
}

/// Colour, depth, body index and bodies.
pub const SOURCES: u32 = 1 | 8 | 16 | 32;
pub const RGBA: i32 = 1;
pub const BODY_COUNT: usize = 6;

#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct Joint {
    kind: i32,
    pub position: [f32; 3],
    pub state: i32,
}

pub struct Object(NonNull<c_void>);

impl Object {
    pub fn default_sensor() -> Result<Self, String> {
        let library = load(["Kinect20.dll".into()], "install the Kinect for Windows Runtime 2.0")?;
        let mut sensor = null_mut();
        // SAFETY: the signature is that of the header.
        unsafe {
            let find =
                library.get::<unsafe extern "system" fn(*mut Handle) -> Outcome>("GetDefaultKinectSensor");
            find.map_err(|error| error.to_string())?(&mut sensor);
            Self::own(sensor)
                .ok_or_else(|| "the Kinect runtime gives no sensor; its service may not be running".into())
        }
    }

    /// # Safety
    /// `handle` is null, or a reference that the caller must release.
    pub unsafe fn own(handle: Handle) -> Option<Self> {
        NonNull::new(handle).map(Self)
    }

    /// Whether it succeeded.
    ///
    /// # Safety
    /// The method is one of this object's interface.
    pub unsafe fn call<F: Copy>(&self, method: Method<F>, with: impl FnOnce(F, This) -> Outcome) -> bool {
        let table = unsafe { *self.0.as_ptr().cast::<*const F>() };
        with(unsafe { *table.add(method.0) }, self.0.as_ptr()) >= 0
    }

    /// # Safety
    /// As for [`Self::call`].
    pub unsafe fn get(
        &self,
        method: Method<unsafe extern "system" fn(This, *mut Handle) -> Outcome>,
    ) -> Option<Self> {
        let mut found = null_mut();
        unsafe { self.call(method, |get, this| get(this, &mut found)).then(|| Self::own(found))? }
    }
}

impl Drop for Object {
    fn drop(&mut self) {
        // SAFETY: every interface has it, and it is called once.
        unsafe { self.call(RELEASE, |release, this| release(this)) };
    }
}
