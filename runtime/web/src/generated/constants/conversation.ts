// Generated from schemas/src/constants/conversation.rs. Do not edit.
// The conversation view, in which each person has a tile and a camera of their own.

/** With more, faces would be too small on a phone. It is also the most others that a small room has. */
export const MAX_TILES = 6;
/** A room that has grown large is small again with so few, or one person coming and going would flip the view. */
export const SMALL_AGAIN = 4;
/** Points between tiles. */
export const TILE_GAP = 8.0;
/** The speaker's share of a row or a column, against another's. */
export const SPEAKER_WEIGHT = 1.45;
/** The time constant with which a tile grows. It is applied twice, so that the move also begins gently. */
export const TILE_LAG = 0.2;
/** How long someone must speak to be favoured. A word of agreement is not enough. */
export const FAVOUR_PATIENCE = 1.0;
/** Degrees to the side from which a voice at the screen's edge would be heard. */
export const EDGE_BEARING = 50.0;

/** From the eyes to their camera. Any nearer, and the nose would loom. */
export const PORTRAIT_DISTANCE = 1.5;
/** The least width and height in view, at the eyes: the head and shoulders. */
export const PORTRAIT_FRAME = [0.34, 0.48];
/** The self-view is small, so it is closer by this much. */
export const SELF_VIEW_ZOOM = 1.25;
/** The share of a portrait's height that is above the eyes. */
export const EYE_LINE = 0.41;
/** From the eyes to the top of the hair, for the head that those are meant for. */
export const USUAL_CROWN = 0.13;
/** The width of that head, with its hair. */
export const USUAL_HEAD_WIDTH = 0.26;
/** The least that a portrait is scaled, against its owner's height; and the most for a hat, against that or the width. */
export const HEAD_SCALES = [0.9, 3.0];
/** The time constant with which the camera follows the eyes. It is slow, so that a nod shows. */
export const PORTRAIT_LAG = 1.2;
/** The furthest that it falls behind them. */
export const PORTRAIT_SLACK = 0.07;
/** The time constant with which it goes round to face them. */
export const PORTRAIT_TURN_LAG = 2.5;
/** The most radians by which it falls behind in that. */
export const PORTRAIT_TURN_SLACK = 0.7;
/** Someone else shows in a portrait only if they are this far behind its subject. */
export const BACKGROUND_DEPTH = 0.7;
/** The share of the way to its subject's eyes at which an outstretched hand would be cut off. */
export const NEAREST_IN_PORTRAIT = 0.25;
