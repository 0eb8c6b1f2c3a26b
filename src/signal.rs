//! Ctrl-C and SIGTERM.

use tokio_util::sync::CancellationToken;

use crate::failure::Failure;

/// A token that is cancelled when the user or the system asks this process to stop.
pub(crate) fn stop_token() -> Result<CancellationToken, Failure> {
    let asked = asked_to_stop()
        .map_err(|error| Failure::other(format!("cannot listen for signals: {error}")))?;
    let token = CancellationToken::new();
    let trigger = token.clone();
    tokio::spawn(async move {
        asked.await;
        trigger.cancel();
    });
    Ok(token)
}

#[cfg(unix)]
fn asked_to_stop() -> std::io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let (mut interrupt, mut terminate) =
        (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}

#[cfg(windows)]
fn asked_to_stop() -> std::io::Result<impl Future<Output = ()>> {
    let mut interrupt = tokio::signal::windows::ctrl_c()?;
    Ok(async move { drop(interrupt.recv().await) })
}
