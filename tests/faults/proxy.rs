//! A reverse proxy on loopback, under a sub-path, that mishandles calls when it is told to.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use bmust_common::wire::{Receipt, routes};
use rustls::{ServerConfig, ServerConnection, StreamOwned};

const SUB_PATH: &str = "/lab/bmust";
const BAD_GATEWAY: &[u8] = b"HTTP/1.1 502 Bad Gateway\r\ncontent-length: 0\r\n\r\n";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Mischief {
    /// The call takes effect, but the connection closes with no reply.
    Drop,
    Delay(Duration),
    /// The call is made twice, and the second reply is passed on.
    Duplicate,
}

pub(crate) struct Proxy {
    pub(crate) url: String,
    shared: Arc<Shared>,
}

struct Shared {
    upstream: Mutex<SocketAddr>,
    /// For the next call of this route.
    plan: Mutex<Option<(&'static str, Mischief)>>,
    accepted_results: AtomicU64,
}

impl Proxy {
    pub(crate) fn start(upstream: SocketAddr, tls: Option<Arc<ServerConfig>>) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let scheme = if tls.is_some() { "https" } else { "http" };
        let url = format!("{scheme}://{}{SUB_PATH}", listener.local_addr().unwrap());
        let shared = Arc::new(Shared {
            upstream: upstream.into(),
            plan: None.into(),
            accepted_results: 0.into(),
        });
        let proxy = Self { url, shared: shared.clone() };
        thread::spawn(move || {
            for client in listener.incoming().flatten() {
                let (shared, tls) = (shared.clone(), tls.clone());
                thread::spawn(move || match tls.map(ServerConnection::new) {
                    Some(session) => shared.relay(StreamOwned::new(session.unwrap(), client)),
                    None => shared.relay(client),
                });
            }
        });
        proxy
    }

    pub(crate) fn send_to(&self, upstream: SocketAddr) {
        *self.shared.upstream.lock().unwrap() = upstream;
    }

    pub(crate) fn plan(&self, route: &'static str, mischief: Mischief) {
        *self.shared.plan.lock().unwrap() = Some((route, mischief));
    }

    pub(crate) fn has_struck(&self) -> bool {
        self.shared.plan.lock().unwrap().is_none()
    }

    /// The results that a coordinator has acknowledged as the first of their chunk.
    pub(crate) fn accepted_results(&self) -> u64 {
        self.shared.accepted_results.load(Ordering::SeqCst)
    }
}

impl Shared {
    fn relay(&self, client: impl Read + Write) -> io::Result<()> {
        let mut client = BufReader::new(client);
        loop {
            let mut request = Message::read(&mut client)?;
            request.head = request.head.replacen(SUB_PATH, "", 1);
            let Ok(mut reply) = self.forward(&request) else {
                client.get_mut().write_all(BAD_GATEWAY)?;
                continue;
            };
            let plan = self.plan.lock().unwrap().take_if(|(route, _)| request.is_for(route));
            match plan.map(|(_, mischief)| mischief) {
                Some(Mischief::Drop) => return Ok(()),
                Some(Mischief::Delay(time)) => thread::sleep(time),
                Some(Mischief::Duplicate) => reply = self.forward(&request)?,
                None => {}
            }
            reply.write(client.get_mut())?;
        }
    }

    fn forward(&self, request: &Message) -> io::Result<Message> {
        let address = *self.upstream.lock().unwrap();
        let mut upstream = TcpStream::connect(address)?;
        request.write(&mut upstream)?;
        let reply = Message::read(&mut BufReader::new(upstream))?;
        if request.is_for(routes::REPORT) {
            let receipts: Vec<Receipt> = serde_json::from_slice(&reply.body).unwrap_or_default();
            let accepted = receipts.iter().filter(|&receipt| *receipt == Receipt::Accepted).count();
            self.accepted_results.fetch_add(accepted as u64, Ordering::SeqCst);
        }
        Ok(reply)
    }
}

/// An HTTP/1.1 request or reply. Those of the API all state their length.
struct Message {
    head: String,
    body: Vec<u8>,
}

impl Message {
    fn read(stream: &mut impl BufRead) -> io::Result<Self> {
        let mut head = String::new();
        while !head.ends_with("\r\n\r\n") {
            if stream.read_line(&mut head)? == 0 {
                return Err(io::ErrorKind::UnexpectedEof.into());
            }
        }
        let length = head.lines().find_map(|line| line.strip_prefix("content-length: "));
        let mut body = vec![0; length.map_or(0, |length| length.parse().unwrap())];
        stream.read_exact(&mut body)?;
        Ok(Self { head, body })
    }

    fn write(&self, stream: &mut impl Write) -> io::Result<()> {
        stream.write_all(&[self.head.as_bytes(), &self.body].concat())?;
        stream.flush()
    }

    fn is_for(&self, route: &str) -> bool {
        self.head.split(' ').nth(1) == Some(route)
    }
}
