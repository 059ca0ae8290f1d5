//! The diagonal mirror map: a scale for each column, from its rarity and its evidence.
//!
//! ```text
//! d_j = √(idf_j / size_j) · (e_j/ē + 1)/2      idf_j = 1 + ln((1 + n)/(1 + rows_j))
//! ```
//!
//! `size_j` is the root mean square of the column's entries, so rows that are tf-idf already are
//! not weighed twice. `ē` is the root mean square of the [`evidence`] over the squared entries.
//!
//! The compact text recipe leaves all weighing of terms to the map, so there the first factor is
//! `idf_j` itself, times a share for the term's kind.

use std::sync::Arc;

use irsmd_data::{Dataset, Features, Names, Weighting};
use irsmd_text::TermKind;

use super::evidence::evidence;
use super::holdout::Holdout;
use super::scaling::{ScaledData, balancing_scales};
use super::targets::Targets;
use super::weights::RowWeights;

/// Where a column's presence says next to nothing, as in dense data, differences in it are noise.
const LEAST_MEAN_EVIDENCE: f32 = 0.1;

/// The rows under the map. The labels of the `excluded` rows play no part in it.
pub(crate) fn diagonal_map<'a>(
    data: &'a Dataset,
    targets: &Targets,
    weights: Option<Arc<RowWeights>>,
    excluded: Option<Holdout>,
) -> ScaledData<'a> {
    let _span = tracing::info_span!("mirror map").entered();
    let balanced = ScaledData::new(data, balancing_scales(data), weights);
    let columns = Columns {
        features: data.features(),
        all_rows: data.rows() as f32,
        rows: data.column_rows(),
        norms: &balanced.norms,
        scales: &balanced.scales,
    };
    let scales = map_scales(&columns, evidence(data, targets, excluded));
    ScaledData::new(data, scales, balanced.weights)
}

/// What the map needs to know of the columns, besides their evidence.
pub(crate) struct Columns<'a> {
    pub features: &'a Features,
    pub all_rows: f32,
    /// For each column, the rows that have it.
    pub rows: &'a [u32],
    /// Under the `scales`.
    pub norms: &'a [f32],
    /// What has brought the columns to one scale; empty if they were on one.
    pub scales: &'a [f32],
}

/// `d_j` for each column.
pub(crate) fn map_scales(columns: &Columns<'_>, evidence: Vec<f32>) -> Vec<f32> {
    let norms = columns.norms;
    let mut factors = rarities(columns);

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
    for (column, factor) in factors.iter_mut().enumerate() {
        *factor *= unit * columns.scales.get(column).unwrap_or(&1.0);
    }
    factors
}

/// What each column's scale is before its evidence counts.
fn rarities(columns: &Columns<'_>) -> Vec<f32> {
    let Columns {
        features,
        all_rows,
        norms,
        ..
    } = *columns;
    let idf = |rows: usize| 1.0 + ((1.0 + all_rows) / (1.0 + rows as f32)).ln();
    // Most columns are rare, which spares their logarithms.
    let idf_of_rare: [f32; 64] = std::array::from_fn(idf);
    let idf = |rows: u32| {
        idf_of_rare
            .get(rows as usize)
            .copied()
            .unwrap_or_else(|| idf(rows as usize))
    };

    let mut rarities = Vec::with_capacity(norms.len());
    if let (Weighting::Compact, Names::Terms(terms)) = (features.recipe.weighting, &features.names)
    {
        for (&rows, name) in columns.rows.iter().zip(terms.iter()) {
            rarities.push(idf(rows) * share_of(TermKind::of(name)));
        }
    } else {
        for (&rows, &norm) in columns.rows.iter().zip(norms) {
            let size = norm / (rows as f32).sqrt();
            rarities.push(if size > 0.0 {
                (idf(rows) / size.max(1e-30)).sqrt()
            } else {
                1.0
            });
        }
    }
    rarities
}

/// Terms that repeat what the words say count for less than they.
fn share_of(kind: TermKind) -> f32 {
    match kind {
        TermKind::Token => 1.0,
        TermKind::Run => 0.8,
        TermKind::Prefix => 0.7,
        TermKind::Syllables => 1.0,
        TermKind::Characters => 0.5,
    }
}

/// The sum of the squares of all entries, with each column times its `factor`.
fn squared_norm(norms: &[f32], factor: impl Fn(usize) -> f32) -> f64 {
    let square = |(column, &norm): (usize, &f32)| f64::from(norm * factor(column)).powi(2);
    norms.iter().enumerate().map(square).sum()
}
