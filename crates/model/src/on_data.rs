//! A model's answers for a whole data set.

use irsmd_data::{Dataset, Result};

use crate::{Model, Scorer};

impl Model {
    /// The predicted labels of each row, best first.
    ///
    /// Fails if `data` was made with another recipe.
    pub fn predict(&self, data: &Dataset) -> Result<Vec<Vec<&str>>> {
        let scorer = Scorer::for_data(self, data)?;
        let mut scores = Vec::new();
        let mut chosen = Vec::new();
        let mut predictions = Vec::with_capacity(data.rows());
        for row in data.iter() {
            scorer.score(row, &mut scores);
            self.choose(&scores, &mut chosen);
            let names = chosen
                .iter()
                .map(|&label| self.labels()[label as usize].as_str());
            predictions.push(names.collect());
        }
        Ok(predictions)
    }

    /// The scores of each row: one for the positive of two classes, else one for each label.
    ///
    /// Fails if `data` was made with another recipe.
    pub fn scores(&self, data: &Dataset) -> Result<Vec<Vec<f64>>> {
        let scorer = Scorer::for_data(self, data)?;
        let mut all = Vec::with_capacity(data.rows());
        for row in data.iter() {
            let mut scores = Vec::new();
            scorer.score(row, &mut scores);
            all.push(scores);
        }
        Ok(all)
    }

    /// As [`scores`](Self::scores), as probabilities.
    pub fn probabilities(&self, data: &Dataset) -> Result<Vec<Vec<f64>>> {
        let mut all = self.scores(data)?;
        for scores in &mut all {
            self.calibrate(scores);
        }
        Ok(all)
    }
}
