//! What has happened to the window since the last frame.

use std::collections::HashSet;

use bodycast_model::Vec2;
use winit::keyboard::KeyCode;

/// Radians for each count of the mouse.
const MOUSE_TURN: f32 = 0.0025;
const MOST_TOGGLES: usize = 16;

pub const HELP: &str = "\
W A S D  walk; Shift runs
Arrows   walk and turn
Mouse    click to look; Esc lets go
F        faces, or the room
V        first or third person
M        mirror
T        mute, or talk again
O        these figures
K C L    skeletons, capsules, corrections
F11      full screen
H        this help";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Toggle {
    Framing,
    ThirdPerson,
    Mirror,
    Mute,
    Stats,
    Skeletons,
    Capsules,
    Corrections,
    Help,
}

/// What the user asks of one frame.
#[derive(Default)]
pub struct FrameInput {
    /// Right and forward, up to 1.
    pub push: Vec2,
    pub is_running: bool,
    /// Right and up, up to 1, for as long as it is held.
    pub turn: Vec2,
    /// The same, in radians, once.
    pub look: Vec2,
    pub toggles: Vec<Toggle>,
}

#[derive(Default)]
pub struct WindowInput {
    pub size: [u32; 2],
    pub scale: f32,
    pub is_hidden: bool,
    pub is_closed: bool,
    held: HashSet<KeyCode>,
    look: Vec2,
    toggles: Vec<Toggle>,
}

impl WindowInput {
    pub fn handle_size(&mut self, size: [u32; 2], scale: f64) {
        self.size = size;
        self.scale = scale as f32;
    }

    /// Keys go by where they are, so that walking works on any layout.
    pub fn handle_key(&mut self, key: KeyCode, is_pressed: bool) {
        if !is_pressed {
            self.held.remove(&key);
            return;
        }
        self.held.insert(key);
        self.toggles.truncate(MOST_TOGGLES);
        self.toggles.push(match key {
            KeyCode::KeyF => Toggle::Framing,
            KeyCode::KeyV => Toggle::ThirdPerson,
            KeyCode::KeyM => Toggle::Mirror,
            KeyCode::KeyT => Toggle::Mute,
            KeyCode::KeyO => Toggle::Stats,
            KeyCode::KeyK => Toggle::Skeletons,
            KeyCode::KeyC => Toggle::Capsules,
            KeyCode::KeyL => Toggle::Corrections,
            KeyCode::KeyH | KeyCode::F1 => Toggle::Help,
            _ => return,
        });
    }

    pub fn handle_mouse(&mut self, (right, down): (f64, f64)) {
        self.look += Vec2::new(right as f32, -down as f32) * MOUSE_TURN;
    }

    pub fn release_keys(&mut self) {
        self.held.clear();
    }

    pub fn poll_frame(&mut self) -> FrameInput {
        let axis = |less: KeyCode, more: KeyCode| match (self.held.contains(&less), self.held.contains(&more))
        {
            (true, false) => -1.0,
            (false, true) => 1.0,
            _ => 0.0,
        };
        FrameInput {
            push: Vec2::new(
                axis(KeyCode::KeyA, KeyCode::KeyD),
                axis(KeyCode::KeyS, KeyCode::KeyW) + axis(KeyCode::ArrowDown, KeyCode::ArrowUp),
            ),
            is_running: self.held.contains(&KeyCode::ShiftLeft) || self.held.contains(&KeyCode::ShiftRight),
            turn: Vec2::new(
                axis(KeyCode::ArrowLeft, KeyCode::ArrowRight),
                axis(KeyCode::PageDown, KeyCode::PageUp),
            ),
            look: std::mem::take(&mut self.look),
            toggles: std::mem::take(&mut self.toggles),
        }
    }
}
