//! What the JPEG decoder does not check.

/// The decoder fills a missing end with grey and says nothing, so look for an end after the picture's first scan.
/// Phones append other data, such as a film, which may hold any bytes.
pub fn jpeg_is_whole(bytes: &[u8]) -> bool {
    let start_of_scan = 0xDA;
    let end_of_image = [0xFF, 0xD9];
    let mut rest = bytes.get(2..).unwrap_or_default();
    loop {
        rest = match *rest {
            [0xFF, marker, ..] if marker == start_of_scan => break,
            [0xFF, 0x01..=0xFE, high, low, ..] => {
                rest.get(2 + usize::from(u16::from_be_bytes([high, low]))..).unwrap_or_default()
            }
            [_, ..] => &rest[1..],
            [] => return false,
        };
    }
    rest.windows(2).any(|pair| pair == end_of_image)
}
