use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;

use bodycast_protocol::details::ScanNews;

use super::PATIENCE;

/// A request to Make me in the room `hall`, whose answer is read as it comes. Dropping it hangs up.
pub struct Upload {
    pub status: u16,
    answer: BufReader<TcpStream>,
}

impl Upload {
    /// The form's boundary is `edge`.
    pub fn send(origin: &str, headers: &[(&str, &str)], form: &[u8]) -> Self {
        Self::send_part(origin, headers, form, form.len())
    }

    /// The same, but it promises `length` bytes.
    pub fn send_part(origin: &str, headers: &[(&str, &str)], form: &[u8], length: usize) -> Self {
        let mut socket = TcpStream::connect(origin.trim_start_matches("http://")).unwrap();
        socket.set_read_timeout(Some(PATIENCE)).unwrap();
        let headers: String = headers.iter().map(|(name, value)| format!("{name}: {value}\r\n")).collect();
        // In this version an answer is not cut into chunks.
        let head = format!(
            "POST /r/hall/scans HTTP/1.0\r\nContent-Type: multipart/form-data; boundary=edge\r\n\
             Content-Length: {length}\r\n{headers}\r\n"
        );
        socket.write_all(&[head.as_bytes(), form].concat()).unwrap();
        let mut upload = Self { status: 0, answer: BufReader::new(socket) };
        upload.status = upload.line().split(' ').nth(1).unwrap().parse().unwrap();
        while !upload.line().is_empty() {}
        upload
    }

    pub fn line(&mut self) -> String {
        let mut line = String::new();
        assert_ne!(self.answer.read_line(&mut line).unwrap(), 0, "the answer has ended");
        line.trim_end().to_owned()
    }

    pub fn news(&mut self) -> ScanNews {
        let line = std::iter::repeat_with(|| self.line()).find(|line| !line.is_empty()).unwrap();
        serde_json::from_str(&line).unwrap()
    }

    pub fn ending(&mut self) -> ScanNews {
        let is_last = |news: &ScanNews| !matches!(news, ScanNews::Waiting { .. } | ScanNews::Working { .. });
        std::iter::repeat_with(|| self.news()).find(is_last).unwrap()
    }

    pub fn rest(mut self) -> Vec<u8> {
        let mut rest = Vec::new();
        self.answer.read_to_end(&mut rest).unwrap();
        rest
    }
}
