//! The users' parallel channels, and the rates that an allocation of power gives on them.

use std::f64::consts::LN_2;

use bmust_phy::math::from_db;

use crate::error::Error;
use crate::fading::Fading;
use crate::limits::SNR_RANGE_DB;

/// K users on M parallel channels.
///
/// Power is counted per resource element, so that spreading it evenly puts 1 on each channel.
#[derive(Clone, Debug)]
pub struct Channels {
    pub(crate) users: usize,
    /// Linear, channel by channel.
    snr: Vec<f64>,
    /// Each channel's share of the resource elements.
    pub(crate) shares: Vec<f64>,
    /// Each channel's best user; of equals, the first.
    best: Vec<usize>,
    best_snr: Vec<f64>,
    pub(crate) fading: Fading,
}

/// The power on one channel.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Power {
    pub common: f64,
    /// For the channel's best user.
    pub unicast: f64,
}

/// In bits per resource element.
#[derive(Clone, Debug, PartialEq)]
pub struct Rates {
    /// What every user can decode.
    pub common: f64,
    pub unicast: Vec<f64>,
}

impl Rates {
    /// `common_reward` x R0 + the sum of the unicast rates.
    pub fn weighted_sum(&self, common_reward: f64) -> f64 {
        common_reward * self.common + self.unicast.iter().sum::<f64>()
    }
}

impl Channels {
    /// Static channels of equal size. `snr_db[k][i]` is user k's SNR on channel i with even power.
    pub fn from_db(snr_db: &[Vec<f64>]) -> Result<Self, Error> {
        let count = snr_db.first().map_or(0, Vec::len);
        if count == 0 || snr_db.iter().any(|row| row.len() != count) {
            return Err(Error::Shape);
        }
        if let Some(&snr_db) = snr_db.iter().flatten().find(|db| !SNR_RANGE_DB.contains(db)) {
            return Err(Error::Snr(snr_db));
        }
        let snr = (0..count).flat_map(|i| snr_db.iter().map(move |row| from_db(row[i])));
        Ok(Self::from_linear(snr_db.len(), snr.collect()))
    }

    /// `snr` lists each channel's users in turn.
    pub(crate) fn from_linear(users: usize, snr: Vec<f64>) -> Self {
        let first_best =
            |row: &[f64]| (1..users).fold(0, |b, k| if row[k] > row[b] { k } else { b });
        let best: Vec<usize> = snr.chunks(users).map(first_best).collect();
        let shares = vec![1.0 / best.len() as f64; best.len()];
        let best_snr = snr.chunks(users).zip(&best).map(|(row, &user)| row[user]).collect();
        Self { users, snr, shares, best, best_snr, fading: Fading::Static }
    }

    /// The same channels, with a common message for the chosen users only. Unicast keeps the best
    /// SNRs of all users, so its sum is right, but not its split among the users.
    pub(crate) fn with_common_for(&self, is_chosen: &[bool]) -> Self {
        let snr =
            self.snr.iter().zip(is_chosen.iter().cycle()).filter(|(_, is_chosen)| **is_chosen);
        let users = is_chosen.iter().filter(|&&is_chosen| is_chosen).count();
        let fewer = Self::from_linear(users, snr.map(|(snr, _)| *snr).collect());
        let (shares, best_snr) = (self.shares.clone(), self.best_snr.clone());
        Self { shares, best_snr, fading: self.fading, ..fewer }
    }

    /// Gives the channels sizes in these proportions.
    pub fn with_sizes(self, sizes: &[f64]) -> Result<Self, Error> {
        let total: f64 = sizes.iter().sum();
        let shares: Vec<f64> = sizes.iter().map(|size| size / total).collect();
        if shares.len() != self.count() || total < 0.0 || !shares.iter().all(|&share| share >= 1e-9)
        {
            return Err(Error::Sizes);
        }
        Ok(Self { shares, ..self })
    }

    /// Under Rayleigh fading the SNRs are means.
    pub fn with_fading(self, fading: Fading) -> Self {
        Self { fading, ..self }
    }

    /// The number of channels.
    pub fn count(&self) -> usize {
        self.shares.len()
    }

    /// The user that gets a channel's unicast power.
    pub fn best_user(&self, channel: usize) -> usize {
        self.best[channel]
    }

    pub(crate) fn snrs(&self, channel: usize) -> &[f64] {
        &self.snr[channel * self.users..][..self.users]
    }

    pub(crate) fn best_snr(&self, channel: usize) -> f64 {
        self.best_snr[channel]
    }

    /// The rates of two layers, with one [`Power`] for each channel.
    pub fn rates(&self, powers: &[Power]) -> Rates {
        let mut unicast = vec![0.0; self.users];
        for (i, power) in powers.iter().enumerate() {
            unicast[self.best[i]] +=
                self.shares[i] * self.fading.capacity(self.best_snr(i) * power.unicast);
        }
        Rates { common: self.common_rate(powers), unicast }
    }

    /// The rates of K + 1 layers (equation 3). `unicast[i][k]` is user k's power on channel i.
    pub fn layered_rates(&self, common: &[f64], unicast: &[Vec<f64>]) -> Rates {
        let mut rates = vec![0.0; self.users];
        let mut powers = Vec::new();
        for (i, (&common, unicast)) in common.iter().zip(unicast).enumerate() {
            let snrs = self.snrs(i);
            let mut order: Vec<usize> = (0..self.users).collect();
            order.sort_by(|&a, &b| snrs[b].total_cmp(&snrs[a]));
            // A user cancels the layers of worse users, and takes those of better ones as noise.
            let mut above = 0.0;
            for k in order {
                let nats = self.fading.nats_under(snrs[k] * unicast[k], snrs[k] * above);
                rates[k] += self.shares[i] * nats / LN_2;
                above += unicast[k];
            }
            powers.push(Power { common, unicast: above });
        }
        Rates { common: self.common_rate(&powers), unicast: rates }
    }

    pub(crate) fn mean_power(&self, powers: &[Power]) -> f64 {
        powers.iter().zip(&self.shares).map(|(p, share)| share * (p.common + p.unicast)).sum()
    }

    fn common_rate(&self, powers: &[Power]) -> f64 {
        self.common_nats(powers).into_iter().fold(f64::INFINITY, f64::min) / LN_2
    }

    /// What each user could decode of a common message.
    pub(crate) fn common_nats(&self, powers: &[Power]) -> Vec<f64> {
        let mut nats = vec![0.0; self.users];
        for (i, power) in powers.iter().enumerate().filter(|(_, power)| power.common > 0.0) {
            for (sum, snr) in nats.iter_mut().zip(self.snrs(i)) {
                *sum += self.shares[i]
                    * self.fading.nats_under(snr * power.common, snr * power.unicast);
            }
        }
        nats
    }
}
