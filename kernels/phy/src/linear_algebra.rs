//! Small dense factorisations.
//!
//! They use only basic arithmetic in a fixed order, so every machine gets the same bits. A general
//! library would choose its kernels by CPU.

use std::iter::Sum;
use std::ops::{Div, Mul, Sub};

use num_complex::Complex64;

/// An eigenvalue and its unit eigenvector.
#[derive(Clone, Debug)]
pub struct Eigenpair {
    pub value: f64,
    pub vector: Vec<f64>,
}

/// The eigenpairs, largest first, of the matrix of inner products of `vectors`.
pub fn gram_eigenpairs(vectors: &[Vec<f64>]) -> Vec<Eigenpair> {
    let mut gram = vec![vec![0.0; vectors.len()]; vectors.len()];
    for (row, first) in vectors.iter().enumerate() {
        for (column, second) in vectors[..=row].iter().enumerate() {
            gram[row][column] = dot(first, second);
            gram[column][row] = gram[row][column];
        }
    }
    symmetric_eigenpairs(gram)
}

/// The inner product, over the length of the shorter vector.
#[inline]
pub fn dot(first: &[f64], second: &[f64]) -> f64 {
    first.iter().zip(second).map(|(a, b)| a * b).sum()
}

/// The eigenpairs, largest first, of a positive semidefinite matrix, by cyclic Jacobi rotations.
pub fn symmetric_eigenpairs(mut matrix: Vec<Vec<f64>>) -> Vec<Eigenpair> {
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

/// The entries of a matrix that [`Cholesky`] can factor: `f64` or `Complex64`.
pub trait Scalar:
    Copy + Sum + From<f64> + Sub<Output = Self> + Mul<Output = Self> + Div<f64, Output = Self>
{
    fn conjugate(self) -> Self;
    fn real_part(self) -> f64;
}

impl Scalar for f64 {
    #[inline]
    fn conjugate(self) -> Self {
        self
    }

    #[inline]
    fn real_part(self) -> f64 {
        self
    }
}

impl Scalar for Complex64 {
    #[inline]
    fn conjugate(self) -> Self {
        self.conj()
    }

    #[inline]
    fn real_part(self) -> f64 {
        self.re
    }
}

/// The lower triangular factor L of a positive definite matrix L L^H.
#[derive(Clone, Debug)]
pub struct Cholesky<T> {
    size: usize,
    /// Row by row. What lies above the diagonal is not read.
    factor: Vec<T>,
}

impl<T: Scalar> Cholesky<T> {
    /// Factors the lower triangle of `matrix`, which is stored row by row. A row that depends on
    /// the earlier ones, to within rounding, keeps a tiny pivot.
    pub fn new(mut matrix: Vec<T>, size: usize) -> Self {
        const LEAST_PIVOT_SHARE: f64 = 1e-15;
        let inner = |a: &[T], b: &[T]| a.iter().zip(b).map(|(&a, &b)| a * b.conjugate()).sum::<T>();
        for row in 0..size {
            let (above, rest) = matrix.split_at_mut(row * size);
            for (column, earlier) in above.chunks(size).enumerate() {
                rest[column] =
                    (rest[column] - inner(&rest[..column], earlier)) / earlier[column].real_part();
            }
            let diagonal = rest[row].real_part();
            let pivot = diagonal - inner(&rest[..row], &rest[..row]).real_part();
            rest[row] = pivot.max(diagonal * LEAST_PIVOT_SHARE).sqrt().into();
        }
        Self { size, factor: matrix }
    }

    /// `entry(row, column)` is read on and below the diagonal.
    pub fn from_fn(size: usize, entry: impl Fn(usize, usize) -> T) -> Self {
        let mut matrix = vec![T::from(0.0); size * size];
        for row in 0..size {
            for column in 0..=row {
                matrix[row * size + column] = entry(row, column);
            }
        }
        Self::new(matrix, size)
    }

    /// A row of L, up to its diagonal.
    pub fn row(&self, index: usize) -> &[T] {
        &self.factor[index * self.size..][..=index]
    }

    /// L^-1 x.
    pub fn solve_lower(&self, mut x: Vec<T>) -> Vec<T> {
        for index in 0..self.size {
            let row = self.row(index);
            let known: T = row.iter().zip(&x[..index]).map(|(&l, &x)| l * x).sum();
            x[index] = (x[index] - known) / row[index].real_part();
        }
        x
    }

    /// (L L^H)^-1 x.
    pub fn solve(&self, x: Vec<T>) -> Vec<T> {
        let mut x = self.solve_lower(x);
        for index in (0..self.size).rev() {
            let row = self.row(index);
            let solved = x[index] / row[index].real_part();
            x[index] = solved;
            for (x, &l) in x[..index].iter_mut().zip(row) {
                *x = *x - l.conjugate() * solved;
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
        let solved = Cholesky::from_fn(12, entry).solve(product.collect());
        assert!(solved.iter().zip(&x).all(|(a, b)| (a - b).norm_sqr() < 1e-20), "{solved:?}");
    }
}
