//! The certificate for TCP: the operator's, or a self-signed one whose key lasts.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use bodycast_model::ContentHash;
use bodycast_model::clock::{self, Seconds};
use parking_lot::RwLock;
use rcgen::{CertificateParams, DnType, KeyPair, PublicKeyData};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use rustls::server::ParsedCertificate;
use tokio_rustls::TlsAcceptor;
use wtransport::tls::self_signed::time::{Duration, OffsetDateTime};

use super::{Https, ServeError, Settings};
use crate::files::write_private;
use bodycast_transport::cryptography;

/// Browsers refuse a certificate that lasts over 398 days.
const VALIDITY: Duration = Duration::days(390);
const RENEWAL: Duration = Duration::days(30);

struct Loaded {
    chain: Vec<CertificateDer<'static>>,
    acceptor: TlsAcceptor,
    key_hash: ContentHash,
}

pub struct Tls {
    certificate: PathBuf,
    key: PathBuf,
    /// Of the public key, if the certificate is our own.
    pub fingerprint: Option<ContentHash>,
    loaded: RwLock<Loaded>,
}

impl Tls {
    /// `None` where TCP is plain.
    pub fn open(settings: &Settings) -> Result<Option<Self>, ServeError> {
        let (certificate, key, fingerprint) = match &settings.https {
            Https::Proxy => return Ok(None),
            Https::Automatic if !settings.is_public() => return Ok(None),
            Https::Operator { certificate, key } => (certificate.clone(), key.clone(), None),
            Https::Automatic | Https::SelfSigned => {
                let data = settings
                    .data
                    .as_ref()
                    .ok_or_else(|| failure(Path::new("--data"), "is needed, to keep the certificate in"))?;
                let certificate = data.join("https-certificate.pem");
                let key = data.join("https-key.pem");
                let fingerprint = renew(&certificate, &key, clock::unix_now())?;
                (certificate, key, Some(fingerprint))
            }
        };
        let loaded = RwLock::new(load(&certificate, &key)?);
        Ok(Some(Self { certificate, key, fingerprint, loaded }))
    }

    pub fn acceptor(&self) -> TlsAcceptor {
        self.loaded.read().acceptor.clone()
    }

    /// Of the public key that it serves, whoever signed that.
    pub fn key_hash(&self) -> ContentHash {
        self.loaded.read().key_hash
    }

    /// Renews or reloads. After an error the old certificate still serves.
    pub fn maintain(&self) -> Result<(), ServeError> {
        if self.fingerprint.is_some() && self.key.exists() {
            renew(&self.certificate, &self.key, clock::unix_now())?;
        }
        let latest = load(&self.certificate, &self.key)?;
        metrics::gauge!("bodycast_certificate_expiry_timestamp_seconds")
            .set(expiry_of(&latest.chain[0]).unwrap_or_default());
        if latest.chain != self.loaded.read().chain {
            tracing::info!("{}: serving the new certificate", self.certificate.display());
            *self.loaded.write() = latest;
        }
        Ok(())
    }
}

fn failure(file: &Path, cause: impl std::fmt::Display) -> ServeError {
    ServeError::File(file.to_owned(), cause.to_string())
}

fn read_pem(file: &Path) -> Result<String, ServeError> {
    let bytes = std::fs::read(file).map_err(|error| failure(file, format!("cannot be read: {error}")))?;
    Ok(encoding_rs::UTF_8.decode(&bytes).0.into_owned())
}

fn load(certificate: &Path, key: &Path) -> Result<Loaded, ServeError> {
    let chain =
        CertificateDer::pem_slice_iter(read_pem(certificate)?.as_bytes()).collect::<Result<Vec<_>, _>>();
    let chain = chain
        .ok()
        .filter(|chain| !chain.is_empty())
        .ok_or_else(|| failure(certificate, "holds no certificate in PEM form"))?;
    let private = PrivateKeyDer::from_pem_slice(read_pem(key)?.as_bytes())
        .map_err(|_| failure(key, "holds no unencrypted private key in PEM form"))?;
    let builder = rustls::ServerConfig::builder_with_provider(cryptography());
    let config = builder
        .with_safe_default_protocol_versions()
        .and_then(|builder| builder.with_no_client_auth().with_single_cert(chain.clone(), private));
    let config = config
        .map_err(|error| failure(key, format!("does not go with {}: {error}", certificate.display())))?;
    let parsed = ParsedCertificate::try_from(&chain[0]).map_err(|error| failure(certificate, error))?;
    let key_hash = ContentHash::of(&parsed.subject_public_key_info());
    Ok(Loaded { chain, key_hash, acceptor: Arc::new(config).into() })
}

fn expiry_of(certificate: &[u8]) -> Option<Seconds> {
    Some(x509_parser::parse_x509_certificate(certificate).ok()?.1.validity().not_after.timestamp() as f64)
}

/// Makes the key if there is none, and a certificate for it if one is due. Returns the key's fingerprint.
fn renew(certificate: &Path, key: &Path, unix_now: Seconds) -> Result<ContentHash, ServeError> {
    let save = |file: &Path, pem: String| {
        write_private(file, pem.as_bytes(), true)
            .map_err(|error| failure(file, format!("cannot be written: {error}")))
    };
    if !key.exists() {
        save(key, KeyPair::generate().map_err(|error| failure(key, error))?.serialize_pem())?;
    }
    let pair = KeyPair::from_pem(&read_pem(key)?).map_err(|error| failure(key, error))?;
    let expiry = load(certificate, key).ok().and_then(|loaded| expiry_of(&loaded.chain[0]));
    if expiry < Some(unix_now + RENEWAL.as_seconds_f64()) {
        let mut wanted = CertificateParams::new(["localhost".to_owned()]).expect("localhost is a valid name");
        wanted.distinguished_name.push(DnType::CommonName, "Bodycast");
        // A browser refuses a second certificate with the issuer and serial number of the first.
        wanted.serial_number = Some((unix_now as u64).into());
        wanted.not_before = OffsetDateTime::UNIX_EPOCH + Duration::seconds(unix_now as i64) - Duration::DAY;
        wanted.not_after = wanted.not_before + VALIDITY;
        save(certificate, wanted.self_signed(&pair).map_err(|error| failure(certificate, error))?.pem())?;
    }
    Ok(ContentHash::of(&pair.subject_public_key_info()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_certificate_is_renewed_before_it_expires_and_links_still_hold() {
        let folder = tempfile::tempdir().unwrap();
        let certificate = folder.path().join("c.pem");
        let key = folder.path().join("k.pem");
        let on_day = |day: f64| {
            let fingerprint = renew(&certificate, &key, 1.8e9 + day * 86_400.0).unwrap();
            (
                fingerprint,
                (expiry_of(&load(&certificate, &key).unwrap().chain[0]).unwrap() - 1.8e9) / 86_400.0,
            )
        };
        let [first, later, last] = [0.0, 350.0, 360.0].map(on_day);
        assert_eq!([later, last], [(first.0, 389.0), (first.0, 749.0)]);
    }
}
