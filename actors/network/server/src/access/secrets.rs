//! The secrets that sign tokens and invitations.

use std::path::{Path, PathBuf};

use parking_lot::RwLock;

const SHORTEST: usize = 16;
const LARGEST_FILE: u64 = 4096;

#[derive(Debug, thiserror::Error)]
#[error("{}: {cause}; {advice}", path.display())]
pub struct SecretError {
    path: PathBuf,
    cause: String,
    advice: &'static str,
}

/// One or two. The first signs, and either is accepted.
#[derive(Clone, PartialEq, Eq)]
pub struct Secrets(pub(super) Vec<Vec<u8>>);

impl Secrets {
    /// A text file has a secret on each line that is not blank or a comment. Any other file is one secret.
    pub fn read(path: &Path) -> Result<Self, SecretError> {
        use std::io::Read;
        let mut bytes = Vec::new();
        let read =
            std::fs::File::open(path).and_then(|file| file.take(LARGEST_FILE + 1).read_to_end(&mut bytes));
        // A new secret would void every token that the old one signed.
        let advice = match read.as_ref().map_err(std::io::Error::kind) {
            Err(std::io::ErrorKind::PermissionDenied) => "use sudo, or a user who may read it",
            _ => "make one with `openssl rand -hex 32 > FILE`",
        };
        let secrets =
            read.map_err(|error| format!("cannot be read ({error})")).and_then(|_| Self::parse(&bytes));
        secrets.map_err(|cause| SecretError { path: path.to_owned(), cause, advice })
    }

    pub(crate) fn all(&self) -> impl Iterator<Item = &[u8]> {
        self.0.iter().map(Vec::as_slice)
    }

    pub(super) fn parse(bytes: &[u8]) -> Result<Self, String> {
        let secrets: Vec<Vec<u8>> = match encoding_rs::UTF_8.decode_with_bom_removal(bytes) {
            (text, false) => {
                let lines = text.split(['\r', '\n']).map(str::trim);
                lines.filter(|line| !line.is_empty() && !line.starts_with('#')).map(Vec::from).collect()
            }
            (_, true) => vec![bytes.to_vec()],
        };
        match secrets.len() {
            _ if bytes.len() as u64 > LARGEST_FILE => {
                Err(format!("is over {LARGEST_FILE} bytes, too long for a secret"))
            }
            0 => Err("holds no secret".into()),
            count @ 3.. => Err(format!("has {count} lines, and may have one secret or two")),
            _ if secrets.iter().any(|secret| secret.len() < SHORTEST) => {
                Err(format!("holds a secret of under {SHORTEST} characters, which could be guessed"))
            }
            _ => Ok(Self(secrets)),
        }
    }
}

/// Secrets that follow their file.
pub(crate) struct SecretFile {
    path: PathBuf,
    latest: RwLock<Secrets>,
}

impl SecretFile {
    pub fn open(path: PathBuf) -> Result<Self, SecretError> {
        Ok(Self { latest: RwLock::new(Secrets::read(&path)?), path })
    }

    pub fn read(&self) -> Secrets {
        self.latest.read().clone()
    }

    /// After an error the old ones still hold.
    pub fn reload(&self) -> Result<(), SecretError> {
        let secrets = Secrets::read(&self.path)?;
        if std::mem::replace(&mut *self.latest.write(), secrets.clone()) != secrets {
            tracing::info!("{}: the secrets have changed", self.path.display());
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_reads_the_same_however_it_was_saved() {
        let clean = Secrets::parse(b"0123456789abcdef\nfedcba9876543210").unwrap();
        assert!(
            Secrets::parse(
                "\u{FEFF}0123456789abcdef \r\n# the one before it\r\nfedcba9876543210\r\n".as_bytes()
            )
            .unwrap()
                == clean
        );
        assert!([&b""[..], b"short", &[b'a'; 5000]].iter().all(|bytes| Secrets::parse(bytes).is_err()));
    }
}
