//! Enough of HTTP/1.1 and RFC 6455 to say and hear stored bytes, whichever library the program uses.

use std::io::Read;
use std::net::TcpStream;

use super::messages::{Control, Message};

const FINAL: u8 = 0x80;
const MASKED: u8 = 0x80;
const BINARY: u8 = 2;
const PING: u8 = 9;
const CONTROL_CHANNEL: u8 = 0;
const DATAGRAM_CHANNEL: u8 = 1;
const MASK: [u8; 4] = [0x37, 0xFA, 0x21, 0x3D];

/// The example in RFC 6455, section 1.3.
pub const SAMPLE_KEY: &str = "dGhlIHNhbXBsZSBub25jZQ==";
pub const SAMPLE_ACCEPT: &str = "s3pPLMBiTxaQ9kYGzzhZRbK+xOo=";

pub fn connect(origin: &str) -> TcpStream {
    let stream = TcpStream::connect(origin.strip_prefix("http://").unwrap()).unwrap();
    stream.set_nodelay(true).unwrap();
    stream
}

/// A request's or a response's first line and headers, and not a byte more.
pub fn read_head(stream: &mut impl Read) -> Option<String> {
    let mut head = Vec::new();
    while !head.ends_with(b"\r\n\r\n") {
        head.extend(read_array::<1>(stream)?);
    }
    String::from_utf8(head).ok()
}

pub fn client_frame(message: &Message) -> Vec<u8> {
    frame(BINARY, payload_of(message), true)
}

pub fn server_frame(message: &Message) -> Vec<u8> {
    frame(BINARY, payload_of(message), false)
}

pub fn keep_alive(is_client: bool) -> Vec<u8> {
    frame(PING, Vec::new(), is_client)
}

fn payload_of(message: &Message) -> Vec<u8> {
    match message {
        Message::Control(control) => [&[CONTROL_CHANNEL], control.0.as_slice()].concat(),
        Message::Datagram(datagram) => [&[DATAGRAM_CHANNEL], datagram.as_slice()].concat(),
    }
}

fn frame(opcode: u8, mut payload: Vec<u8>, is_masked: bool) -> Vec<u8> {
    let mut frame = vec![FINAL | opcode];
    if payload.len() < 126 {
        frame.push(payload.len() as u8);
    } else {
        frame.push(126);
        frame.extend(u16::try_from(payload.len()).unwrap().to_be_bytes());
    }
    if is_masked {
        frame[1] |= MASKED;
        frame.extend(MASK);
        apply_mask(&mut payload, MASK);
    }
    frame.extend(payload);
    frame
}

fn apply_mask(payload: &mut [u8], mask: [u8; 4]) {
    for (byte, mask) in payload.iter_mut().zip(mask.iter().cycle()) {
        *byte ^= mask;
    }
}

/// Hands each message over, until the stream ends.
pub fn read_messages(mut stream: impl Read, mut handle: impl FnMut(Message)) {
    let mut control_stream = Vec::new();
    while let Some(payload) = read_binary(&mut stream) {
        match payload.split_first() {
            Some((&CONTROL_CHANNEL, bytes)) => control_stream.extend(bytes),
            Some((&DATAGRAM_CHANNEL, bytes)) => handle(Message::Datagram(bytes.to_vec())),
            _ => {}
        }
        while let Some(control) = Control::take(&mut control_stream) {
            handle(Message::Control(control));
        }
    }
}

fn read_binary(stream: &mut impl Read) -> Option<Vec<u8>> {
    loop {
        let [first, second] = read_array(stream)?;
        let length = match second & !MASKED {
            126 => usize::from(u16::from_be_bytes(read_array(stream)?)),
            length => usize::from(length),
        };
        let mask = if second & MASKED == 0 { [0; 4] } else { read_array(stream)? };
        let mut payload = vec![0; length];
        stream.read_exact(&mut payload).ok()?;
        if first == FINAL | BINARY {
            apply_mask(&mut payload, mask);
            return Some(payload);
        }
    }
}

fn read_array<const SIZE: usize>(stream: &mut impl Read) -> Option<[u8; SIZE]> {
    let mut bytes = [0; SIZE];
    stream.read_exact(&mut bytes).ok()?;
    Some(bytes)
}
