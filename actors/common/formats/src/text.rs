//! Text as editors and spreadsheets save it.

use std::path::Path;

use crate::FileError;
use crate::error::read_limited;

pub fn read_text(path: &Path, limit_mb: u64) -> Result<String, FileError> {
    Ok(decode(&read_limited(path, limit_mb)?))
}

/// UTF-8 or, after its byte-order mark, UTF-16. Every kind of line end becomes a line feed.
pub fn decode(bytes: &[u8]) -> String {
    let (text, ..) = encoding_rs::UTF_8.decode(bytes);
    text.replace("\r\n", "\n").replace('\r', "\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_and_line_end_gives_the_same_text() {
        let text = "Zoë 😀\n\n左\n";
        for line_end in ["\n", "\r\n", "\r"] {
            let plain = text.replace('\n', line_end);
            let marked = format!("\u{FEFF}{plain}");
            let little_endian = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
            let big_endian = marked.encode_utf16().flat_map(u16::to_be_bytes).collect();
            for bytes in [plain.into_bytes(), marked.into_bytes(), little_endian, big_endian] {
                assert_eq!(decode(&bytes), text);
            }
        }
    }

    #[test]
    fn a_byte_of_another_encoding_costs_one_character() {
        assert_eq!(decode(b"Zo\xEB,1"), "Zo\u{FFFD},1");
    }
}
