//! The confidence interval of a formula of means, by the delta method.
//!
//! With the gradient `g` and the means' covariance `C`, the formula has the variance `g' C g`. Its
//! bounds are its values at `mean ± t C g / sqrt(g' C g)`, where it changes fastest. So they follow
//! a logarithm or a ratio, and are not forced to be symmetric.

use super::declaration::Values;
use super::formula::Formula;
use super::measurements::Measurements;
use super::row::PointRow;
use crate::statistics::{Interval, Moments, student_quantile};

/// The way to a bound is checked at so many places.
const STEPS: u32 = 24;

impl Measurements<'_> {
    /// One element of a formula that has `length`, and the trials from which its interval holds.
    pub(super) fn formula(
        &self,
        formula: &Formula,
        (element, length): (usize, usize),
        row: &PointRow,
    ) -> (Interval, Option<f64>) {
        let names = formula.means();
        let moments: Vec<Moments> = names
            .iter()
            .map(|name| self.moments(name, self.layout.matching(name, element, length)))
            .collect();
        let key = |name: &str| row.cells.number(name).or_else(|| self.settings.number_of(name));
        let at = |shifts: &dyn Fn(usize) -> f64| {
            let mean = |name: &str| {
                names.iter().position(|it| *it == name).map(|it| moments[it].mean() + shifts(it))
            };
            formula.evaluate(&mean, &key)
        };
        let (value, errors) =
            (at(&|_| 0.0), Vec::from_iter(moments.iter().map(Moments::standard_error)));
        let random: Vec<usize> = (0..names.len()).filter(|&it| errors[it] > 0.0).collect();

        let slope = |&one: &usize| {
            let step = (0.01 * errors[one]).max(1e-9 * moments[one].mean().abs());
            let moved = |by: f64| at(&|it| if it == one { by } else { 0.0 });
            (moved(step) - moved(-step)) / (2.0 * step)
        };
        let gradient: Vec<f64> = random.iter().map(slope).collect();
        let covariance = |[a, b]: [usize; 2]| {
            let ([x, y], most) = ([random[a], random[b]], errors[random[a]] * errors[random[b]]);
            let is_lost = moments[x].is_nearly_constant() || moments[y].is_nearly_constant();
            match self.covariance(
                [names[x], names[y]],
                [&moments[x], &moments[y]],
                (element, length),
            ) {
                Some(known) if a != b && !is_lost => known.clamp(-most, most),
                // What is not known is taken at its worst.
                _ => most * (gradient[a] * gradient[b]).signum(),
            }
        };
        let along =
            |a: usize| (0..random.len()).map(|b| covariance([a, b]) * gradient[b]).sum::<f64>();
        let direction: Vec<f64> = (0..random.len()).map(along).collect();
        let error = direction.iter().zip(&gradient).map(|(a, b)| a * b).sum::<f64>().sqrt();

        // A skewed mean's own interval is wider than Student's, and so this one is too.
        let reach = |&one: &usize| {
            let Interval { value, low, high } = moments[one].interval();
            student_quantile(moments[one].trials as f64 - 1.0)
                .max((high - value).max(value - low) / errors[one])
        };
        let reach = random.iter().map(reach).fold(0.0, f64::max);
        let bound = |side: f64| {
            let shift =
                |it| random.iter().position(|&one| one == it).map_or(0.0, |it| direction[it]);
            let on_the_way = |step: u32| {
                let share = side * f64::from(step) / f64::from(STEPS);
                if random.is_empty() { value } else { at(&|it| share * reach * shift(it) / error) }
            };
            // Past a pole or a turning point, the formula has no bound on this side.
            let onward =
                |last: f64, next: f64| if side * (next - last) >= 0.0 { next } else { f64::NAN };
            (1..=STEPS).map(on_the_way).fold(value, onward)
        };
        let mut interval = Interval { value, low: bound(-1.0), high: bound(1.0) };

        // A mean whose values are all equal may still hide a rare one.
        let mut is_random = !random.is_empty();
        for one in (0..names.len()).filter(|it| !random.contains(it)) {
            let slot = self.layout.slot(names[one]).map(|slot| slot.measure);
            let is_flag = slot.is_some_and(|it| it.is_rate() || it.values == Values::Flags)
                && moments[one].is_binary();
            if moments[one].is_constant() && !is_flag {
                continue;
            }
            let own = moments[one]
                .as_rate(1.0)
                .filter(|_| is_flag)
                .map_or(Interval::UNKNOWN, |it| it.interval(1.0));
            for end in [own.low, own.high] {
                let change =
                    at(&|it| if it == one { end - moments[one].mean() } else { 0.0 }) - value;
                interval.low += if change > 0.0 { 0.0 } else { change };
                interval.high += if change < 0.0 { 0.0 } else { change };
            }
            is_random = true;
        }
        if !is_random {
            return (Interval { value, ..Interval::UNKNOWN }, None);
        }
        let trusted = random.iter().filter_map(|&it| self.with_skipped(&moments[it]));
        (interval, Some(trusted.fold(0.0, f64::max)))
    }

    /// Of two means. Each may leave out trials that the other has.
    fn covariance(
        &self,
        names: [&str; 2],
        [x, y]: [&Moments; 2],
        (element, length): (usize, usize),
    ) -> Option<f64> {
        let slot = self.layout.product(names)?;
        let place = slot.place(element * slot.length / length);
        let ([both], [products, first, second]) = (self.counts(place), self.sums(place));
        // A product is stored under its names in their order.
        let [xs, ys] = if names[0] < names[1] { [first, second] } else { [second, first] };
        let centred = products - y.mean() * xs - x.mean() * ys + both as f64 * x.mean() * y.mean();
        let freedom = |it: &Moments| (it.trials as f64 * (it.trials as f64 - 1.0)).sqrt();
        Some(centred / (freedom(x) * freedom(y)))
    }
}
