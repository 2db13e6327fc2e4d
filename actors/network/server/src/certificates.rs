//! The self-signed certificates of WebTransport, which clients pin by hash.

use bodycast_model::clock::Seconds;
use wtransport::config::ServerConfigBuilder;
use wtransport::config::states::WantsIdentity;
use wtransport::tls::self_signed::time::{Duration, OffsetDateTime};
use wtransport::{Identity, ServerConfig};

use bodycast_transport::{SERVER_QUEUE, transport_config};

/// A pinned certificate may last 14 days at most. Each waits one term as the next, and serves one.
const TERM: Seconds = 6.0 * 86_400.0;
/// Validity starts this early, for clients whose clocks are behind.
const BACKDATING: Duration = Duration::hours(24);
const VALIDITY_DAYS: u32 = 14;

pub struct Certificates {
    current: Identity,
    next: Identity,
    /// Unix time.
    renewed: Seconds,
}

impl Certificates {
    pub fn new(unix_now: Seconds) -> Self {
        Self { current: issue(unix_now), next: issue(unix_now), renewed: unix_now }
    }

    /// Returns whether the current certificate changed.
    pub fn handle_time(&mut self, unix_now: Seconds) -> bool {
        match (unix_now - self.renewed) / TERM {
            terms if (-0.1..1.0).contains(&terms) => return false,
            terms if (1.0..1.1).contains(&terms) => {
                self.current = std::mem::replace(&mut self.next, issue(unix_now));
                self.renewed = unix_now;
            }
            // After a long sleep or a change of clock, the next one is no good either.
            _ => *self = Self::new(unix_now),
        }
        true
    }

    /// Current first.
    pub fn hashes(&self) -> Vec<String> {
        [&self.current, &self.next]
            .map(|identity| hex::encode(identity.certificate_chain().as_slice()[0].hash().as_ref()))
            .into()
    }

    pub fn configure(&self, builder: ServerConfigBuilder<WantsIdentity>) -> ServerConfig {
        builder.with_custom_transport(self.current.clone_identity(), transport_config(SERVER_QUEUE)).build()
    }
}

fn issue(unix_now: Seconds) -> Identity {
    let from = OffsetDateTime::UNIX_EPOCH + Duration::seconds(unix_now as i64) - BACKDATING;
    let builder = Identity::self_signed_builder().subject_alt_names(["localhost"]).not_before(from);
    builder.validity_days(VALIDITY_DAYS).build().expect("localhost is a valid name")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_next_certificate_is_announced_a_term_before_it_serves() {
        let mut certificates = Certificates::new(1.8e9);
        let announced = certificates.hashes();
        assert!(!certificates.handle_time(1.8e9 + TERM - 1.0));
        assert!(certificates.handle_time(1.8e9 + TERM + 1.0));
        assert_eq!(certificates.hashes()[0], announced[1]);
        assert!(!announced.contains(&certificates.hashes()[1]));
    }
}
