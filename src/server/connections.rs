//! Accepts connections, and keeps their number within the limit on open files.
//!
//! Near the limit, idle connections are closed, and each new one gets a single reply. It may not
//! wait for a lease, so the last places are soon free again, and `/healthz` still answers.

use std::convert::Infallible;
use std::io;
use std::pin::pin;
use std::sync::Arc;
use std::time::{Duration, Instant};

use axum::http::{Request, StatusCode};
use axum::response::IntoResponse;
use axum::{Json, Router};
use bmust_common::wire::{Error, ErrorKind, routes};
use hyper::body::Incoming;
use hyper::server::conn::http1;
use hyper::service::{Service, service_fn};
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use socket2::{SockRef, TcpKeepalive};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{Semaphore, watch};
use tokio::time::sleep;
use tokio_util::sync::CancellationToken;

/// For the database, the logs and the exports.
const RESERVED_FILES: u64 = 64;
/// An eighth of the connections are for single replies, but no more than this.
const MAX_SPARE_CONNECTIONS: usize = 256;
/// Lets a whole job array connect at once.
const ACCEPT_BACKLOG: i32 = 4096;
/// Longer than the 60 s of common proxies, so that they close first and lose no request.
const IDLE_TIMEOUT: Duration = Duration::from_secs(65);
/// What a new connection has for its first request when places are short.
const FIRST_REQUEST_TIMEOUT: Duration = Duration::from_secs(2);
/// A machine that has lost its power or its network closes nothing, so TCP must find out.
const DEAD_PEER_TIMEOUT: Duration = Duration::from_secs(60);
const PROBE_INTERVAL: Duration = Duration::from_secs(20);
const ACCEPT_RETRY_PAUSE: Duration = Duration::from_millis(100);
const WARNING_INTERVAL: Duration = Duration::from_secs(600);

pub(super) struct Connections {
    app: Router,
    file_limit: u64,
    capacity: usize,
    /// One permit for each connection that can still be opened.
    free: Arc<Semaphore>,
    /// Tells the open connections to close as soon as they are idle.
    make_room: watch::Sender<()>,
    last_warning: Option<Instant>,
    stop: CancellationToken,
}

impl Connections {
    pub(super) fn new(app: Router, file_limit: u64, stop: CancellationToken) -> Self {
        let capacity = (file_limit - RESERVED_FILES.min(file_limit / 2)) as usize;
        let (free, make_room) = (Arc::new(Semaphore::new(capacity)), watch::Sender::new(()));
        Self { app, file_limit, capacity, free, make_room, last_warning: None, stop }
    }

    /// Serves until the stop, and then until the requests under way have their replies.
    pub(super) async fn serve(mut self, listener: TcpListener) {
        SockRef::from(&listener).listen(ACCEPT_BACKLOG).ok();
        let stop = self.stop.clone();
        while stop.run_until_cancelled(self.accept(&listener)).await.is_some() {}
        drop(listener);
        self.free.acquire_many(self.capacity as u32).await.ok();
    }

    async fn accept(&mut self, listener: &TcpListener) {
        let place = self.free.clone().acquire_owned().await.expect("the semaphore stays open");
        let stream = match listener.accept().await {
            Ok((stream, _)) => stream,
            Err(error) if is_the_peers_fault(&error) => return,
            Err(error) => {
                self.make_room(&format!("cannot accept a connection: {error}"));
                return sleep(ACCEPT_RETRY_PAUSE).await;
            }
        };
        let spare = (self.capacity / 8).clamp(1, MAX_SPARE_CONNECTIONS);
        let refusal = (self.free.available_permits() < spare).then(|| self.limit_message());
        if let Some(message) = &refusal {
            self.make_room(message);
        }
        let (app, stop) = (self.app.clone(), self.stop.clone());
        let connection = Connection { app, refusal, make_room: self.make_room.subscribe(), stop };
        tokio::spawn(async move {
            connection.serve(stream).await;
            drop(place);
        });
    }

    fn make_room(&mut self, reason: &str) {
        self.make_room.send_replace(());
        if self.last_warning.is_none_or(|last| last.elapsed() >= WARNING_INTERVAL) {
            self.last_warning = Some(Instant::now());
            tracing::warn!("{reason}");
        }
    }

    fn limit_message(&self) -> String {
        format!(
            "the coordinator is at its hard limit of {} open files, so some workers must wait; \
             raise it to 3 for each worker (`ulimit -Hn`, or LimitNOFILE in systemd)",
            self.file_limit
        )
    }
}

struct Connection {
    app: Router,
    /// Set if it holds one of the last places: the answer to a request for a lease.
    refusal: Option<String>,
    make_room: watch::Receiver<()>,
    stop: CancellationToken,
}

impl Connection {
    async fn serve(self, stream: TcpStream) {
        let Self { app, refusal, mut make_room, stop } = self;
        // An error here means that the peer has gone, which the first read will tell.
        configure(&stream).ok();
        let is_spare = refusal.is_some();
        let app = TowerToHyperService::new(app);
        let service = service_fn(|request: Request<Incoming>| async {
            match &refusal {
                Some(message) if request.uri().path().ends_with(routes::LEASE) => {
                    // Closing with the body unread would reset the connection and lose the reply.
                    let body = axum::body::Body::new(request.into_body());
                    let read = axum::body::to_bytes(body, 4096);
                    tokio::time::timeout(FIRST_REQUEST_TIMEOUT, read).await.ok();
                    let error = Json(Error::new(ErrorKind::Unavailable, message));
                    Ok::<_, Infallible>((StatusCode::SERVICE_UNAVAILABLE, error).into_response())
                }
                _ => app.call(request).await,
            }
        });
        let mut serving = pin!(
            http1::Builder::new()
                .timer(TokioTimer::new())
                .keep_alive(!is_spare)
                .header_read_timeout(if is_spare { FIRST_REQUEST_TIMEOUT } else { IDLE_TIMEOUT })
                .serve_connection(TokioIo::new(stream), service)
        );
        let room_is_needed = async {
            sleep(FIRST_REQUEST_TIMEOUT).await;
            make_room.changed().await.ok();
        };
        tokio::select! {
            // A request that has arrived is read first, so that it is answered.
            biased;
            _ = &mut serving => return,
            () = room_is_needed => {}
            () = stop.cancelled() => {}
        }
        serving.as_mut().graceful_shutdown();
        serving.await.ok();
    }
}

fn configure(stream: &TcpStream) -> io::Result<()> {
    // Replies are small, and a worker waits for each.
    stream.set_nodelay(true)?;
    let socket = SockRef::from(stream);
    socket.set_tcp_keepalive(
        &TcpKeepalive::new().with_time(PROBE_INTERVAL).with_interval(PROBE_INTERVAL),
    )?;
    // This also ends a connection whose peer has stopped reading its reply.
    #[cfg(target_os = "linux")]
    socket.set_tcp_user_timeout(Some(DEAD_PEER_TIMEOUT))?;
    Ok(())
}

fn is_the_peers_fault(error: &io::Error) -> bool {
    use io::ErrorKind::{ConnectionAborted, ConnectionRefused, ConnectionReset};
    matches!(error.kind(), ConnectionAborted | ConnectionRefused | ConnectionReset)
}
