//! The cell of sections IV.B and V.B: where users are, and what SNR they have.

use std::f64::consts::TAU;

use libm::log10;
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

use crate::channels::Channels;
use crate::limits::SNR_RANGE_DB;
use bmust_phy::math::from_db;

/// The surroundings in the Okumura-Hata model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Environment {
    /// A small or medium city.
    Urban,
    Suburban,
    Open,
}

/// Users lie uniformly on a ring. Mean SNR = link budget - path loss + shadowing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cell {
    pub inner_radius_km: f64,
    pub radius_km: f64,
    pub carrier_mhz: f64,
    pub mast_height_m: f64,
    pub receiver_height_m: f64,
    pub environment: Environment,
    /// The standard deviation of the log-normal shadowing.
    pub shadowing_db: f64,
    pub link_budget_db: f64,
}

/// The random numbers of one drop of users.
pub struct Draws(ChaCha8Rng);

impl Draws {
    /// They depend on `key` and `index` alone.
    pub fn new(key: [u8; 32], index: u64) -> Self {
        let mut generator = ChaCha8Rng::from_seed(key);
        generator.set_stream(index);
        Self(generator)
    }

    /// Strictly between 0 and 1.
    fn uniform(&mut self) -> f64 {
        ((self.0.next_u64() >> 12) as f64 + 0.5) / (1u64 << 52) as f64
    }

    fn exponential(&mut self) -> f64 {
        -libm::log(self.uniform())
    }

    fn normal(&mut self) -> f64 {
        (2.0 * self.exponential()).sqrt() * libm::cos(TAU * self.uniform())
    }
}

impl Cell {
    /// Hata's median path loss.
    pub fn path_loss_db(&self, distance_km: f64) -> f64 {
        let (carrier, mast) = (log10(self.carrier_mhz), log10(self.mast_height_m));
        let receiver = (1.1 * carrier - 0.7) * self.receiver_height_m - (1.56 * carrier - 0.8);
        let urban = 69.55 + 26.16 * carrier - 13.82 * mast - receiver
            + (44.9 - 6.55 * mast) * log10(distance_km);
        let relative = log10(self.carrier_mhz / 28.0);
        match self.environment {
            Environment::Urban => urban,
            Environment::Suburban => urban - 2.0 * relative * relative - 5.4,
            Environment::Open => urban - 4.78 * carrier * carrier + 18.33 * carrier - 40.94,
        }
    }

    /// The linear mean SNR of one more user.
    pub fn draw_mean_snr(&self, draws: &mut Draws) -> f64 {
        let [inner, outer] = [self.inner_radius_km, self.radius_km].map(|radius| radius * radius);
        let distance_km = (inner + (outer - inner) * draws.uniform()).sqrt();
        let snr_db = self.link_budget_db - self.path_loss_db(distance_km)
            + self.shadowing_db * draws.normal();
        from_db(snr_db.clamp(*SNR_RANGE_DB.start(), *SNR_RANGE_DB.end()))
    }

    /// Static channels, with one Rayleigh draw for each user and channel. Neither count is zero.
    pub(crate) fn draw_channels(&self, users: usize, count: usize, draws: &mut Draws) -> Channels {
        let means: Vec<f64> = (0..users).map(|_| self.draw_mean_snr(draws)).collect();
        let snrs = means.iter().cycle().take(users * count).map(|mean| mean * draws.exponential());
        Channels::from_linear(users, snrs.collect())
    }
}
