//! How this node reaches NATS: its servers, its credentials and whom it trusts.

use std::fmt::Display;
use std::path::Path;

use async_nats::jetstream::{self, ErrorCode};
use async_nats::{ConnectOptions, ServerAddr};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};

use crate::{Nats, ServeError};

pub fn servers_in(nats: &Nats) -> Result<Vec<ServerAddr>, ServeError> {
    let urls = nats.urls.split(',').map(str::trim).filter(|url| !url.is_empty());
    let servers: Vec<_> = urls.map(str::parse).collect::<Result<_, _>>().map_err(|_| ServeError::NatsUrl)?;
    if servers.is_empty() { Err(ServeError::NatsUrl) } else { Ok(servers) }
}

/// It reads every file, so that a mistake is named at the start and not at each attempt to connect.
pub fn options_for(nats: &Nats, servers: &[ServerAddr]) -> Result<ConnectOptions, ServeError> {
    let mut options = ConnectOptions::new();
    // The servers of one cluster share their users, so one URL may speak for all.
    if let Some((user, password)) =
        servers.iter().find_map(|server| Some((server.username()?, server.password())))
    {
        options = match password {
            Some(password) => options.user_and_password(decoded(user), decoded(password)),
            None => options.token(decoded(user)),
        };
    }
    if let Some(file) = &nats.token_file {
        options = options.token(read_text(file)?.trim().to_owned());
    }
    if let Some(file) = &nats.credentials_file {
        let text = read_text(file)?.replace("\r\n", "\n");
        let advice =
            |error| bad_file(file, format!("is not a NATS credentials file ({error}); nsc makes them"));
        options = options.credentials(&text).map_err(advice)?;
    }
    if let Some(file) = &nats.authority {
        check_certificates(file)?;
        options = options.add_root_certificates(file.clone()).require_tls(true);
    }
    if let Some((certificate, key)) = &nats.client_certificate {
        check_certificates(certificate)?;
        PrivateKeyDer::from_pem_file(key)
            .map_err(|error| bad_file(key, format!("holds no PEM private key ({error})")))?;
        options = options.add_client_certificate(certificate.clone(), key.clone()).require_tls(true);
    }
    Ok(options)
}

/// A bucket that an earlier node made with fewer gets more. It never gets fewer.
pub async fn raise_replicas(jetstream: &jetstream::Context, stream: &str, wanted: usize) {
    let raised = async {
        let config = jetstream.get_stream(stream).await?.cached_info().config.clone();
        if config.num_replicas < wanted {
            jetstream.update_stream(jetstream::stream::Config { num_replicas: wanted, ..config }).await?;
        }
        Ok::<_, async_nats::Error>(())
    };
    if let Err(error) = raised.await {
        tracing::warn!("NATS's {stream} cannot have {wanted} replicas: {}", explain(&error));
    }
}

/// With the way out, where the cause has one.
pub fn explain(error: &dyn Display) -> String {
    let words = error.to_string();
    let has_code = |code: ErrorCode| words.contains(&code.0.to_string());
    let advice =
        if has_code(ErrorCode::STREAM_REPLICAS_NOT_SUPPORTED) || has_code(ErrorCode::CLUSTER_NO_PEERS) {
            "; --nats-replicas needs a NATS cluster with that many servers running"
        } else if has_code(ErrorCode::JETSTREAM_NOT_ENABLED_FOR_ACCOUNT) {
            "; give this node's account JetStream"
        } else if words.contains("no responders") || words.to_lowercase().contains("jetstream unavailable") {
            "; if NATS has no JetStream, start it with -js"
        } else if words.ends_with("IO error") {
            // The library says no more than this of a closed port, or of a certificate that either side refuses.
            "; check that it is running, and if it speaks TLS, the certificates in --nats-ca and --nats-cert"
        } else {
            ""
        };
    format!("{words}{advice}")
}

fn decoded(text: &str) -> String {
    percent_encoding::percent_decode_str(text).decode_utf8_lossy().into_owned()
}

fn read_text(file: &Path) -> Result<String, ServeError> {
    let bytes = std::fs::read(file).map_err(|error| bad_file(file, format!("cannot be read: {error}")))?;
    Ok(encoding_rs::UTF_8.decode(&bytes).0.into_owned())
}

fn check_certificates(file: &Path) -> Result<(), ServeError> {
    let first = CertificateDer::from_pem_file(file);
    first.map(drop).map_err(|error| bad_file(file, format!("holds no PEM certificate ({error})")))
}

fn bad_file(file: &Path, why: String) -> ServeError {
    ServeError::File(file.to_owned(), why)
}
