//! The crossing and its interval, from a cubic through the log-odds near it.
//!
//! Most trials run at the crossing and fix the cubic's height there. Those on either side fix only
//! its slope and curvature. So a curve that bends, as it does near a floor, does not bias the
//! crossing.

use crate::statistics::Interval;

/// A little above 1.96, since the search chooses its positions and its end from the same trials.
const Z: f64 = 2.0;
/// How far from the crossing a trial still counts as at the crossing, in widths.
const CENTRE: f64 = 0.5;
/// How far the fit reaches from the window's centre, in widths.
const REACH: f64 = 1.5;
/// The step of the coarse scan along the cubic, in widths. Bisection then refines the last step.
const SCAN_STEP: f64 = 0.1;
/// The prior standard deviation of the cubic term, as a share of the window's rise. Three positions
/// cannot determine that term. It is in the fit so that a sharp bend near a floor widens the
/// interval.
const CUBIC_TERM_SPREAD: f64 = 0.15;

/// The effective counts at one position.
#[derive(Clone, Copy, Debug)]
pub(super) struct Observation {
    pub(super) position: f64,
    pub(super) errors: f64,
    pub(super) trials: f64,
}

/// The neighbourhood of the crossing.
#[derive(Clone, Copy, Debug)]
pub(super) struct Window {
    pub(super) centre: f64,
    pub(super) width: f64,
    /// By how much the log-odds one width below the centre exceed the target's.
    pub(super) rise: f64,
}

impl Window {
    pub(super) fn holds(&self, position: f64) -> bool {
        self.offset(position).abs() <= REACH
    }

    /// A window with the same centre and slope, whose width gives this `rise`.
    pub(super) fn with_rise(self, rise: f64) -> Self {
        Self { width: self.width * rise / self.rise, rise, ..self }
    }

    fn offset(&self, position: f64) -> f64 {
        (position - self.centre) / self.width
    }
}

/// A crossing that the trials near it bear out.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fit {
    /// The positions at which the cubic cannot be told from the target.
    pub(super) threshold: Interval,
    /// The trials at the crossing, in errors at the target.
    pub(super) central_errors: f64,
    /// The window as the cubic sees it.
    pub(super) window: Window,
}

pub(super) fn logit(probability: f64) -> f64 {
    libm::log(probability / (1.0 - probability))
}

/// None while the observations in the window give no fit whose interval is closed at both ends.
pub(super) fn crossing(observations: &[Observation], window: Window, target: f64) -> Option<Fit> {
    let nearby: Vec<Observation> =
        observations.iter().copied().filter(|seen| window.holds(seen.position)).collect();
    let cubic = Cubic::fit(&nearby, window, logit(target))?;
    let root = cubic.scan(cubic.scan(0.0, -1.0, 0.0)?, 1.0, 0.0)?;
    let rise = cubic.height(root - 1.0);
    // A window that was drawn from too few positions spans more of the curve than a cubic can
    // follow.
    if !(0.5..2.0).contains(&(rise / window.rise)) {
        return None;
    }
    let in_units = |offset: f64| window.centre + offset * window.width;
    let (low, high) = (cubic.scan(root, -1.0, Z)?, cubic.scan(root, 1.0, Z)?);
    let central =
        nearby.iter().filter(|seen| (window.offset(seen.position) - root).abs() <= CENTRE);
    Some(Fit {
        threshold: Interval { value: in_units(root), low: in_units(low), high: in_units(high) },
        central_errors: target * central.map(|seen| seen.trials).sum::<f64>(),
        window: Window { centre: in_units(root), rise, ..window },
    })
}

const TERMS: usize = 4;
type Vector = [f64; TERMS];
type Matrix = [Vector; TERMS];

/// The log-odds less the target's, as a function of the offset from the window's centre.
struct Cubic {
    coefficients: Vector,
    covariance: Matrix,
}

impl Cubic {
    /// Logistic regression by Newton's method.
    fn fit(observations: &[Observation], window: Window, target_log_odds: f64) -> Option<Self> {
        let prior_precision =
            1.0 / (CUBIC_TERM_SPREAD * window.rise * CUBIC_TERM_SPREAD * window.rise);
        let mut coefficients = [0.0, -window.rise, 0.0, 0.0];
        for _ in 0..30 {
            let (mut score, mut information) = ([0.0; TERMS], [[0.0; TERMS]; TERMS]);
            score[3] = -prior_precision * coefficients[3];
            information[3][3] = prior_precision;
            for seen in observations {
                let terms = powers(window.offset(seen.position));
                let rate = 1.0 / (1.0 + libm::exp(-target_log_odds - dot(coefficients, terms)));
                add_scaled(&mut score, terms, seen.errors - seen.trials * rate);
                for (row, term) in information.iter_mut().zip(terms) {
                    add_scaled(row, terms, term * seen.trials * rate * (1.0 - rate));
                }
            }
            let covariance = invert(information)?;
            let step = covariance.map(|row| dot(row, score));
            let length = dot(step, step).sqrt();
            if length < 1e-4 {
                return Some(Self { coefficients, covariance });
            }
            add_scaled(&mut coefficients, step, 1.0 / length.max(1.0));
        }
        None
    }

    /// Going from `from` in `direction`, the first offset at which the fit lies more than `margin`
    /// standard errors past the target.
    fn scan(&self, from: f64, direction: f64, margin: f64) -> Option<f64> {
        let is_past =
            |&offset: &f64| -direction * self.height(offset) > margin * self.standard_error(offset);
        let offsets = (1..).map(|step: i32| from + direction * SCAN_STEP * f64::from(step));
        let mut past = offsets.take_while(|offset| offset.abs() <= REACH).find(is_past)?;
        let mut step = direction * SCAN_STEP;
        for _ in 0..10 {
            step /= 2.0;
            past = Some(past - step).filter(is_past).unwrap_or(past);
        }
        Some(past)
    }

    fn height(&self, offset: f64) -> f64 {
        dot(self.coefficients, powers(offset))
    }

    fn standard_error(&self, offset: f64) -> f64 {
        let terms = powers(offset);
        dot(self.covariance.map(|row| dot(row, terms)), terms).sqrt()
    }
}

fn powers(offset: f64) -> Vector {
    [1.0, offset, offset * offset, offset * offset * offset]
}

fn dot(a: Vector, b: Vector) -> f64 {
    a.iter().zip(b).map(|(x, y)| x * y).sum()
}

fn add_scaled(sum: &mut Vector, addend: Vector, scale: f64) {
    for (total, term) in sum.iter_mut().zip(addend) {
        *total += scale * term;
    }
}

/// Inverts a symmetric, positive matrix in place (Gauss-Jordan); none if it is singular.
fn invert(mut matrix: Matrix) -> Option<Matrix> {
    let diagonal: Vector = std::array::from_fn(|index| matrix[index][index]);
    for (index, original) in diagonal.into_iter().enumerate() {
        let pivot = std::mem::replace(&mut matrix[index][index], 1.0);
        if pivot <= 1e-9 * original {
            return None;
        }
        let pivot_row = matrix[index].map(|entry| entry / pivot);
        for row in &mut matrix {
            let factor = std::mem::take(&mut row[index]);
            add_scaled(row, pivot_row, -factor);
        }
        matrix[index] = pivot_row;
    }
    Some(matrix)
}
