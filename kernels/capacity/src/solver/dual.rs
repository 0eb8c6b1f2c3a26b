//! Steps 2 and 3 of Algorithm 1: the greedy allocation for given weights and a price of power,
//! whose value bounds the optimum from above.

use super::interior::Iterate;
use super::problem::{Layers, Problem};

/// In nats.
pub(super) fn bound(problem: &Problem, iterate: &Iterate) -> f64 {
    let (channels, fading) = (problem.channels, problem.channels.fading);
    let (weights, price) = iterate.weights_and_price();
    // The bound holds for weights that sum to the reward, or with a floor to more than that.
    let sum: f64 = weights.iter().sum();
    let total = if problem.floor > 0.0 { sum.max(problem.reward) } else { problem.reward };
    let weights: Vec<f64> = weights.iter().map(|weight| weight * total / sum).collect();

    let mut bound = price - (total - problem.reward) * problem.floor;
    for (i, (layers, start)) in problem.layers.iter().zip(&iterate.powers).enumerate() {
        let (snrs, best) = (channels.snrs(i), channels.best_snr(i));
        let utility = |power: f64, (&snr, &weight): (&f64, &f64)| {
            let [slope, bend] = fading.derivatives(snr * power);
            [weight * snr * slope, weight * snr * snr * bend]
        };
        let unicast = |power: f64| utility(power, (&best, &1.0));
        let common = |power: f64| {
            let users = snrs.iter().zip(&weights).map(|user| utility(power, user));
            users.fold([0.0; 2], |sum, one| [sum[0] + one[0], sum[1] + one[1]])
        };
        let above_price = |[value, fall]: [f64; 2]| [value - price, fall];
        // No utility exceeds its weight over the power.
        let unicast_end = match layers {
            Layers::Common => 0.0,
            _ => crossing(|power| above_price(unicast(power)), start.unicast, 1.0 / price),
        };
        let start_of_total = start.unicast + start.common;
        let common_end = match layers {
            Layers::Unicast => 0.0,
            _ => crossing(|power| above_price(common(power)), start_of_total, total / price),
        };
        let handover = if common_end > unicast_end {
            let lead = |power: f64| [0, 1].map(|part| unicast(power)[part] - common(power)[part]);
            crossing(lead, start.unicast, unicast_end)
        } else {
            unicast_end
        };
        let layer = (common_end - handover).max(0.0);
        let common_nats: f64 = (snrs.iter().zip(&weights))
            .map(|(snr, weight)| weight * fading.nats_under(snr * layer, snr * handover))
            .sum();
        let value = fading.nats(best * handover) + common_nats - price * (handover + layer);
        bound += channels.shares[i] * value;
    }
    bound
}

/// Where a function, given with its rate of fall, turns from positive to negative in 0 to `end`.
fn crossing(function: impl Fn(f64) -> [f64; 2], start: f64, end: f64) -> f64 {
    if end == 0.0 || function(0.0)[0] <= 0.0 {
        return 0.0;
    }
    let (mut low, mut high, mut place) = (0.0, end, start.min(end));
    for _ in 0..200 {
        let [value, fall] = function(place);
        *(if value > 0.0 { &mut low } else { &mut high }) = place;
        let newton = place + value / fall;
        let next = if (low..=high).contains(&newton) { newton } else { (low + high) / 2.0 };
        if (next - place).abs() <= 1e-9 * next {
            return next;
        }
        place = next;
    }
    place
}
