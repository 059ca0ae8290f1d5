//! Weighs the counts of terms. Training and prediction both use this.

use crate::{Encoding, Features, Renumbered, Weighting};

/// `1 + ln((1 + rows) / (1 + rows with the term))`.
pub fn idf(rows: usize, rows_with_term: u32) -> f32 {
    let ratio = (1.0 + rows as f64) / (1.0 + f64::from(rows_with_term));
    (1.0 + ratio.ln()) as f32
}

/// Turns a row's counts into `(1 + ln count) · idf`, scaled to length 1.
pub fn weigh(row: &mut Renumbered, idf: &[f32]) {
    let mut squares = 0.0;
    for (value, &column) in row.values.iter_mut().zip(&row.columns) {
        // Most counts are 1, which needs no logarithm.
        let damped = if *value == 1.0 { 1.0 } else { 1.0 + value.ln() };
        *value = damped * idf[column as usize];
        squares += f64::from(*value).powi(2);
    }
    let scale = if squares > 0.0 {
        squares.sqrt().recip() as f32
    } else {
        0.0
    };
    for value in &mut row.values {
        *value *= scale;
    }
}

/// Brings a row of columns that the input gives itself to the values that `features` have.
pub fn weigh_given(row: &mut Renumbered, features: &Features) {
    let Encoding { recipe, idf } = features.encoding();
    match recipe.weighting {
        Weighting::TfIdf => weigh(row, idf),
        Weighting::Binary => row.values.fill(1.0),
        Weighting::Given | Weighting::Compact | Weighting::Robust => {}
    }
}
