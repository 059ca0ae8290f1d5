//! Of all solutions of two equations in four unknowns, the one with the smallest elastic net.

use irsmd_bilevel::{Bilevel, ElasticNet, LeastSquares, Oracle};
use irsmd_solver::{Schedule, SettingError};

fn main() -> Result<(), SettingError> {
    let fit = LeastSquares::new(vec![1.0, 2.0, 0.0, 0.5, 0.0, 1.0, 3.0, 0.5], vec![4.0, 5.0])?;
    let penalty = ElasticNet::new(0.1);
    let schedule = Schedule::with_delta(10.0, 0.5, 0.1)?.average_power(-2.0);
    let solution = Bilevel::new(Oracle::prox(&fit), Oracle::prox(&penalty), schedule)
        .solve(&[10.0; 4], 100_000)?;
    let x = &solution.average;
    println!(
        "x = {x:.3?}, f = {:.1e}, h = {:.3}",
        fit.value(x),
        penalty.value(x)
    );
    Ok(())
}
