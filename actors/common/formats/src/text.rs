//! Text as editors and spreadsheets save it.

use std::path::Path;

use crate::FileError;
use crate::error::read_limited;

pub fn read_text(path: &Path, limit_mb: u64) -> Result<String, FileError> {
    Ok(decode(&read_limited(path, limit_mb)?))
}

/// UTF-8 or, after its byte-order mark, UTF-16. Every kind of line end becomes a line feed.
pub fn decode(bytes: &[u8]) -> String {
    let wide = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>())
    };
    let text = match bytes {
        [0xFF, 0xFE, rest @ ..] => wide(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => wide(rest, u16::from_be_bytes),
        [0xEF, 0xBB, 0xBF, rest @ ..] | rest => String::from_utf8_lossy(rest).into_owned(),
    };
    text.replace("\r\n", "\n").replace('\r', "\n")
}
