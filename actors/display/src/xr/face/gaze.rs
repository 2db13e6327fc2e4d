//! Where the eyes look, through `XR_EXT_eye_gaze_interaction`.

use bodycast_model::animation::{angles_of, turn_eye};
use bodycast_model::math::yaw;
use bodycast_model::{FaceRegion, FaceRegions, Quat, Side, TrackedFace, Vec3};
use openxr as xr;

use crate::xr::space::rigid;

pub struct EyeGaze {
    space: xr::Space,
    _action: xr::Action<xr::Posef>,
}

impl EyeGaze {
    /// Call it before the set is attached. `None` if the runtime has no such extension.
    pub fn bind(session: &xr::Session<xr::Vulkan>, set: &xr::ActionSet) -> Option<Self> {
        let instance = session.instance();
        instance.exts().ext_eye_gaze_interaction?;
        let bind = || -> xr::Result<Self> {
            let action = set.create_action::<xr::Posef>("gaze", "Where you look", &[])?;
            let input = instance.string_to_path("/user/eyes_ext/input/gaze_ext/pose")?;
            let profile = instance.string_to_path("/interaction_profiles/ext/eye_gaze_interaction")?;
            instance.suggest_interaction_profile_bindings(profile, &[xr::Binding::new(&action, input)])?;
            let space = action.create_space(session, xr::Path::NULL, xr::Posef::IDENTITY)?;
            Ok(Self { space, _action: action })
        };
        bind()
            .inspect_err(|error: &xr::sys::Result| {
                tracing::warn!("the runtime does not give the eyes' gaze: {error}")
            })
            .ok()
    }

    pub(super) fn poll(&self, head: &xr::Space, time: xr::Time) -> Option<TrackedFace> {
        let found = self.space.locate(head, time).ok()?;
        let is_known = found.location_flags.contains(xr::SpaceLocationFlags::ORIENTATION_VALID);
        rigid(found.pose).filter(|_| is_known).map(|head_from_gaze| of_gaze(head_from_gaze.rotation))
    }
}

/// Both spaces are OpenXR's, and look along -Z.
pub(super) fn of_gaze(head_from_gaze: Quat) -> TrackedFace {
    let angles = angles_of(yaw(std::f32::consts::PI) * (head_from_gaze * -Vec3::z()));
    let mut tracked = TrackedFace { regions: FaceRegions::NONE.with(FaceRegion::Gaze), ..TrackedFace::NONE };
    for side in Side::BOTH {
        turn_eye(side, angles, &mut tracked.face);
    }
    tracked
}
