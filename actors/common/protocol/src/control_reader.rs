//! Cuts the control stream into messages, however it arrives.

use bytes::{Buf, BytesMut};

use crate::WireError;
use crate::control::{Control, MAX_CONTROL_BYTES};

const LENGTH_BYTES: usize = size_of::<u32>();

#[derive(Default)]
pub struct ControlReader {
    pending: BytesMut,
}

impl ControlReader {
    pub fn handle_bytes(&mut self, bytes: &[u8]) {
        self.pending.extend_from_slice(bytes);
    }

    /// Skips messages from a newer protocol. After an error the stream is worthless.
    pub fn poll_control(&mut self) -> Result<Option<Control>, WireError> {
        while let Some(&length) = self.pending.first_chunk() {
            let length = u32::from_le_bytes(length) as usize;
            if length > MAX_CONTROL_BYTES {
                return Err(WireError::ControlTooLong(length));
            }
            let Some(body) = self.pending.get(LENGTH_BYTES..LENGTH_BYTES + length) else { break };
            let control = Control::parse(body)?;
            self.pending.advance(LENGTH_BYTES + length);
            if control.is_some() {
                return Ok(control);
            }
        }
        Ok(None)
    }
}
