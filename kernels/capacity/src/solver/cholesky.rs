//! Solves symmetric positive definite systems.

/// The lower triangle of a factor, row by row.
pub(super) struct Cholesky {
    size: usize,
    factor: Vec<f64>,
}

impl Cholesky {
    /// Factors the lower triangle of `matrix`. A row that rounding has made dependent on the
    /// others, as that of a tied user can be, keeps a tiny pivot.
    pub(super) fn new(mut matrix: Vec<f64>, size: usize) -> Self {
        for row in 0..size {
            let (above, rest) = matrix.split_at_mut(row * size);
            for (column, earlier) in above.chunks(size).enumerate() {
                rest[column] = (rest[column] - dot(&rest[..column], earlier)) / earlier[column];
            }
            let pivot = rest[row] - dot(&rest[..row], &rest[..row]);
            rest[row] = pivot.max(rest[row] * 1e-15).sqrt();
        }
        Self { size, factor: matrix }
    }

    pub(super) fn solve(&self, mut values: Vec<f64>) -> Vec<f64> {
        for (index, row) in self.factor.chunks(self.size).enumerate() {
            values[index] = (values[index] - dot(&values[..index], row)) / row[index];
        }
        for (index, row) in self.factor.chunks(self.size).enumerate().rev() {
            values[index] /= row[index];
            let known = values[index];
            values[..index].iter_mut().zip(row).for_each(|(value, entry)| *value -= entry * known);
        }
        values
    }
}

pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
