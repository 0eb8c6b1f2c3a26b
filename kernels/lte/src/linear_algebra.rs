//! Small dense factorisations for set-up.
//!
//! They use only basic arithmetic in a fixed order, so every machine gets the same bits. A general
//! library would choose its kernels by CPU.

use num_complex::Complex64;

/// An eigenvalue and its unit eigenvector.
pub(crate) struct Eigenpair {
    pub(crate) value: f64,
    pub(crate) vector: Vec<f64>,
}

/// The eigenpairs, largest first, of the matrix of inner products of `vectors`.
pub(crate) fn gram_eigenpairs(vectors: &[Vec<f64>]) -> Vec<Eigenpair> {
    let mut gram = vec![vec![0.0; vectors.len()]; vectors.len()];
    for (row, first) in vectors.iter().enumerate() {
        for (column, second) in vectors[..=row].iter().enumerate() {
            gram[row][column] = dot(first, second);
            gram[column][row] = gram[row][column];
        }
    }
    jacobi(gram)
}

pub(crate) fn dot(first: &[f64], second: &[f64]) -> f64 {
    first.iter().zip(second).map(|(a, b)| a * b).sum()
}

/// Cyclic Jacobi rotations on a symmetric matrix with a non-negative diagonal.
fn jacobi(mut matrix: Vec<Vec<f64>>) -> Vec<Eigenpair> {
    const MAX_SWEEPS: usize = 60;
    let size = matrix.len();
    let negligible = f64::EPSILON * (0..size).map(|index| matrix[index][index]).sum::<f64>();
    let unit = |index| (0..size).map(|other| f64::from(other == index)).collect();
    let mut vectors: Vec<Vec<f64>> = (0..size).map(unit).collect();
    for _ in 0..MAX_SWEEPS {
        let mut is_diagonal = true;
        for (p, q) in (0..size).flat_map(|p| (p + 1..size).map(move |q| (p, q))) {
            if matrix[p][q].abs() <= negligible {
                continue;
            }
            is_diagonal = false;
            let theta = (matrix[q][q] - matrix[p][p]) / (2.0 * matrix[p][q]);
            let tangent = theta.signum() / (theta.abs() + (theta * theta + 1.0).sqrt());
            let cosine = 1.0 / (tangent * tangent + 1.0).sqrt();
            let sine = tangent * cosine;
            let rotate = |a: f64, b: f64| (cosine * a - sine * b, sine * a + cosine * b);
            for rows in [&mut matrix, &mut vectors] {
                let (before, after) = rows.split_at_mut(q);
                for (a, b) in before[p].iter_mut().zip(&mut after[0]) {
                    (*a, *b) = rotate(*a, *b);
                }
            }
            for row in &mut matrix {
                (row[p], row[q]) = rotate(row[p], row[q]);
            }
        }
        if is_diagonal {
            break;
        }
    }
    let pair =
        |(index, vector): (usize, _)| Eigenpair { value: matrix[index][index].max(0.0), vector };
    let mut pairs: Vec<Eigenpair> = vectors.into_iter().enumerate().map(pair).collect();
    pairs.sort_by(|a, b| b.value.total_cmp(&a.value));
    pairs
}

/// The factor L of a positive definite Hermitian matrix L L^H.
pub(crate) struct Cholesky {
    /// Each row up to its diagonal.
    rows: Vec<Vec<Complex64>>,
}

impl Cholesky {
    /// `entry(row, column)` is read on and below the diagonal.
    pub(crate) fn new(size: usize, entry: impl Fn(usize, usize) -> Complex64) -> Self {
        let mut factor = Self { rows: Vec::with_capacity(size) };
        for index in 0..size {
            let column = (0..index).map(|column| entry(index, column).conj()).collect();
            let mut row: Vec<_> = factor.solve_lower(column).iter().map(Complex64::conj).collect();
            let explained: f64 = row.iter().map(Complex64::norm_sqr).sum();
            row.push((entry(index, index).re - explained).sqrt().into());
            factor.rows.push(row);
        }
        factor
    }

    /// L^-1 x.
    pub(crate) fn solve_lower(&self, mut x: Vec<Complex64>) -> Vec<Complex64> {
        for (index, row) in self.rows.iter().enumerate() {
            let known: Complex64 = row.iter().zip(&x[..index]).map(|(l, x)| l * x).sum();
            x[index] = (x[index] - known) / row[index].re;
        }
        x
    }

    /// (L L^H)^-1 x.
    pub(crate) fn solve(&self, x: Vec<Complex64>) -> Vec<Complex64> {
        let mut x = self.solve_lower(x);
        for (index, row) in self.rows.iter().enumerate().rev() {
            let solved = x[index] / row[index].re;
            x[index] = solved;
            for (x, l) in x[..index].iter_mut().zip(row) {
                *x -= l.conj() * solved;
            }
        }
        x
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn eigenpairs_rebuild_a_gram_matrix_of_low_rank() {
        let mut random = fastrand::Rng::with_seed(1);
        let vectors: Vec<Vec<f64>> =
            (0..20).map(|_| (0..7).map(|_| random.f64() - 0.5).collect()).collect();
        let pairs = gram_eigenpairs(&vectors);
        assert!(pairs[6].value > 0.01 && pairs[7].value < 1e-13);
        for (i, j) in (0..20).flat_map(|i| (0..20).map(move |j| (i, j))) {
            let rebuilt: f64 = pairs.iter().map(|p| p.value * p.vector[i] * p.vector[j]).sum();
            assert!((rebuilt - dot(&vectors[i], &vectors[j])).abs() < 1e-13);
        }
    }

    #[test]
    fn cholesky_solves_a_hermitian_system() {
        let entry = |row: usize, column: usize| {
            let lag = row as i32 - column as i32;
            Complex64::new(0.6, 0.8).powi(lag) * 0.9f64.powi(lag.abs())
        };
        let x: Vec<_> = (0..12).map(|index| Complex64::new(index.into(), 1.0)).collect();
        let product = (0..12).map(|row| (0..12).map(|column| entry(row, column) * x[column]).sum());
        let solved = Cholesky::new(12, entry).solve(product.collect());
        assert!(solved.iter().zip(&x).all(|(a, b)| (a - b).norm_sqr() < 1e-20), "{solved:?}");
    }
}
