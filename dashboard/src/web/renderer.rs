//! Draws the costly parts of pages: once for all viewers, off the async threads, within a budget.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use cpu_time::ThreadTime;
use maud::Markup;
use tokio::sync::{Mutex as AsyncMutex, Semaphore};

use super::error::PageError;

/// Keeping watched parts current may take 1/100 of one core.
const BUDGET_DIVISOR: u32 = 100;
/// A part counts as watched for this long after it was asked for.
const WATCHED: Duration = Duration::from_secs(10);
const MAX_PARTS: usize = 128;

/// A rendered part of a page.
pub(super) struct Part {
    /// Names the view and the data that it was made from.
    pub(super) version: String,
    pub(super) markup: Markup,
    made: Instant,
}

struct Slot {
    /// Locked while the part is made, so that those who ask meanwhile wait for it.
    part: Arc<AsyncMutex<Option<Arc<Part>>>>,
    cost: Duration,
    asked: Instant,
}

pub(super) struct Renderer {
    slots: Mutex<HashMap<String, Slot>>,
    /// One job at a time leaves the other cores to the workers.
    core: Arc<Semaphore>,
}

impl Renderer {
    pub(super) fn new() -> Self {
        Self { slots: Mutex::default(), core: Arc::new(Semaphore::new(1)) }
    }

    /// Runs `job` off the async threads.
    pub(super) async fn run<T: Send + 'static>(
        &self,
        job: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, PageError> {
        let permit = Arc::clone(&self.core).acquire_owned().await;
        let outcome = tokio::task::spawn_blocking(move || {
            let _permit = permit;
            job()
        });
        outcome.await.map_err(PageError::internal)
    }

    /// The part for `view` at `version`. If it is not cached, `prepare` gives the job that renders
    /// it. With `may_lag`, an older version is returned until the CPU budget allows a new one.
    pub(super) async fn part<Job: FnOnce() -> Markup + Send + 'static>(
        &self,
        view: &str,
        version: String,
        may_lag: bool,
        prepare: impl Future<Output = Result<Job, PageError>>,
    ) -> Result<Arc<Part>, PageError> {
        let (shared, lag) = self.look_up(view);
        let mut cached = shared.lock().await;
        if let Some(part) = &*cached
            && (part.version == version || may_lag && part.made.elapsed() < lag)
        {
            return Ok(Arc::clone(part));
        }
        let job = prepare.await?;
        let (markup, cost) = self.run(|| timed(job)).await?;
        if let Some(slot) = self.slots().get_mut(view) {
            slot.cost = cost;
        }
        Ok(Arc::clone(cached.insert(Arc::new(Part { version, markup, made: Instant::now() }))))
    }

    fn slots(&self) -> std::sync::MutexGuard<'_, HashMap<String, Slot>> {
        self.slots.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The view's entry in the cache, and how long a part must be reused so that rendering all
    /// watched parts stays within the CPU budget.
    fn look_up(&self, view: &str) -> (Arc<AsyncMutex<Option<Arc<Part>>>>, Duration) {
        let now = Instant::now();
        let mut slots = self.slots();
        let fresh = || Slot { part: Arc::default(), cost: Duration::ZERO, asked: now };
        let slot = slots.entry(view.to_owned()).or_insert_with(fresh);
        slot.asked = now;
        let part = Arc::clone(&slot.part);
        if slots.len() > MAX_PARTS {
            let oldest = slots.values().map(|slot| slot.asked).min();
            slots.retain(|_, slot| Some(slot.asked) != oldest);
        }
        let watched = slots.values().filter(|slot| now - slot.asked < WATCHED);
        (part, watched.map(|slot| slot.cost).sum::<Duration>() * BUDGET_DIVISOR)
    }
}

fn timed<T>(job: impl FnOnce() -> T) -> (T, Duration) {
    let start = ThreadTime::now();
    (job(), start.elapsed())
}

#[cfg(test)]
mod tests {
    use maud::html;

    use super::*;

    async fn draw(renderer: &Renderer, view: &str, version: &str, may_lag: bool) -> Arc<Part> {
        let job = async { Ok(|| html! {}) };
        renderer.part(view, version.to_owned(), may_lag, job).await.unwrap()
    }

    #[tokio::test]
    async fn viewers_of_one_version_share_one_rendering() {
        let renderer = Renderer::new();
        let both = tokio::join!(draw(&renderer, "a", "1", false), draw(&renderer, "a", "1", false));
        assert!(Arc::ptr_eq(&both.0, &both.1));
        assert_eq!(draw(&renderer, "a", "2", false).await.version, "2");
    }

    #[tokio::test]
    async fn a_costly_part_lags_only_for_those_who_allow_it() {
        let renderer = Renderer::new();
        draw(&renderer, "a", "1", true).await;
        renderer.slots().get_mut("a").unwrap().cost = Duration::from_secs(60);
        assert_eq!(draw(&renderer, "a", "2", true).await.version, "1");
        assert_eq!(draw(&renderer, "a", "2", false).await.version, "2");
    }

    #[tokio::test]
    async fn the_cache_is_bounded() {
        let renderer = Renderer::new();
        for view in 0..2 * MAX_PARTS {
            draw(&renderer, &view.to_string(), "1", false).await;
        }
        assert!(renderer.slots().len() <= MAX_PARTS);
    }
}
