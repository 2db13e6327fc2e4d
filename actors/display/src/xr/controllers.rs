//! Controllers' sticks, buttons and poses.

use bodycast_model::math::aim;
use bodycast_model::{Fingers, Rigid, RigidExt, Side, TrackedHand, Vec2, Vec3};
use openxr as xr;

use super::space::located;

const HANDS: [&str; 2] = ["/user/hand/left", "/user/hand/right"];
/// Each kind of controller, and its inputs: trigger, squeeze, stick, the stick's click, and a button on each hand.
/// Runtimes map the controllers that are not listed onto these.
const PROFILES: [(&str, [&str; 4], [&str; 2]); 5] = [
    (
        "oculus/touch_controller",
        ["trigger/value", "squeeze/value", "thumbstick", "thumbstick/click"],
        ["x/click", "a/click"],
    ),
    (
        "valve/index_controller",
        ["trigger/value", "squeeze/value", "thumbstick", "thumbstick/click"],
        ["a/click"; 2],
    ),
    (
        "microsoft/motion_controller",
        ["trigger/value", "squeeze/click", "thumbstick", "thumbstick/click"],
        ["menu/click"; 2],
    ),
    (
        "htc/vive_controller",
        ["trigger/value", "squeeze/click", "trackpad", "trackpad/click"],
        ["menu/click"; 2],
    ),
    ("khr/simple_controller", ["select/click", "", "", ""], ["menu/click"; 2]),
];
/// In a grip's space, whose -Z runs from the little finger to the thumb. A handle lies aslant in the hand.
const TOWARD_FINGERS: Vec3 = Vec3::new(0.0, -0.94, -0.34);
/// From the middle of a left fist to its wrist, in the hand's space.
const WRIST_FROM_GRIP: Vec3 = Vec3::new(-0.075, 0.03, 0.0);

/// One controller at one instant.
#[derive(Clone, Copy, Default)]
pub struct Held {
    pub hand: Option<TrackedHand>,
    /// It points along its -Z.
    pub pointer: Option<Rigid>,
    pub stick: Vec2,
    /// Whether each has just gone down.
    pub stick_clicked: bool,
    pub button_clicked: bool,
}

pub struct Controllers {
    set: xr::ActionSet,
    paths: [xr::Path; 2],
    /// Each hand's grip and pointer.
    spaces: Vec<[xr::Space; 2]>,
    _poses: [xr::Action<xr::Posef>; 2],
    trigger: xr::Action<f32>,
    squeeze: xr::Action<f32>,
    stick: xr::Action<xr::Vector2f>,
    stick_click: xr::Action<bool>,
    button: xr::Action<bool>,
}

impl Controllers {
    pub fn attach(session: &xr::Session<xr::Vulkan>) -> xr::Result<Self> {
        let instance = session.instance();
        let (set, paths) = (
            instance.create_action_set("room", "Room", 0)?,
            [instance.string_to_path(HANDS[0])?, instance.string_to_path(HANDS[1])?],
        );
        let (grip, pointer) =
            (set.create_action("grip", "Hand", &paths)?, set.create_action("pointer", "Pointer", &paths)?);
        let (trigger, squeeze) = (
            set.create_action("trigger", "Curl the first finger", &paths)?,
            set.create_action("squeeze", "Make a fist", &paths)?,
        );
        let stick = set.create_action("stick", "Walk (left); turn and teleport (right)", &paths)?;
        let stick_click =
            set.create_action("stick_click", "Recentre (left); sit or stand (right)", &paths)?;
        let button =
            set.create_action("button", "Mirror (left); mute, or with a fist the figures (right)", &paths)?;
        for (profile, [to_trigger, to_squeeze, to_stick, to_click], buttons) in PROFILES {
            let mut bindings = Vec::new();
            for (hand, to_button) in HANDS.into_iter().zip(buttons) {
                let path = |input: &str| {
                    (!input.is_empty())
                        .then(|| instance.string_to_path(&format!("{hand}/input/{input}")).ok())?
                };
                bindings.extend(
                    [
                        path("grip/pose").map(|path| xr::Binding::new(&grip, path)),
                        path("aim/pose").map(|path| xr::Binding::new(&pointer, path)),
                        path(to_trigger).map(|path| xr::Binding::new(&trigger, path)),
                        path(to_squeeze).map(|path| xr::Binding::new(&squeeze, path)),
                        path(to_stick).map(|path| xr::Binding::new(&stick, path)),
                        path(to_click).map(|path| xr::Binding::new(&stick_click, path)),
                        path(to_button).map(|path| xr::Binding::new(&button, path)),
                    ]
                    .into_iter()
                    .flatten(),
                );
            }
            let path = instance.string_to_path(&format!("/interaction_profiles/{profile}"))?;
            if let Err(error) = instance.suggest_interaction_profile_bindings(path, &bindings) {
                tracing::warn!("the runtime does not take {profile}: {error}");
            }
        }
        session.attach_action_sets(&[&set])?;
        let spaces = paths.iter().map(|&path| {
            Ok([
                grip.create_space(session, path, xr::Posef::IDENTITY)?,
                pointer.create_space(session, path, xr::Posef::IDENTITY)?,
            ])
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
    ) -> xr::Result<[Held; 2]> {
        session.sync_actions(&[(&self.set).into()])?;
        let read = |side: Side| {
            let (path, [grip, pointer]) = (self.paths[side as usize], &self.spaces[side as usize]);
            let locate = |space: &xr::Space| {
                space.locate(base, time).map(|found| located(found.location_flags, found.pose))
            };
            let clicked = |action: &xr::Action<bool>| {
                action.state(session, path).map(|state| state.current_state && state.changed_since_last_sync)
            };
            let (first, rest) = (
                self.trigger.state(session, path)?.current_state,
                self.squeeze.state(session, path)?.current_state,
            );
            let (fingers, stick) = (
                Fingers::Curled([first.min(rest), first, rest, rest, rest]),
                self.stick.state(session, path)?.current_state,
            );
            xr::Result::Ok(Held {
                hand: locate(grip)?.map(|grip| TrackedHand { wrist: wrist_of(side, &grip), fingers }),
                pointer: locate(pointer)?,
                stick: Vec2::new(stick.x, stick.y),
                stick_clicked: clicked(&self.stick_click)?,
                button_clicked: clicked(&self.button)?,
            })
        };
        Ok([read(Side::Left)?, read(Side::Right)?])
    }
}

/// A grip's +X comes out of a left palm, and goes into a right one.
fn wrist_of(side: Side, grip: &Rigid) -> Rigid {
    let turn =
        grip.rotation * aim((Vec3::x() * side.sign(), Vec3::y()), (TOWARD_FINGERS, -Vec3::x() * side.sign()));
    Rigid::at(grip.origin() + turn * WRIST_FROM_GRIP.component_mul(&Vec3::new(side.sign(), 1.0, 1.0)), turn)
}
