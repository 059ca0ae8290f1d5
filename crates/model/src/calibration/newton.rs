//! Newton's method in two unknowns.

const MAX_ITERATIONS: usize = 50;

/// A convex loss with its derivatives.
#[derive(Default)]
pub(super) struct Fit {
    pub loss: f64,
    pub gradient: [f64; 2],
    /// The diagonal of the Hessian.
    pub curvature: [f64; 2],
    /// The Hessian's other entry.
    pub mixed: f64,
}

/// Where the `measure` is least, with `pull/2 · distance²` from the `start` added in each unknown.
/// One that `is_positive` stays above 0.
pub(super) fn minimise(
    start: [f64; 2],
    pulls: [f64; 2],
    is_positive: [bool; 2],
    measure: impl Fn([f64; 2]) -> Fit,
) -> [f64; 2] {
    let pulled = |at: [f64; 2]| {
        let mut fit = measure(at);
        for unknown in 0..2 {
            let (pull, distance) = (pulls[unknown], at[unknown] - start[unknown]);
            fit.loss += pull / 2.0 * distance * distance;
            fit.gradient[unknown] += pull * distance;
            fit.curvature[unknown] += pull;
        }
        fit
    };
    let mut best = start;
    let mut fit = pulled(best);
    let mut damping = 1.0;
    for _ in 0..MAX_ITERATIONS {
        let step = fit.newton_step();
        let mut next = best;
        let mut is_worth_taking = false;
        for unknown in 0..2 {
            next[unknown] -= damping * step[unknown];
            let mut least_move = 1e-2;
            if is_positive[unknown] {
                next[unknown] = next[unknown].max(best[unknown] / 4.0);
                least_move = 1e-3 * best[unknown];
            }
            is_worth_taking |= (next[unknown] - best[unknown]).abs() > least_move;
        }
        if !is_worth_taking {
            break;
        }
        let next_fit = pulled(next);
        if next_fit.loss < fit.loss {
            (best, fit, damping) = (next, next_fit, 1.0);
        } else {
            damping /= 2.0;
        }
    }
    best
}

impl Fit {
    /// `Hessian⁻¹ · gradient`, by Cramer's rule.
    fn newton_step(&self) -> [f64; 2] {
        let (gradient, curvature, mixed) = (self.gradient, self.curvature, self.mixed);
        let determinant = curvature[0] * curvature[1] - mixed * mixed;
        [
            (curvature[1] * gradient[0] - mixed * gradient[1]) / determinant,
            (curvature[0] * gradient[1] - mixed * gradient[0]) / determinant,
        ]
    }
}
