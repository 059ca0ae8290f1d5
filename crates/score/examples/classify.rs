//! `classify MODEL < texts` prints each line's labels with their probabilities, the best first.

use std::error::Error;

use irsmd_score::{Query, Scorer};

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args().nth(1).ok_or("give a model file")?;
    let scorer = Scorer::load(path).map_err(|fault| fault.to_string())?;
    let query = Query::new().top(3);
    for line in std::io::stdin().lines() {
        for (label, probability) in scorer.answer(&line?, &query)? {
            print!("{label}\t{probability:.9}\t");
        }
        println!();
    }
    Ok(())
}
