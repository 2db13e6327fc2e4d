//! Getting about in a headset without getting sick: a capped walk, snap turns, teleport, and recentring.

use bodycast_model::math::{ease, grounded, heading, yaw};
use bodycast_model::{Fingers, Rigid, RigidExt, Vec3};

use super::controllers::Held;
use crate::LocalViewerState;
use crate::locomotion::{WALKING, past_dead_zone};
use crate::overlay::arc;
use crate::render::Stroke;

const SNAP: f32 = std::f32::consts::PI / 6.0;
/// How far a stick must go to act, and come back before it acts again.
const FLICK: (f32, f32) = (0.7, 0.3);
/// Metres a second at which the teleport's arc is thrown. It carries about six metres.
const THROW: f32 = 7.0;
const GRAVITY: f32 = 9.8;
/// The most that someone standing is raised to match a taller avatar. Any lower, and they are crouching.
const MOST_LIFT: f32 = 0.25;
const ARC: [f32; 3] = [0.1, 0.8, 0.9];

#[derive(Default)]
pub struct Comfort {
    /// From the runtime's space. `None` until the head has next been seen.
    play_area_from_tracking: Option<Rigid>,
    is_flicked: bool,
    /// While a teleport is being aimed: the pointer and the spot, in the room.
    aim: Option<[Vec3; 2]>,
}

impl Comfort {
    /// The person stays where they are in the room, wherever the runtime now has them.
    pub fn handle_new_origin(&mut self) {
        self.play_area_from_tracking = None;
    }

    /// `eyes` look along +Z. Returns where the runtime's space is in the room.
    pub fn handle_frame(
        &mut self,
        elapsed: f32,
        eyes: &Rigid,
        has_floor: bool,
        [left, right]: &[Held; 2],
        viewer: &mut LocalViewerState,
    ) -> Rigid {
        viewer.is_seated ^= right.stick_clicked;
        if left.stick_clicked {
            // Whichever way they now look becomes the way that the stage faces.
            viewer.play_area_from_body.rotation = Default::default();
        }
        self.play_area_from_tracking.take_if(|_| left.stick_clicked || right.stick_clicked);
        let stage = self.play_area_from_tracking.get_or_insert_with(|| centred(eyes, has_floor, viewer));
        // Someone who was stooping when they were measured must not float once they stand up.
        stage.translation.y -=
            (stage.apply(eyes.origin()).y - viewer.eye_height() - 0.05).max(0.0) * ease(elapsed, 1.0);
        let (stage, head) = (*stage, *stage * eyes);
        let (body, bounds) = (Rigid::at(head.origin(), yaw(heading(head.rotation))), viewer.bounds());
        viewer.play_area_from_body = body;
        viewer.locomotion.walk(elapsed, &body, past_dead_zone(left.stick), WALKING, bounds.as_ref());

        let is_released = right.stick.norm() < FLICK.1;
        if let Some([_, spot]) = self.aim.take_if(|_| is_released).filter(|_| right.pointer.is_some()) {
            viewer.locomotion.go(&body, spot, bounds.as_ref());
        } else if let Some(pointer) =
            right.pointer.filter(|_| self.aim.is_some() || (!self.is_flicked && right.stick.y > FLICK.0))
        {
            let pointer = viewer.locomotion.room_from_play_area * stage * pointer;
            self.aim = Some([
                pointer.origin(),
                viewer.locomotion.allowed(&body, landing(&pointer), bounds.as_ref()),
            ]);
        } else if !self.is_flicked && right.stick.x.abs() > FLICK.0 {
            viewer.locomotion.turn(&body, -SNAP.copysign(right.stick.x));
        }
        self.is_flicked = !is_released && (self.is_flicked || right.stick.amax() > FLICK.0);

        if left.button_clicked {
            viewer.toggle_mirror();
        }
        let is_fist = matches!(right.hand.map(|hand| hand.fingers), Some(Fingers::Curled([.., squeeze])) if squeeze > 0.5);
        *if is_fist { &mut viewer.shows_figures } else { &mut viewer.wants_mute_toggled } ^=
            right.button_clicked;
        viewer.locomotion.room_from_play_area * stage
    }

    /// The teleport's arc, and a ring where it lands.
    pub fn strokes(&self) -> impl Iterator<Item = Stroke> {
        let pieces = self.aim.into_iter().flat_map(|[from, to]| {
            let point = move |step: u8| {
                let share = f32::from(step) / 24.0;
                from.lerp(&to, share) + Vec3::y() * share * (1.0 - share) * 0.7 * (to - from).norm()
            };
            (1..24).map(move |step| [point(step), point(step + 1)]).chain(arc(
                to + Vec3::y() * 0.02,
                [Vec3::x() * 0.25, Vec3::z() * 0.25],
                1.0,
            ))
        });
        pieces.map(|ends| Stroke { ends, width: 0.015, color: ARC, is_on_top: false })
    }
}

/// Puts the head where the body last was on the stage, at the avatar's own height. Movement stays one to one.
fn centred(eyes: &Rigid, has_floor: bool, viewer: &LocalViewerState) -> Rigid {
    let turn = yaw(heading(viewer.play_area_from_body.rotation) - heading(eyes.rotation));
    let most = if has_floor && !viewer.is_seated { MOST_LIFT } else { f32::MAX };
    let lift = Some(viewer.eye_height() - eyes.origin().y).filter(|&lift| lift < most).unwrap_or(0.0);
    Rigid::at(grounded(viewer.play_area_from_body.origin() - turn * eyes.origin()) + Vec3::y() * lift, turn)
}

/// Where something thrown from the pointer meets the floor.
fn landing(pointer: &Rigid) -> Vec3 {
    let (from, velocity) = (pointer.origin(), pointer.rotation * -Vec3::z() * THROW);
    let flight = (velocity.y + (velocity.y.powi(2) + 2.0 * GRAVITY * from.y.max(0.0)).sqrt()) / GRAVITY;
    grounded(from + velocity * flight)
}

#[cfg(test)]
mod tests {
    use std::sync::{Arc, OnceLock};

    use bodycast_model::{Bounds, Scenery, Vec2};

    use super::*;

    fn viewer() -> LocalViewerState {
        let scenery = Scenery {
            props: Vec::new(),
            bounds: Bounds { low: Vec2::repeat(-3.0), high: Vec2::repeat(3.0) },
        };
        LocalViewerState::new(Rigid::identity(), None, Arc::new(OnceLock::from(Arc::new(scenery))), false)
    }

    /// Returns the head in the room.
    fn frames(
        comfort: &mut Comfort,
        viewer: &mut LocalViewerState,
        height: f32,
        held: &[[Held; 2]],
    ) -> Rigid {
        let eyes = Rigid::at(Vec3::new(4.0, height, -2.0), yaw(2.0));
        held.iter().map(|held| comfort.handle_frame(0.01, &eyes, true, held, viewer)).last().unwrap() * eyes
    }

    fn right(x: f32, y: f32) -> [Held; 2] {
        let pointer = Some(Rigid::at(Vec3::new(4.0, 1.2, -2.0), yaw(2.0 + std::f32::consts::PI)));
        [Held::default(), Held { stick: Vec2::new(x, y), pointer, ..Held::default() }]
    }

    #[test]
    fn a_held_stick_turns_once_and_recentring_undoes_no_turn() {
        let (mut comfort, mut viewer) = (Comfort::default(), viewer());
        let head = frames(&mut comfort, &mut viewer, 1.6, &[right(1.0, 0.0); 20]);
        assert!((heading(head.rotation) + SNAP).abs() < 1e-4 && head.origin().xz().norm() < 1e-4);
        let click = [Held { stick_clicked: true, ..Held::default() }, Held::default()];
        let head = frames(&mut comfort, &mut viewer, 1.5, &[click]);
        assert!(
            (heading(head.rotation) + SNAP).abs() < 1e-4
                && (head.origin().y - viewer.eye_height()).abs() < 1e-4
        );
    }

    #[test]
    fn a_teleport_happens_on_release_and_ends_inside_the_room() {
        let (mut comfort, mut viewer) = (Comfort::default(), viewer());
        assert!(frames(&mut comfort, &mut viewer, 1.6, &[right(0.0, 1.0); 5]).origin().xz().norm() < 1e-4);
        assert!(comfort.strokes().count() > 0);
        let head = frames(&mut comfort, &mut viewer, 1.6, &[right(0.0, 0.0)]);
        assert!((head.origin().xz() - Vec2::new(0.0, 3.0)).norm() < 1e-3 && comfort.strokes().count() == 0);
    }

    #[test]
    fn a_low_head_is_a_crouch_unless_they_are_seated() {
        let (mut comfort, mut viewer) = (Comfort::default(), viewer());
        assert_eq!(frames(&mut comfort, &mut viewer, 1.1, &[right(0.0, 0.0)]).origin().y, 1.1);
        let sit = [Held::default(), Held { stick_clicked: true, ..Held::default() }];
        assert!(
            (frames(&mut comfort, &mut viewer, 1.1, &[sit]).origin().y - viewer.eye_height()).abs() < 1e-4
        );
    }
}
