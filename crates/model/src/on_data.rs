//! A model's answers for a whole data set.

use irsmd_constants::TABLE;
use irsmd_core::Result;
use irsmd_data::Dataset;

use crate::{Mismatch, Model};
use irsmd_core::WeightTable;

impl Model {
    /// The weights, laid out for the rows of `data`.
    pub(crate) fn weights_for(&self, data: &Dataset) -> Result<WeightTable, Mismatch> {
        WeightTable::for_features(self, data.features()).map_err(|_| Mismatch::OtherRecipe)
    }

    /// Whether it has learned from some rows of `data`, beyond what its filter would say by chance. None if
    /// that cannot be known.
    #[doc(hidden)]
    pub fn has_learned_from(&self, data: &Dataset) -> Option<bool> {
        if self.training.rows == 0.0 {
            return Some(false);
        }
        let filter = self.training.learned_rows.as_ref()?;
        let matches = data
            .row_fingerprints()?
            .iter()
            .filter(|&&own| filter.may_contain(own))
            .count() as f64;
        let by_chance = filter.fill() * data.rows() as f64;
        Some(
            matches
                > by_chance
                    + TABLE.overlap_errors * (by_chance * (1.0 - filter.fill())).sqrt().max(1.0),
        )
    }

    fn require_classes(&self) -> Result<(), Mismatch> {
        if self.is_regression() {
            Err(Mismatch::NoClasses)
        } else {
            Ok(())
        }
    }

    /// The predicted labels of each row, best first.
    ///
    /// Fails if `data` was made with another recipe.
    pub fn predict(&self, data: &Dataset) -> Result<Vec<Vec<&str>>> {
        self.require_classes()?;
        let scorer = self.weights_for(data)?;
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
        let scorer = self.weights_for(data)?;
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
        self.require_classes()?;
        let mut all = self.scores(data)?;
        for scores in &mut all {
            self.calibrate(scores);
        }
        Ok(all)
    }
}
