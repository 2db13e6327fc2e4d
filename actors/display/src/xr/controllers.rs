//! Controllers' sticks, buttons and poses.

use bodycast_model::math::aim;
use bodycast_model::{Fingers, Rigid, RigidExt, Side, TrackedHand, Vec2, Vec3};
use bodycast_schemas::constants::ik::{GRIP_TO_WRIST, GRIP_TOWARD_FINGERS};
use openxr as xr;

use super::space::located;
use crate::steering::ControllerInput;

const HANDS: [&str; 2] = ["/user/hand/left", "/user/hand/right"];

/// One kind of controller's input paths. Those that it lacks are empty.
struct Profile {
    name: &'static str,
    trigger: &'static str,
    squeeze: &'static str,
    stick: &'static str,
    stick_click: &'static str,
    /// Left and right.
    buttons: [&'static str; 2],
}

const TOUCH: Profile = Profile {
    name: "oculus/touch_controller",
    trigger: "trigger/value",
    squeeze: "squeeze/value",
    stick: "thumbstick",
    stick_click: "thumbstick/click",
    buttons: ["x/click", "a/click"],
};
/// Runtimes map the controllers that are not listed onto these.
const PROFILES: [Profile; 5] = [
    TOUCH,
    Profile { name: "valve/index_controller", buttons: ["a/click"; 2], ..TOUCH },
    Profile {
        name: "microsoft/motion_controller",
        squeeze: "squeeze/click",
        buttons: ["menu/click"; 2],
        ..TOUCH
    },
    Profile {
        name: "htc/vive_controller",
        trigger: "trigger/value",
        squeeze: "squeeze/click",
        stick: "trackpad",
        stick_click: "trackpad/click",
        buttons: ["menu/click"; 2],
    },
    Profile {
        name: "khr/simple_controller",
        trigger: "select/click",
        squeeze: "",
        stick: "",
        stick_click: "",
        buttons: ["menu/click"; 2],
    },
];

/// One controller at one instant.
#[derive(Clone, Copy)]
pub struct ControllerState {
    pub hand: Option<TrackedHand>,
    pub input: ControllerInput,
    pub is_squeezed: bool,
    /// Whether it has just gone down.
    pub is_button_clicked: bool,
}

struct HandSpaces {
    grip: xr::Space,
    pointer: xr::Space,
}

pub struct Controllers {
    set: xr::ActionSet,
    paths: [xr::Path; 2],
    /// Left and right.
    spaces: Vec<HandSpaces>,
    _poses: [xr::Action<xr::Posef>; 2],
    trigger: xr::Action<f32>,
    squeeze: xr::Action<f32>,
    stick: xr::Action<xr::Vector2f>,
    stick_click: xr::Action<bool>,
    button: xr::Action<bool>,
}

impl Controllers {
    /// A session takes its actions only once, so the set must hold any others already.
    pub fn attach(session: &xr::Session<xr::Vulkan>, set: xr::ActionSet) -> xr::Result<Self> {
        let instance = session.instance();
        let paths = [instance.string_to_path(HANDS[0])?, instance.string_to_path(HANDS[1])?];
        let grip = set.create_action("grip", "Hand", &paths)?;
        let pointer = set.create_action("pointer", "Pointer", &paths)?;
        let trigger = set.create_action("trigger", "Curl the first finger", &paths)?;
        let squeeze = set.create_action("squeeze", "Make a fist", &paths)?;
        let stick = set.create_action("stick", "Walk (left); turn and teleport (right)", &paths)?;
        let stick_click =
            set.create_action("stick_click", "Recentre (left); sit or stand (right)", &paths)?;
        let button =
            set.create_action("button", "Mirror (left); mute, or with a fist the figures (right)", &paths)?;
        for profile in PROFILES {
            let mut bindings = Vec::new();
            for (hand, to_button) in HANDS.into_iter().zip(profile.buttons) {
                let path = |input: &str| {
                    (!input.is_empty())
                        .then(|| instance.string_to_path(&format!("{hand}/input/{input}")).ok())?
                };
                bindings.extend(
                    [
                        path("grip/pose").map(|path| xr::Binding::new(&grip, path)),
                        path("aim/pose").map(|path| xr::Binding::new(&pointer, path)),
                        path(profile.trigger).map(|path| xr::Binding::new(&trigger, path)),
                        path(profile.squeeze).map(|path| xr::Binding::new(&squeeze, path)),
                        path(profile.stick).map(|path| xr::Binding::new(&stick, path)),
                        path(profile.stick_click).map(|path| xr::Binding::new(&stick_click, path)),
                        path(to_button).map(|path| xr::Binding::new(&button, path)),
                    ]
                    .into_iter()
                    .flatten(),
                );
            }
            let path = instance.string_to_path(&format!("/interaction_profiles/{}", profile.name))?;
            if let Err(error) = instance.suggest_interaction_profile_bindings(path, &bindings) {
                tracing::warn!("the runtime does not take {}: {error}", profile.name);
            }
        }
        session.attach_action_sets(&[&set])?;
        let spaces = paths.iter().map(|&path| {
            Ok(HandSpaces {
                grip: grip.create_space(session, path, xr::Posef::IDENTITY)?,
                pointer: pointer.create_space(session, path, xr::Posef::IDENTITY)?,
            })
        });
        Ok(Self {
            spaces: spaces.collect::<xr::Result<_>>()?,
            _poses: [grip, pointer],
            set,
            paths,
            trigger,
            squeeze,
            stick,
            stick_click,
            button,
        })
    }

    /// While another program has the focus, every input reads as at rest.
    pub fn poll(
        &self,
        session: &xr::Session<xr::Vulkan>,
        base: &xr::Space,
        time: xr::Time,
    ) -> xr::Result<[ControllerState; 2]> {
        session.sync_actions(&[(&self.set).into()])?;
        let read = |side: Side| {
            let path = self.paths[side as usize];
            let HandSpaces { grip, pointer } = &self.spaces[side as usize];
            let locate = |space: &xr::Space| {
                space.locate(base, time).map(|found| located(found.location_flags, found.pose))
            };
            let clicked = |action: &xr::Action<bool>| {
                action.state(session, path).map(|state| state.current_state && state.changed_since_last_sync)
            };
            let trigger = self.trigger.state(session, path)?.current_state;
            let squeeze = self.squeeze.state(session, path)?.current_state;
            let stick = self.stick.state(session, path)?.current_state;
            let fingers = Fingers::Curled([trigger.min(squeeze), trigger, squeeze, squeeze, squeeze]);
            xr::Result::Ok(ControllerState {
                hand: locate(grip)?.map(|grip| TrackedHand { wrist: wrist_of(side, &grip), fingers }),
                input: ControllerInput {
                    pointer: locate(pointer)?,
                    stick: Vec2::new(stick.x, stick.y),
                    is_stick_clicked: clicked(&self.stick_click)?,
                },
                is_squeezed: squeeze > 0.5,
                is_button_clicked: clicked(&self.button)?,
            })
        };
        Ok([read(Side::Left)?, read(Side::Right)?])
    }
}

/// A grip's +X comes out of a left palm, and goes into a right one.
fn wrist_of(side: Side, grip: &Rigid) -> Rigid {
    let outward = Vec3::x() * side.sign();
    let turn = grip.rotation * aim((outward, Vec3::y()), (GRIP_TOWARD_FINGERS.into(), -outward));
    let [x, y, z] = GRIP_TO_WRIST;
    Rigid::at(grip.origin() + turn * Vec3::new(x * side.sign(), y, z), turn)
}
