//! How a client dials, keeps and resumes its session.

/// Limits are counted in checks rather than timed, since a client that was itself paused has heard nothing either.
pub const CHECK_INTERVAL: f64 = 0.25;
/// For each step of a dial: the details, QUIC, or a WebSocket.
pub const REQUEST_CHECKS: u32 = 20;
/// From the hello to the welcome.
pub const GREETING_CHECKS: u32 = 16;
/// After an outage QUIC would wait as long again before it noticed the end, so a new connection is quicker.
pub const SILENT_CHECKS: u32 = 5;
/// A page sees no keep-alives, so from here on each silent check asks for a sign of life.
pub const SILENT_CHECKS_BEFORE_PING: u32 = 2;
/// A few quick pings find a good round trip, and slow ones then follow the clocks' drift.
pub const QUICK_PINGS: u32 = 5;
pub const CHECKS_PER_PING: u32 = 8;
/// A cluster's nodes and their certificates change, and must be known before they are needed.
pub const CHECKS_PER_REFRESH: u32 = 240;

/// How long QUIC is given before a WebSocket is tried beside it. Safari's can hang rather than fail.
pub const HEAD_START: f64 = 1.5;
/// A script may start the server and its clients together.
pub const STARTUP_GRACE: f64 = 1.0;
pub const STARTUP_PAUSE: f64 = 0.1;
/// Between the first attempts to get back, on average.
pub const EAGER_PAUSE: f64 = 0.25;
pub const EAGER_ATTEMPTS: u32 = 40;
/// Between the later ones.
pub const PATIENT_PAUSE: f64 = 2.0;
/// Dials overlap, since one that began during an outage may wait seconds before it tries again.
pub const MOST_DIALS_BY_LINK: usize = 8;
/// Fewer, since behind a load balancer they may all be in vain.
pub const MOST_DIALS_BY_NODE: usize = 4;
/// Where UDP was blocked, only one attempt in so many waits on it again.
pub const ATTEMPTS_PER_QUIC_TRY: u32 = 4;
/// On a WebSocket that was only a fallback, QUIC is tried again after this long, and ever less often.
pub const FIRST_UPGRADE: f64 = 10.0;
pub const LAST_UPGRADE: f64 = 300.0;
/// Time for other nodes to hear of the new connection before the old is closed, so that nobody sees a departure.
pub const OVERLAP: f64 = 0.5;

/// After a reconnection, how long the others are given to come back too.
pub const ROSTER_GRACE: f64 = 5.0;
/// A newcomer is sent a crowd's first poses at once, and these can overtake the news of their senders.
pub const MOST_EARLY_RECORDS: usize = 512;
pub const LONGEST_EARLY_WAIT: f64 = 1.0;
/// With no voice for this long, none is about to come, so a pose does not wait to share its packet.
pub const VOICE_PAUSE: f64 = 0.03;
/// The longest that a pose waits for a face, or a face for a pose. It is over half their interval, so one of them does.
pub const SHARING_WAIT: f64 = 0.024;

/// Behind a load balancer, a request may reach a node that has not yet heard of us, or is stopping.
pub const HTTP_TRIES: u32 = 8;
/// Each pause between those tries is longer than the last by this.
pub const HTTP_RETRY_STEP: f64 = 0.05;
/// Where there is another node to ask, one that has not begun to answer after this long is passed over.
pub const HTTP_PATIENCE: f64 = 5.0;
/// A wearer asks this often whether the server still has all of their avatar.
pub const WORN_AVATAR_CHECK: f64 = 10.0;
