//! The exact interval of Clopper and Pearson.

const TAIL: f64 = 0.025;

/// The 95% bounds on a probability, from whole `errors` in `trials` (which need not be whole).
pub(super) fn bounds(errors: f64, trials: f64) -> (f64, f64) {
    let passes = (trials - errors).max(0.0);
    // Each bound is searched for on the scale of the rarer outcome, since a double is most precise near 0.
    if errors <= passes {
        (lower(errors, passes), upper(errors, passes))
    } else {
        (1.0 - upper(passes.round(), errors), 1.0 - lower(passes.round(), errors))
    }
}

/// The probability at which `hits` or more have the chance [`TAIL`].
fn lower(hits: f64, misses: f64) -> f64 {
    if hits == 0.0 {
        return 0.0;
    }
    let ln_ways = ln_choose(hits, misses);
    bisect(hits / (hits + misses), 0.0, |p| {
        chance(ln_ways, hits, misses, p) * tail_over_first_term(hits, misses, p / (1.0 - p))
    })
}

/// The probability at which `hits` or fewer have the chance [`TAIL`].
fn upper(hits: f64, misses: f64) -> f64 {
    let (ln_ways, trials) = (ln_choose(hits, misses), hits + misses);
    let far_above = ((2.0 * hits + 10.0) / trials).min(1.0);
    bisect(hits / trials, far_above, |p| {
        chance(ln_ways, hits, misses, p) * tail_over_first_term(misses, hits, (1.0 - p) / p)
    })
}

fn chance(ln_ways: f64, hits: f64, misses: f64, p: f64) -> f64 {
    libm::exp(ln_ways + hits * libm::log(p) + misses * libm::log1p(-p))
}

/// Sums the terms in which `growing` rises and `shrinking` falls. They die out within a few
/// standard deviations, since the sum starts beyond the mean.
fn tail_over_first_term(mut growing: f64, mut shrinking: f64, odds: f64) -> f64 {
    let (mut term, mut sum) = (1.0, 1.0);
    while shrinking > 0.0 && term > 1e-13 * sum {
        growing += 1.0;
        term *= odds * shrinking / growing;
        shrinking -= 1.0;
        sum += term;
    }
    sum
}

fn ln_choose(few: f64, many: f64) -> f64 {
    // ln((few + many)! / many!); the difference of two huge log-gammas would lose its digits.
    let ln_rising = if many > 1e5 {
        (many + 0.5) * libm::log1p(few / many) + few * (libm::log(few + many) - 1.0)
    } else {
        libm::lgamma(few + many + 1.0) - libm::lgamma(many + 1.0)
    };
    ln_rising - libm::lgamma(few + 1.0)
}

fn bisect(mut inside: f64, mut outside: f64, tail: impl Fn(f64) -> f64) -> f64 {
    for _ in 0..40 {
        let middle = 0.5 * (inside + outside);
        if tail(middle) > TAIL {
            inside = middle;
        } else {
            outside = middle;
        }
    }
    outside
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bounds_match_the_quantiles_of_the_beta_law() {
        let cases = [
            (0.0, 10.0, 0.0, 0.308_497_1),
            (5.0, 10.0, 0.187_086_0, 0.812_914_0),
            (10.0, 10.0, 0.691_502_9, 1.0),
            (1.0, 1.0, 0.025, 1.0),
            (0.0, 1e12, 0.0, 3.688_879e-12),
            (1.0, 1e12, 2.531_781e-14, 5.571_643e-12),
            (100.0, 1e12, 81.363_99e-12, 121.626_8e-12),
        ];
        for (errors, trials, low, high) in cases {
            let found = bounds(errors, trials);
            assert!((found.0 - low).abs() <= 1e-6 * low, "{errors} in {trials}: {found:?}");
            assert!((found.1 - high).abs() <= 1e-6 * high, "{errors} in {trials}: {found:?}");
        }
    }
}
