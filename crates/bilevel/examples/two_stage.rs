//! Order stock `z` now; once the demand is known, buy the shortfall `y` at a higher price.

use irsmd_bilevel::Set;
use irsmd_bilevel::two_stage::{Quadratic, Scenario, TwoStage};
use irsmd_solver::{Schedule, SettingError};

fn main() -> Result<(), SettingError> {
    let amounts = Set::cube(1, 0.0, 10.0);
    let mut builder = TwoStage::builder(Quadratic::new(vec![1.0], 0.2), amounts.clone(), amounts);
    for (probability, demand) in [(0.3, 1.0), (0.5, 2.0), (0.2, 4.0)] {
        // demand − z − y ≤ 0
        let (stock, shortfall) = (
            Quadratic::affine(vec![-1.0], 0.0),
            Quadratic::affine(vec![-1.0], demand),
        );
        builder = builder.scenario(
            Scenario::new(probability, Quadratic::new(vec![3.0], 0.2)).constraint(stock, shortfall),
        );
    }
    let program = builder.build()?;
    let schedule = Schedule::with_delta(1.0, 1.0, 0.25)?.average_power(-2.0);
    let x = program
        .bilevel(schedule)
        .solve(&vec![0.0; program.dimension()], 1_000_000)?
        .average;
    let (order, cost, violation) = (
        program.first_stage(&x)[0],
        program.objective(&x),
        program.worst_violation(&x),
    );
    println!(
        "order {order:.2}, at an expected cost of {cost:.2}; the worst violation is {violation:.0e}"
    );
    Ok(())
}
