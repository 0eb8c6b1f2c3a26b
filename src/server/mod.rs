//! The HTTP server of `serve` and `run --serve`.

mod connections;
mod open_files;

use std::net::{Ipv4Addr, SocketAddr};
use std::time::Duration;

use bmust_coordinator::Coordinator;
use bmust_dashboard::web;
use tokio::net::TcpListener;
use tokio_util::sync::CancellationToken;

use self::connections::Connections;
use crate::failure::Failure;
use crate::output;
use crate::target::TokenArgs;

/// How long requests under way may take once the server is asked to stop.
const GRACE: Duration = Duration::from_secs(1);

#[derive(clap::Args)]
pub(crate) struct ServerArgs {
    /// The address to listen on; 0.0.0.0:8080 lets other machines in
    #[arg(long, env = "BMUST_LISTEN", default_value = "127.0.0.1:8080", value_name = "ADDR")]
    listen: String,
    /// The sub-path under which a proxy passes requests on, such as /bmust
    #[arg(long, env = "BMUST_BASE_PATH", value_name = "PATH")]
    base_path: Option<web::BasePath>,
    /// Let anyone who can reach the dashboard read results, with no login
    #[arg(long, env = "BMUST_PUBLIC", value_parser = clap::builder::BoolishValueParser::new())]
    public: bool,
    #[command(flatten)]
    pub(crate) token: TokenArgs,
}

impl ServerArgs {
    /// Takes the port before a database is made, so that a bad address leaves nothing behind.
    pub(crate) async fn bind(&self) -> Result<TcpListener, Failure> {
        TcpListener::bind(&self.listen).await.map_err(|error| {
            let message = format!(
                "cannot listen on {}: {error}; choose a HOST:PORT with --listen",
                self.listen
            );
            match error.kind() {
                std::io::ErrorKind::InvalidInput => Failure::input(message),
                _ => Failure::other(message),
            }
        })
    }

    /// Says where the server is. With no token given, it makes one and gives a link to log in.
    pub(crate) async fn announce(
        &self,
        listener: &TcpListener,
        coordinator: &Coordinator,
    ) -> Result<(), Failure> {
        let bound = listener.local_addr().map_err(Failure::other)?;
        let host =
            if bound.ip().is_unspecified() { Ipv4Addr::LOCALHOST.into() } else { bound.ip() };
        let url = format!("http://{}", SocketAddr::new(host, bound.port()));
        tracing::info!(address = %bound, database = coordinator.location(), "listening at {url}");
        if self.token.secret()?.is_some() {
            return output::print(format!("Dashboard: {url}"));
        }
        // It is stored if it can be, so that it outlives a restart for the workers that were given it.
        let secret = coordinator.create_admin_token("made at start-up").await?;
        output::print(format!("Dashboard: {}", web::login_link(&url, &secret)))?;
        output::print(format!("For other commands: export BMUST_SERVER={url} BMUST_TOKEN={secret}"))
    }

    pub(crate) async fn serve(
        &self,
        listener: TcpListener,
        coordinator: &Coordinator,
        stop: &CancellationToken,
    ) -> Result<(), Failure> {
        let pages = web::router(coordinator.clone(), web::Options { public: self.public });
        let mut app = bmust_coordinator::router(coordinator.clone()).merge(pages);
        if let Some(base_path) = &self.base_path {
            app = base_path.mount(app);
        }
        let file_limit = open_files::raise_limit();
        tracing::debug!(file_limit, "each worker needs up to 3 open files");
        let server = Connections::new(app, file_limit, stop.clone()).serve(listener);
        let deadline = async {
            stop.cancelled().await;
            coordinator.stop_waiting();
            tokio::time::sleep(GRACE).await;
        };
        tokio::select! {
            () = server => Ok(()),
            () = deadline => Ok(()),
        }
    }
}
