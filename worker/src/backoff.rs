//! Pauses between attempts.

use std::time::Duration;

const FIRST_DELAY: Duration = Duration::from_millis(100);
const MAX_DELAY: Duration = Duration::from_secs(10);

/// Pauses that double up to ten seconds. They are jittered, so that a thousand workers do not
/// all come back at the same moment.
#[derive(Debug, Default)]
pub struct Backoff {
    failures: u32,
}

impl Backoff {
    pub async fn pause(&mut self) {
        tokio::time::sleep(self.next_pause(fastrand::f64())).await;
    }

    pub fn reset(&mut self) {
        self.failures = 0;
    }

    fn next_pause(&mut self, jitter: f64) -> Duration {
        let ceiling = FIRST_DELAY.saturating_mul(2u32.saturating_pow(self.failures)).min(MAX_DELAY);
        self.failures = self.failures.saturating_add(1);
        ceiling.mul_f64(0.5 + 0.5 * jitter)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pauses_double_and_level_off_however_long_the_outage() {
        let mut backoff = Backoff::default();
        let pauses: Vec<u128> = (0..4).map(|_| backoff.next_pause(1.0).as_millis()).collect();
        assert_eq!(pauses, [100, 200, 400, 800]);
        backoff.failures = u32::MAX;
        assert_eq!([backoff.next_pause(0.0), backoff.next_pause(1.0)], [MAX_DELAY / 2, MAX_DELAY]);
    }
}
