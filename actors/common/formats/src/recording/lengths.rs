//! The mcap crate sets aside as much memory as a string claims, and panics on an attachment with no checksum. So a
//! record's lengths are checked first, against its layout in the MCAP specification.

use bytes::Buf;
use mcap::records::op;

/// Whether all that a record's lengths claim is inside it. `None` for a kind that is of no use, and is not read.
pub fn lengths_fit(opcode: u8, mut record: &[u8]) -> Option<bool> {
    let rest = &mut record;
    Some(match opcode {
        op::MESSAGE => true,
        // Its id and its schema's, its topic, its encoding and its metadata.
        op::CHANNEL => skip(rest, 2 * size_of::<u16>()) && string(rest) && string(rest) && map(rest),
        op::METADATA => string(rest) && map(rest),
        // Two times, its name and its media type; then its length, which leaves the checksum if it is empty.
        op::ATTACHMENT => {
            skip(rest, 2 * size_of::<u64>())
                && string(rest)
                && string(rest)
                && skip(rest, size_of::<u64>() + size_of::<u32>())
        }
        _ => return None,
    })
}

fn skip(rest: &mut &[u8], bytes: usize) -> bool {
    rest.split_off(..bytes).is_some()
}

fn prefixed<'a>(rest: &mut &'a [u8]) -> Option<&'a [u8]> {
    let length = rest.try_get_u32_le().ok()?;
    rest.split_off(..length as usize)
}

fn string(rest: &mut &[u8]) -> bool {
    prefixed(rest).is_some()
}

fn map(rest: &mut &[u8]) -> bool {
    let Some(mut pairs) = prefixed(rest) else { return false };
    while !pairs.is_empty() {
        if !(string(&mut pairs) && string(&mut pairs)) {
            return false;
        }
    }
    true
}
