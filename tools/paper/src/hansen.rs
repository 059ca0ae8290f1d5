//! Three of the test problems of Hansen's *Regularization Tools*: first-kind integral equations,
//! discretised.

use std::f64::consts::{PI, SQRT_2};

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub(crate) enum Kind {
    Baart,
    Foxgood,
    Phillips,
}

pub(crate) struct System {
    /// Row after row.
    pub matrix: Vec<f64>,
    pub right_side: Vec<f64>,
    /// Where `h*` is taken: the solution of `Ax = b` for Phillips, and the true `x` for the two
    /// that are singular.
    pub answer: Vec<f64>,
}

impl Kind {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Baart => "baart",
            Self::Foxgood => "foxgood",
            Self::Phillips => "phillips",
        }
    }

    /// `n` must be a multiple of this.
    pub(crate) fn granularity(self) -> usize {
        match self {
            Self::Baart => 2,
            Self::Foxgood => 1,
            Self::Phillips => 4,
        }
    }

    pub(crate) fn system(self, n: usize) -> System {
        match self {
            Self::Baart => baart(n),
            Self::Foxgood => foxgood(n),
            Self::Phillips => phillips(n),
        }
    }
}

fn vector(n: usize, entry: impl Fn(f64) -> f64) -> Vec<f64> {
    (0..n).map(|i| entry(i as f64)).collect()
}

fn square(n: usize, entry: impl Fn(f64, f64) -> f64) -> Vec<f64> {
    (0..n * n)
        .map(|at| entry((at / n) as f64, (at % n) as f64))
        .collect()
}

fn foxgood(n: usize) -> System {
    let t = |i: f64| (i + 0.5) / n as f64;
    System {
        matrix: square(n, |i, j| t(i).hypot(t(j)) / n as f64),
        right_side: vector(n, |i| ((1.0 + t(i).powi(2)).powf(1.5) - t(i).powi(3)) / 3.0),
        answer: vector(n, t),
    }
}

fn baart(n: usize) -> System {
    let p = PI / (2.0 * n as f64);
    let q = PI / n as f64;
    // The kernel's integral over cell `i`. `exp_m1` keeps it exact where the cosine vanishes.
    let strip = |i: f64, t: f64| (i * p * t.cos()).exp() * (p * t.cos()).exp_m1() / t.cos();
    let g = |s: f64| if s == 0.0 { 2.0 } else { 2.0 * s.sinh() / s };
    let simpson = |f: &dyn Fn(f64) -> f64, cell: f64, width: f64| {
        f(cell * width) + 4.0 * f((cell + 0.5) * width) + f((cell + 1.0) * width)
    };
    System {
        matrix: square(n, |i, j| simpson(&|t| strip(i, t), j, q) / (3.0 * SQRT_2)),
        right_side: vector(n, |i| p.sqrt() / 6.0 * simpson(&g, i, p)),
        answer: vector(n, |j| ((j * q).cos() - ((j + 1.0) * q).cos()) / q.sqrt()),
    }
}

fn phillips(n: usize) -> System {
    let width = 12.0 / n as f64;
    let theta = 4.0 * PI / n as f64;
    let c = PI / 3.0;
    let quarter = (n / 4) as f64;
    // The entry at a distance `k` from the diagonal.
    let band = |k: f64| {
        if k < quarter {
            let bend =
                2.0 * (k * theta).cos() - ((k - 1.0) * theta).cos() - ((k + 1.0) * theta).cos();
            width + 9.0 * bend / (width * PI * PI)
        } else if k == quarter {
            width / 2.0 + 9.0 * (theta.cos() - 1.0) / (width * PI * PI)
        } else {
            0.0
        }
    };
    // The integral of the right side from 0 to `s`. It is odd, since the right side is even.
    let integral = |s: f64| {
        let t = s.abs();
        s.signum()
            * (6.0 * t - t * t / 2.0
                + (3.0 - t / 2.0) * (c * t).sin() / c
                + 2.0 * (1.0 - (c * t).cos()) / (c * c))
    };
    let matrix = square(n, |i, j| band((i - j).abs()));
    let right_side = vector(n, |i| {
        (integral((i + 1.0) * width - 6.0) - integral(i * width - 6.0)) / width.sqrt()
    });
    System {
        answer: solve(&matrix, &right_side),
        matrix,
        right_side,
    }
}

/// Gaussian elimination with partial pivoting.
pub(crate) fn solve(matrix: &[f64], right_side: &[f64]) -> Vec<f64> {
    let n = right_side.len();
    let mut rows: Vec<Vec<f64>> = matrix
        .chunks(n)
        .zip(right_side)
        .map(|(row, &last)| [row, &[last]].concat())
        .collect();
    for at in 0..n {
        let largest = (at..n)
            .max_by(|&left, &right| rows[left][at].abs().total_cmp(&rows[right][at].abs()))
            .unwrap_or(at);
        rows.swap(at, largest);
        let pivot = rows[at].clone();
        for row in &mut rows[at + 1..] {
            let factor = row[at] / pivot[at];
            for (entry, above) in row[at..].iter_mut().zip(&pivot[at..]) {
                *entry -= factor * above;
            }
        }
    }
    let mut x = vec![0.0; n];
    for (at, row) in rows.iter().enumerate().rev() {
        let known: f64 = (at + 1..n).map(|later| row[later] * x[later]).sum();
        x[at] = (row[n] - known) / row[at];
    }
    x
}

#[cfg(test)]
mod tests {
    use irsmd_bilevel::{ElasticNet, LeastSquares};

    use super::Kind;

    #[test]
    fn the_answers_fit_and_have_their_known_penalties() {
        for (kind, penalty) in [
            (Kind::Baart, 16.3504),
            (Kind::Foxgood, 116.6666),
            (Kind::Phillips, 26.7452),
        ] {
            let system = kind.system(200);
            assert!(
                (ElasticNet::new(0.5).value(&system.answer) - penalty).abs() < 1e-4,
                "{kind:?}"
            );
            assert!(
                LeastSquares::new(system.matrix, system.right_side)
                    .unwrap()
                    .value(&system.answer)
                    < 1e-8,
                "{kind:?}"
            );
        }
    }
}
