//! Every request's body must keep coming, whatever its route.

use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Poll, ready};
use std::time::Duration;

use axum::BoxError;
use bytes::Bytes;
use hyper::body::{Body, Frame, Incoming, SizeHint};
use tokio::time::{Instant, Sleep, sleep_until};

use crate::connections::Pass;
use crate::session::HANDSHAKE_LIMIT;

/// A trusted upload may pause for this long, and fall this far behind. Anyone else has the handshake's limit.
const UPLOAD_GRACE: Duration = Duration::from_secs(15);
/// Bytes a second.
const SLOWEST_UPLOAD: f64 = 16.0 * 1024.0;
pub const STALLED: &str = "the upload has stalled";

pub struct PacedBody {
    body: Incoming,
    pass: Pass,
    /// When it was first asked for.
    began: Option<Instant>,
    bytes: usize,
    /// While it is being waited for.
    deadline: Option<Pin<Box<Sleep>>>,
    has_stalled: Arc<AtomicBool>,
}

impl PacedBody {
    pub fn new(body: Incoming, pass: Pass, has_stalled: Arc<AtomicBool>) -> Self {
        Self { body, pass, began: None, bytes: 0, deadline: None, has_stalled }
    }
}

impl Body for PacedBody {
    type Data = Bytes;
    type Error = BoxError;

    fn poll_frame(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, BoxError>>> {
        let Self { body, pass, began, bytes, deadline, has_stalled } = self.get_mut();
        let began = *began.get_or_insert_with(Instant::now);
        if let Poll::Ready(frame) = Pin::new(body).poll_frame(context) {
            *bytes += frame.iter().flatten().filter_map(Frame::data_ref).map(Bytes::len).sum::<usize>();
            *deadline = None;
            return Poll::Ready(frame.map(|frame| Ok(frame?)));
        }
        let deadline = deadline.get_or_insert_with(|| {
            let grace = if pass.is_trusted() { UPLOAD_GRACE } else { HANDSHAKE_LIMIT };
            let due = began + Duration::from_secs_f64(*bytes as f64 / SLOWEST_UPLOAD);
            Box::pin(sleep_until(due.min(Instant::now()) + grace))
        });
        ready!(deadline.as_mut().poll(context));
        has_stalled.store(true, Ordering::Relaxed);
        Poll::Ready(Some(Err(STALLED.into())))
    }

    fn is_end_stream(&self) -> bool {
        self.body.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        self.body.size_hint()
    }
}
