//! Two terms that are ready to use.

use crate::{Prox, Random, Subgradient, Term};
use irsmd_solver::error::require;
use irsmd_solver::{SettingError, soft};

/// `‖Ax − b‖²`. A sample is one of the `m` rows: `F(x, i) = m·(⟨a_i, x⟩ − b_i)²`.
#[derive(Clone, Debug)]
pub struct LeastSquares {
    matrix: Vec<f64>,
    right_side: Vec<f64>,
    squared_norms: Vec<f64>,
    columns: usize,
}

impl LeastSquares {
    /// `matrix` holds `A` row after row.
    pub fn new(matrix: Vec<f64>, right_side: Vec<f64>) -> Result<Self, SettingError> {
        let entries = matrix.len();
        let rows = right_side.len();
        let fits = entries > 0 && entries.is_multiple_of(rows);
        require(
            fits,
            "a whole row of A for each entry of b",
            format_args!("A has {entries} entries and b has {rows}"),
        )?;
        require(
            matrix.iter().chain(&right_side).all(|x| x.is_finite()),
            "a finite A and b",
            format_args!("an entry is not"),
        )?;
        let squared_norms = matrix
            .chunks(entries / rows)
            .map(|row| dot(row, row))
            .collect();
        Ok(Self {
            matrix,
            right_side,
            squared_norms,
            columns: entries / rows,
        })
    }

    /// `‖Ax − b‖²`
    pub fn value(&self, x: &[f64]) -> f64 {
        (0..self.right_side.len())
            .map(|row| self.residual(x, row).powi(2))
            .sum()
    }

    fn row(&self, row: usize) -> &[f64] {
        &self.matrix[row * self.columns..][..self.columns]
    }

    fn residual(&self, x: &[f64], row: usize) -> f64 {
        dot(self.row(row), x) - self.right_side[row]
    }

    /// The second derivative of a sampled function in its residual.
    fn curvature(&self) -> f64 {
        2.0 * self.right_side.len() as f64
    }
}

impl Term for LeastSquares {
    type Sample = usize;

    fn draw(&self, random: &mut Random) -> usize {
        random.below(self.right_side.len())
    }

    fn dimension(&self) -> Option<usize> {
        Some(self.columns)
    }
}

impl Subgradient for LeastSquares {
    fn add_subgradient(&self, x: &[f64], &row: &usize, scale: f64, sum: &mut [f64]) {
        add_multiple(
            sum,
            scale * self.curvature() * self.residual(x, row),
            self.row(row),
        );
    }
}

impl Prox for LeastSquares {
    fn prox(&self, x: &mut [f64], &row: &usize, step: f64, rates: Option<&[f64]>) {
        let entries = self.row(row);
        let residual = self.residual(x, row);
        let length =
            |squared_norm: f64| -residual / ((step * self.curvature()).recip() + squared_norm);
        let Some(rates) = rates else {
            return add_multiple(x, length(self.squared_norms[row]), entries);
        };
        let squared_norm = entries
            .iter()
            .zip(rates)
            .map(|(entry, rate)| rate * entry * entry)
            .sum();
        let length = length(squared_norm);
        for ((x, entry), rate) in x.iter_mut().zip(entries).zip(rates) {
            *x += length * rate * entry;
        }
    }
}

/// `‖x‖₁ + (μ/2)‖x‖²`, which is not random.
#[derive(Clone, Copy, Debug)]
pub struct ElasticNet {
    mu: f64,
}

impl ElasticNet {
    /// With the weight `mu` on the squares.
    pub fn new(mu: f64) -> Self {
        Self { mu }
    }

    /// `‖x‖₁ + (μ/2)‖x‖²`
    pub fn value(&self, x: &[f64]) -> f64 {
        x.iter().map(|x| x.abs() + self.mu / 2.0 * x * x).sum()
    }
}

impl Term for ElasticNet {
    type Sample = ();

    fn draw(&self, _: &mut Random) {}

    fn strong_convexity(&self) -> f64 {
        self.mu
    }
}

impl Subgradient for ElasticNet {
    fn add_subgradient(&self, x: &[f64], (): &(), scale: f64, sum: &mut [f64]) {
        let sign = |x: f64| if x == 0.0 { 0.0 } else { x.signum() };
        for (sum, &x) in sum.iter_mut().zip(x) {
            *sum += scale * (sign(x) + self.mu * x);
        }
    }
}

impl Prox for ElasticNet {
    fn prox(&self, x: &mut [f64], (): &(), step: f64, rates: Option<&[f64]>) {
        let factor = |step: f64| (1.0 + step * self.mu).recip();
        if let Some(rates) = rates {
            for (x, rate) in x.iter_mut().zip(rates) {
                *x = soft(*x, step * rate) * factor(step * rate);
            }
        } else {
            let factor = factor(step);
            for x in x {
                *x = soft(*x, step) * factor;
            }
        }
    }
}

/// Eight sums, so that the additions do not wait for each other.
fn dot(left: &[f64], right: &[f64]) -> f64 {
    let (left, left_rest) = left.as_chunks::<8>();
    let (right, right_rest) = right.as_chunks::<8>();
    let mut sums = [0.0; 8];
    for (left, right) in left.iter().zip(right) {
        for lane in 0..8 {
            sums[lane] += left[lane] * right[lane];
        }
    }
    let rest: f64 = left_rest
        .iter()
        .zip(right_rest)
        .map(|(left, right)| left * right)
        .sum();
    sums.iter().sum::<f64>() + rest
}

fn add_multiple(sum: &mut [f64], factor: f64, addend: &[f64]) {
    for (sum, addend) in sum.iter_mut().zip(addend) {
        *sum += factor * addend;
    }
}
