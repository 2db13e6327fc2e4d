//! The conversation view, in which each person has a tile and a camera of their own.

/// With more, faces would be too small on a phone. It is also the most others that a small room has.
pub const MAX_TILES: usize = 6;
/// A room that has grown large is small again with so few, or one person coming and going would flip the view.
pub const SMALL_AGAIN: usize = 4;
/// Points between tiles.
pub const TILE_GAP: f32 = 8.0;
/// The speaker's share of a row or a column, against another's.
pub const SPEAKER_WEIGHT: f32 = 1.45;
/// The time constant with which a tile grows. It is applied twice, so that the move also begins gently.
pub const TILE_LAG: f32 = 0.2;
/// How long someone must speak to be favoured. A word of agreement is not enough.
pub const FAVOUR_PATIENCE: f64 = 1.0;
/// Degrees to the side from which a voice at the screen's edge would be heard.
pub const EDGE_BEARING: f32 = 50.0;

/// From the eyes to their camera. Any nearer, and the nose would loom.
pub const PORTRAIT_DISTANCE: f32 = 1.5;
/// The least width and height in view, at the eyes: the head and shoulders.
pub const PORTRAIT_FRAME: [f32; 2] = [0.34, 0.48];
/// The self-view is small, so it is closer by this much.
pub const SELF_VIEW_ZOOM: f32 = 1.25;
/// The share of a portrait's height that is above the eyes.
pub const EYE_LINE: f32 = 0.41;
/// From the eyes to the top of the hair, for the head that those are meant for.
pub const USUAL_CROWN: f32 = 0.13;
/// The width of that head, with its hair.
pub const USUAL_HEAD_WIDTH: f32 = 0.26;
/// The least that a portrait is scaled, against its owner's height; and the most for a hat, against that or the width.
pub const HEAD_SCALES: [f32; 2] = [0.9, 3.0];
/// The time constant with which the camera follows the eyes. It is slow, so that a nod shows.
pub const PORTRAIT_LAG: f32 = 1.2;
/// The furthest that it falls behind them.
pub const PORTRAIT_SLACK: f32 = 0.07;
/// The time constant with which it goes round to face them.
pub const PORTRAIT_TURN_LAG: f32 = 2.5;
/// The most radians by which it falls behind in that.
pub const PORTRAIT_TURN_SLACK: f32 = 0.7;
/// Someone else shows in a portrait only if they are this far behind its subject.
pub const BACKGROUND_DEPTH: f32 = 0.7;
/// The share of the way to its subject's eyes at which an outstretched hand would be cut off.
pub const NEAREST_IN_PORTRAIT: f32 = 0.25;
