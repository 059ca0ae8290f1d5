//! The diagonal mirror map: a scale for each column, from its rarity and its evidence.
//!
//! ```text
//! d_j = √(idf_j / size_j) · (e_j/ē + 1)/2      idf_j = 1 + ln((1 + n)/(1 + rows_j))
//! ```
//!
//! `size_j` is the root mean square of the column's entries, so rows that are tf-idf already are
//! not weighed twice. `ē` is the root mean square of the [`evidence`] over the squared entries.

use std::sync::Arc;

use irsmd_data::Dataset;

use super::copies::Copies;
use super::evidence::evidence;
use super::holdout::Holdout;
use super::scaling::{ScaledData, balancing_scales};
use super::targets::Targets;

/// Where a column's presence says next to nothing, as in dense data, differences in it are noise.
const LEAST_MEAN_EVIDENCE: f32 = 0.1;

/// The rows under the map. The labels of the `excluded` rows play no part in it.
pub(crate) fn diagonal_map<'a>(
    data: &'a Dataset,
    targets: &Targets,
    copies: Option<Arc<Copies>>,
    excluded: Option<Holdout>,
) -> ScaledData<'a> {
    let _span = tracing::info_span!("mirror map").entered();
    let balanced = ScaledData::new(data, balancing_scales(data), copies);
    let norms = &balanced.norms[..];
    let all_rows = data.rows() as f32;

    let idf = |rows: usize| 1.0 + ((1.0 + all_rows) / (1.0 + rows as f32)).ln();
    // Most columns are rare, which spares their logarithms.
    let idf_of_rare: [f32; 64] = std::array::from_fn(idf);
    let mut factors = Vec::with_capacity(norms.len());
    for (&rows, &norm) in data.column_rows().iter().zip(norms) {
        let idf = idf_of_rare
            .get(rows as usize)
            .copied()
            .unwrap_or_else(|| idf(rows as usize));
        let size = norm / (rows as f32).sqrt();
        factors.push(if size > 0.0 {
            (idf / size.max(1e-30)).sqrt()
        } else {
            1.0
        });
    }

    let evidence = evidence(data, targets, excluded);
    let with_evidence = squared_norm(norms, |column| factors[column] * evidence[column]);
    let without = squared_norm(norms, |column| factors[column]);
    let mean_evidence = ((with_evidence / without).sqrt() as f32).max(LEAST_MEAN_EVIDENCE);
    for (factor, evidence) in factors.iter_mut().zip(evidence) {
        *factor *= evidence / mean_evidence + 1.0;
    }

    // The rows keep their mean squared norm, so one step size suits every map of this data.
    let shrunk = squared_norm(norms, |_| 1.0) / squared_norm(norms, |column| factors[column]);
    let unit = if shrunk.is_normal() {
        shrunk.sqrt() as f32
    } else {
        1.0
    };
    for (factor, column) in factors.iter_mut().zip(0..) {
        *factor *= unit * balanced.scale(column);
    }
    ScaledData::new(data, factors, balanced.copies)
}

/// The sum of the squares of all entries, with each column times its `factor`.
fn squared_norm(norms: &[f32], factor: impl Fn(usize) -> f32) -> f64 {
    let square = |(column, &norm): (usize, &f32)| f64::from(norm * factor(column)).powi(2);
    norms.iter().enumerate().map(square).sum()
}
