// Generated from schemas/src/constants/session.rs. Do not edit.
// How a client dials, keeps and resumes its session.

/** Limits are counted in checks rather than timed, since a client that was itself paused has heard nothing either. */
export const CHECK_INTERVAL = 0.25;
/** For each step of a dial: the details, QUIC, or a WebSocket. */
export const REQUEST_CHECKS = 20;
/** From the hello to the welcome. */
export const GREETING_CHECKS = 16;
/** After an outage QUIC would wait as long again before it noticed the end, so a new connection is quicker. */
export const SILENT_CHECKS = 5;
/** A page sees no keep-alives, so from here on each silent check asks for a sign of life. */
export const SILENT_CHECKS_BEFORE_PING = 2;
/** A few quick pings find a good round trip, and slow ones then follow the clocks' drift. */
export const QUICK_PINGS = 5;
export const CHECKS_PER_PING = 8;
/** A cluster's nodes and their certificates change, and must be known before they are needed. */
export const CHECKS_PER_REFRESH = 240;

/** How long QUIC is given before a WebSocket is tried beside it. Safari's can hang rather than fail. */
export const HEAD_START = 1.5;
/** A script may start the server and its clients together. */
export const STARTUP_GRACE = 1.0;
export const STARTUP_PAUSE = 0.1;
/** Between the first attempts to get back, on average. */
export const EAGER_PAUSE = 0.25;
export const EAGER_ATTEMPTS = 40;
/** Between the later ones. */
export const PATIENT_PAUSE = 2.0;
/** Dials overlap, since one that began during an outage may wait seconds before it tries again. */
export const MOST_DIALS_BY_LINK = 8;
/** Fewer, since behind a load balancer they may all be in vain. */
export const MOST_DIALS_BY_NODE = 4;
/** Where UDP was blocked, only one attempt in so many waits on it again. */
export const ATTEMPTS_PER_QUIC_TRY = 4;
/** On a WebSocket that was only a fallback, QUIC is tried again after this long, and ever less often. */
export const FIRST_UPGRADE = 10.0;
export const LAST_UPGRADE = 300.0;
/** Time for other nodes to hear of the new connection before the old is closed, so that nobody sees a departure. */
export const OVERLAP = 0.5;

/** After a reconnection, how long the others are given to come back too. */
export const ROSTER_GRACE = 5.0;
/** A newcomer is sent a crowd's first poses at once, and these can overtake the news of their senders. */
export const MOST_EARLY_RECORDS = 512;
export const LONGEST_EARLY_WAIT = 1.0;
/** With no voice for this long, none is about to come, so a pose does not wait to share its packet. */
export const VOICE_PAUSE = 0.03;
/** The longest that a pose waits for a face, or a face for a pose. It is over half their interval, so one of them does. */
export const SHARING_WAIT = 0.024;

/** Behind a load balancer, a request may reach a node that has not yet heard of us, or is stopping. */
export const HTTP_TRIES = 8;
/** Each pause between those tries is longer than the last by this. */
export const HTTP_RETRY_STEP = 0.05;
/** Where there is another node to ask, one that has not begun to answer after this long is passed over. */
export const HTTP_PATIENCE = 5.0;
/** A wearer asks this often whether the server still has all of their avatar. */
export const WORN_AVATAR_CHECK = 10.0;
