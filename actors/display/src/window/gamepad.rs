//! Gamepads, which may be plugged in at any time.

use bodycast_model::Vec2;
use gilrs::{Axis, Button, EventType, Gilrs};

use super::input::{FrameInput, Toggle};
use crate::steering::past_dead_zone;

pub struct Gamepads(Option<Gilrs>);

impl Gamepads {
    pub fn open() -> Self {
        Self(Gilrs::new().ok())
    }

    pub fn names(&self) -> Vec<String> {
        self.0.iter().flat_map(Gilrs::gamepads).map(|(_, pad)| pad.name().to_owned()).collect()
    }

    pub fn add_input(&mut self, input: &mut FrameInput) {
        let Some(pads) = &mut self.0 else { return };
        while let Some(event) = pads.next_event() {
            input.toggles.extend(match event.event {
                EventType::ButtonPressed(Button::Start, _) => Some(Toggle::Framing),
                EventType::ButtonPressed(Button::North, _) => Some(Toggle::ThirdPerson),
                EventType::ButtonPressed(Button::West, _) => Some(Toggle::Mirror),
                EventType::ButtonPressed(Button::East, _) => Some(Toggle::Mute),
                EventType::ButtonPressed(Button::Select, _) => Some(Toggle::Stats),
                _ => None,
            });
        }
        for (_, pad) in pads.gamepads() {
            let stick = |x: Axis, y: Axis| past_dead_zone(Vec2::new(pad.value(x), pad.value(y)));
            input.push += stick(Axis::LeftStickX, Axis::LeftStickY);
            input.turn += stick(Axis::RightStickX, Axis::RightStickY);
            input.is_running |= pad.is_pressed(Button::South) || pad.is_pressed(Button::LeftThumb);
        }
    }
}
