//! Reference solutions from Clarabel, an interior-point solver.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{
    DefaultSettings, DefaultSolver, IPSolver, NonnegativeConeT, SolverStatus, ZeroConeT,
};

use crate::Result;

/// `⟨row, x⟩` against a limit, with the row's entries by column.
pub(crate) type Constraint = (Vec<(usize, f64)>, f64);

/// Minimises `Σ slope_j x_j + curvature_j x_j²/2` over `x ≥ 0`.
#[derive(Default)]
pub(crate) struct Program {
    pub slopes: Vec<f64>,
    pub curvatures: Vec<f64>,
    pub equal: Vec<Constraint>,
    pub at_most: Vec<Constraint>,
}

impl Program {
    /// The least value, and where it is taken.
    pub(crate) fn solve(mut self) -> Result<(f64, Vec<f64>)> {
        let count = self.slopes.len();
        for column in 0..count {
            self.at_most.push((vec![(column, -1.0)], 0.0));
        }
        let mut rows = Vec::new();
        let mut columns = Vec::new();
        let mut entries = Vec::new();
        let mut limits = Vec::new();
        for (row, limit) in self.equal.iter().chain(&self.at_most) {
            for &(column, entry) in row {
                rows.push(limits.len());
                columns.push(column);
                entries.push(entry);
            }
            limits.push(*limit);
        }
        let matrix = CscMatrix::new_from_triplets(limits.len(), count, rows, columns, entries);
        let squares = CscMatrix::new(
            count,
            count,
            (0..=count).collect(),
            (0..count).collect(),
            self.curvatures,
        );
        let cones = [
            ZeroConeT(self.equal.len()),
            NonnegativeConeT(self.at_most.len()),
        ];
        let settings = DefaultSettings {
            verbose: false,
            ..DefaultSettings::default()
        };
        let mut solver =
            DefaultSolver::new(&squares, &self.slopes, &matrix, &limits, &cones, settings)?;
        solver.solve();
        match solver.solution.status {
            SolverStatus::Solved => Ok((solver.solution.obj_val, solver.solution.x)),
            status => Err(format!("the interior-point solver ended with {status:?}").into()),
        }
    }
}
