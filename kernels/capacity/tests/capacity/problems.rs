//! Seeded random problems, with the shapes that are hard for a solver.

use bmust_capacity::Channels;
use fastrand::Rng;

/// Up to `most` users and channels, in some part of -40 to 70 dB, and a reward for them.
pub(crate) fn random(random: &mut Rng, most: f64) -> (Channels, f64) {
    let [users, count] = [(); 2].map(|()| most.powf(random.f64()).round() as usize);
    let [from, to] = [(); 2].map(|()| -40.0 + 110.0 * random.f64());
    // From independent SNRs to users whose channels are all the same.
    let steadiness = random.choice([0.0, 0.0, 0.8, 1.0]).unwrap();
    let tie_chance = random.choice([0.0, 0.0, 0.5, 1.0]).unwrap();
    let mut snr_db: Vec<Vec<f64>> = Vec::new();
    for _ in 0..users {
        let row = if !snr_db.is_empty() && random.f64() < tie_chance {
            let nudge = random.choice([0.0, 1e-9, 1e-4]).unwrap();
            snr_db[random.usize(..snr_db.len())]
                .iter()
                .map(|db| db + nudge * random.f64())
                .collect()
        } else {
            let mean = random.f64();
            let place = |_| steadiness * mean + (1.0 - steadiness) * random.f64();
            (0..count).map(place).map(|place| from + (to - from) * place).collect()
        };
        snr_db.push(row);
    }
    let reward = random.choice([users as f64, users as f64, 0.5, 1.001, 2.0, 1000.0]).unwrap();
    (Channels::from_db(&snr_db).unwrap(), reward)
}
