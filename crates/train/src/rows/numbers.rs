//! Labels as the targets of a regression.

use crate::settings::Settings;
use std::collections::HashSet;

use irsmd_constants::TABLE;
use irsmd_core::{Loss, Row, labels};
use irsmd_data::{Dataset, DatasetWriter};

use super::HoldoutRows;
use crate::fault::{Fault, Result};

/// Words in a column's name that say that its numbers are codes.
const CODE_WORDS: [&str; 7] = [
    "code", "class", "categor", "section", "icd", "version", "chapter",
];

/// The solver's target is `(y − center) / spread`, so no default depends on the target's units.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Units {
    pub center: f64,
    pub spread: f64,
}

/// Each number that occurs, with its rows.
fn counted(data: &Dataset) -> Vec<(f64, f64)> {
    let with_rows = |(label, &rows): (&String, &u64)| {
        Some((labels::number(label)?, rows as f64)).filter(|_| rows > 0)
    };
    data.labels()
        .iter()
        .zip(data.label_rows())
        .filter_map(with_rows)
        .collect()
}

impl Units {
    /// The mean and the standard deviation; for the absolute `loss`, their like that outliers do not move.
    pub(crate) fn of(data: &Dataset, settings: &Settings) -> Result<Self> {
        let mut values = counted(data);
        let rows: f64 = values.iter().map(|&(_, rows)| rows).sum();
        let mean = |values: &[(f64, f64)]| {
            values
                .iter()
                .map(|(value, own)| value * own / rows)
                .sum::<f64>()
        };
        if values.iter().all(|&(value, _)| value == values[0].0) {
            return Err(values
                .first()
                .map_or(Fault::NoLabels, |&(only, _)| Fault::OneTarget(only)));
        }
        // Without an intercept, an empty row must predict 0.
        let share = f64::from(!settings.no_intercept);
        let mut center = share * mean(&values);
        let squares: Vec<_> = values
            .iter()
            .map(|&(value, rows)| ((value - center).powi(2), rows))
            .collect();
        let mut spread = mean(&squares).sqrt();
        if settings.loss == Some(Loss::Absolute) {
            center = share * median(&mut values);
            values.retain(|&(value, _)| value != center);
            values
                .iter_mut()
                .for_each(|(value, _)| *value = (*value - center).abs());
            // For a normal distribution, this is the standard deviation.
            spread = 1.4826 * median(&mut values);
        }
        if !spread.is_normal() {
            return Err(Fault::NotFiniteTargets);
        }
        Ok(Self { center, spread })
    }

    /// The target of each label of `data`; NaN for one that is no number.
    pub(crate) fn targets(self, data: &Dataset) -> Vec<f32> {
        let standardised = |label: &String| {
            (labels::number(label).unwrap_or(f64::NAN) - self.center) / self.spread
        };
        data.labels()
            .iter()
            .map(|label| standardised(label) as f32)
            .collect()
    }
}

fn median(values: &mut [(f64, f64)]) -> f64 {
    values.sort_by(|left, right| left.0.total_cmp(&right.0));
    let mut left = values.iter().map(|&(_, rows)| rows).sum::<f64>() / 2.0;
    let is_past_half = |&&(_, rows): &&(f64, f64)| {
        left -= rows;
        left <= 0.0
    };
    values
        .iter()
        .find(is_past_half)
        .map_or(0.0, |&(value, _)| value)
}

/// Whether the labels are plainly scores: many fractions, which seldom repeat or which fill their
/// range. Codes such as `250.01` do neither, or are told by their spelling or their column's name.
pub(crate) fn are_scores(data: &Dataset) -> bool {
    let values: Vec<f64> = counted(data).into_iter().map(|(value, _)| value).collect();
    let fractions = values.iter().filter(|value| value.fract() != 0.0).count();
    if fractions as f64 <= TABLE.most_fraction_labels
        || data.multilabel_rows() > 0
        || 2 * values.len() < data.labels().len()
    {
        return false;
    }
    let seldom_repeat = values.len() as f64 > TABLE.measurement_share * data.rows() as f64;
    let is_padded = |label: &String| matches!(label.as_bytes(), [b'0', b'0'..=b'9', ..]);
    let nonzero = values.iter().filter(|value| value.fract() != 0.0);
    let has_two_spellings = nonzero
        .map(|value| value.to_bits())
        .collect::<HashSet<_>>()
        .len()
        < fractions;
    let name = target_name(data).to_lowercase();
    if has_two_spellings
        || data.labels().iter().any(is_padded)
        || CODE_WORDS.iter().any(|word| name.contains(word))
    {
        return false;
    }
    let mut sorted = values;
    sorted.sort_by(f64::total_cmp);
    let least_gap = sorted
        .windows(2)
        .map(|pair| pair[1] - pair[0])
        .filter(|&gap| gap > 0.0)
        .fold(f64::MAX, f64::min);
    let places = (sorted[sorted.len() - 1] - sorted[0]) / least_gap;
    seldom_repeat || TABLE.filled_share * places <= sorted.len() as f64
}

/// The name of the label column, if it has one.
pub(crate) fn target_name(data: &Dataset) -> String {
    let table = data
        .features()
        .table
        .as_ref()
        .filter(|table| table.width.is_none());
    table
        .and_then(|table| table.label.clone())
        .unwrap_or_else(|| "value".into())
}

/// Fails unless each row has at most one number. Gives a copy of `data` if some labels, such as
/// `NA`, must go because they stand for none.
pub(crate) fn with_numbers_only(data: &Dataset) -> Result<Option<Dataset>> {
    if data.multilabel_rows() > 0 {
        return Err(Fault::SeveralTargets);
    }
    let is_number: Vec<bool> = data
        .labels()
        .iter()
        .map(|label| labels::number(label).is_some())
        .collect();
    let mut others = data
        .labels()
        .iter()
        .zip(&is_number)
        .filter(|&(_, &is_number)| !is_number)
        .peekable();
    if others.peek().is_none() {
        return Ok(None);
    }
    if let Some((word, _)) = others.find(|(label, _)| !labels::marks_missing_number(label)) {
        return Err(Fault::WordAmongTargets(word.clone()));
    }
    let mut writer = DatasetWriter::scratch()?;
    writer.add_fingerprints(
        data.stored_fingerprints()
            .unwrap_or_default()
            .iter()
            .copied(),
    );
    let keys = data.split_keys().unwrap_or_default().iter();
    writer.add_split_values(&keys.map(|&key| key.into()).collect::<Vec<f64>>());
    for row in data.iter() {
        let has_number = row.labels.iter().all(|&label| is_number[label as usize]);
        writer.push(Row {
            labels: if has_number { row.labels } else { &[] },
            ..row
        })?;
    }
    Ok(Some(
        writer.finish(data.features().clone(), data.labels().to_vec())?,
    ))
}

/// `e_j = |Σ y| / (n_j + 2)` over the rows that have column `j`, whose `targets` are centred. The
/// `excluded` rows do not count.
pub(super) fn evidence(data: &Dataset, targets: &[f32], excluded: &HoldoutRows) -> Vec<f32> {
    let counting = || {
        let rows = data
            .iter()
            .zip(0..)
            .filter(|&(row, number)| row.weight > 0.0 && !excluded.contains(number));
        // An outlier says no more of its columns than any far target does.
        let farthest = TABLE.farthest_target as f32;
        rows.filter_map(move |(row, _)| {
            Some((
                row,
                targets[*row.labels.first()? as usize].clamp(-farthest, farthest),
            ))
        })
    };
    let (rows, total) = counting().fold((0.0, 0.0), |(rows, total), (_, target)| {
        (rows + 1.0, total + f64::from(target))
    });
    let mean = (total / f64::max(rows, 1.0)) as f32;
    let mut sums = vec![[0.0f32; 2]; data.column_rows().len()];
    for (row, target) in counting() {
        for &column in row.columns {
            let [sum, rows] = &mut sums[column as usize];
            *sum += target - mean;
            *rows += 1.0;
        }
    }
    sums.into_iter()
        .map(|[sum, rows]| sum.abs() / (rows + TABLE.evidence_prior as f32))
        .collect()
}
