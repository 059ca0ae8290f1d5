//! What a model remembers of its rows, so that an update need not have them.

use irsmd_constants::TABLE;
use irsmd_core::{ColumnStatistics, LinearModel, RowFilter};
use irsmd_data::Dataset;

use crate::rows::{Prior, ScaledData};

/// Completes the record of a `model` that still has all the columns of the `rows`.
pub(crate) fn remember(model: &mut LinearModel, rows: &ScaledData<'_>) {
    // A model that has learned nothing has nothing to pass on.
    let prior = rows.prior.filter(|prior| prior.rows > 0.0);
    if let Some(prior) = prior {
        model.training.seen.join(&prior.model.training.seen);
    }
    model.training.column_statistics = column_statistics(model, rows, prior);
    model.training.learned_rows = learned_rows(model, rows.data, prior);
}

/// None if the `prior` has none.
fn column_statistics(
    model: &LinearModel,
    rows: &ScaledData<'_>,
    prior: Option<&Prior<'_>>,
) -> Option<ColumnStatistics> {
    let data = rows.data;
    let mut counts: Vec<f32> = data.column_rows().iter().map(|&rows| rows as f32).collect();
    counts.resize(model.features.names.len(), 0.0);
    let mut all_rows = data.rows() as f32;
    let mut entries = data.nonzeros() as f32;
    let mut norms = data.column_norms().to_vec();
    norms.resize(counts.len(), 0.0);
    if let Some(prior) = prior {
        let earlier = prior.model.training.column_statistics.as_ref()?;
        let earlier_rows = prior.rows as f32;
        for (count, share) in counts.iter_mut().zip(prior.history.shares()) {
            *count += share * earlier_rows;
        }
        all_rows += earlier_rows;
        entries += earlier.row_length * earlier_rows;
        norms = prior.history.norms(data.column_norms(), data);
    }
    let shares: Vec<f32> = counts.iter().map(|count| count / all_rows).collect();
    // The terms of a text have much the same size, which is not worth its bytes.
    let mut sizes = Vec::new();
    if !model.features.has_text() {
        sizes.extend(
            norms
                .iter()
                .zip(&counts)
                .map(|(norm, count)| norm / count.sqrt()),
        );
    }
    Some(ColumnStatistics::new(&shares, &sizes, entries / all_rows))
}

/// None if the `prior` has none, or if a filter that suits the model's size would be too full.
fn learned_rows(
    model: &LinearModel,
    data: &Dataset,
    prior: Option<&Prior<'_>>,
) -> Option<RowFilter> {
    let rows = data.rows() as f64 + prior.map_or(0.0, |prior| prior.rows);
    let wanted = (TABLE.filter_bits_per_row * rows)
        .min(TABLE.filter_bits_per_weight * model.nonzeros() as f64);
    let bits = 1usize << (wanted.max(TABLE.least_filter_bits) as u32).ilog2();
    let expected_fill = 1.0 - (-rows / bits as f64).exp();
    if expected_fill > TABLE.most_filter_fill {
        return None;
    }
    let mut filter = match prior {
        Some(prior) => prior.model.training.learned_rows.as_ref()?.resized(bits),
        None => RowFilter::new(bits),
    };
    for &fingerprint in data.row_fingerprints()?.iter() {
        filter.insert(fingerprint);
    }
    (filter.fill() <= TABLE.most_filter_fill).then_some(filter)
}
