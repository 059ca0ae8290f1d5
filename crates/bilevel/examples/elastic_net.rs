//! A term of one's own: the elastic net selects one of the many medians of a random variable, in
//! each coordinate.

use irsmd_bilevel::{Bilevel, ElasticNet, Oracle, Random, Set, Subgradient, Term};
use irsmd_solver::{Schedule, SettingError};

/// `E‖x − ξ‖₁`, where `ξ` is `(1, −4)` or `(3, 2)`. Every point of `[1, 3] × [−4, 2]` minimises it.
struct Distance;

impl Term for Distance {
    type Sample = [f64; 2];

    fn draw(&self, random: &mut Random) -> [f64; 2] {
        [[1.0, -4.0], [3.0, 2.0]][random.below(2)]
    }
}

impl Subgradient for Distance {
    fn add_subgradient(&self, x: &[f64], sample: &[f64; 2], scale: f64, sum: &mut [f64]) {
        (0..2).for_each(|j| sum[j] += scale * (x[j] - sample[j]).signum());
    }
}

fn main() -> Result<(), SettingError> {
    let (penalty, schedule) = (ElasticNet::new(1.0), Schedule::new(0.5, 1.0, 0.7, 0.2));
    let problem = Bilevel::new(
        Oracle::subgradient(&Distance),
        Oracle::subgradient(&penalty),
        schedule,
    );
    let solution = problem
        .set(Set::Ball { radius: 10.0 })
        .solve(&[3.0, -4.0], 1_000_000)?;
    println!(
        "x = {:.2?}, where the answer is (1, 0); {:?}",
        solution.average, solution.stop
    );
    Ok(())
}
