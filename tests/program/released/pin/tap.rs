//! A TCP proxy that writes down the session that passes through it.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use crate::released::messages::Entry;
use crate::released::program::ROOM;
use crate::released::websocket;
use crate::support::Server;

pub struct Tap {
    pub room_url: String,
    pub entries: Arc<Mutex<Vec<Entry>>>,
}

/// Passes on what is read through it.
struct Tee {
    from: TcpStream,
    to: TcpStream,
}

impl Read for Tee {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let length = self.from.read(buffer)?;
        self.to.write_all(&buffer[..length])?;
        Ok(length)
    }
}

impl Drop for Tee {
    fn drop(&mut self) {
        drop(self.to.shutdown(Shutdown::Write));
    }
}

impl Tap {
    /// A connection that is not a WebSocket is cut once it has carried `download_limit` bytes.
    pub fn start(server: &Server, download_limit: u64) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let room_url = format!("http://{}/r/{ROOM}", listener.local_addr().unwrap());
        let tap = Self { room_url, entries: Arc::default() };
        let entries = tap.entries.clone();
        let origin = server.origin.clone();
        std::thread::spawn(move || {
            for client in listener.incoming().flatten() {
                let server = websocket::connect(&origin);
                let began = Instant::now();
                client.set_nodelay(true).unwrap();
                for (from, to, is_from_client) in [(&client, &server, true), (&server, &client, false)] {
                    let mut tee = Tee { from: from.try_clone().unwrap(), to: to.try_clone().unwrap() };
                    let entries = entries.clone();
                    std::thread::spawn(move || {
                        let head = websocket::read_head(&mut tee).unwrap_or_default();
                        if head.to_lowercase().contains("upgrade: websocket") {
                            websocket::read_messages(tee, |message| {
                                entries.lock().unwrap().push(Entry {
                                    time: began.elapsed(),
                                    is_from_client,
                                    message,
                                });
                            });
                        } else {
                            drop(std::io::copy(&mut tee.take(download_limit), &mut std::io::sink()));
                        }
                    });
                }
            }
        });
        tap
    }

    pub fn transcript(&self) -> String {
        self.entries.lock().unwrap().iter().map(Entry::to_string).collect()
    }
}
