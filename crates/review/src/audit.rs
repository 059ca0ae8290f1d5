//! Ranks the rows by how doubtful their labels are, from the answers of models that had not seen them.

use std::collections::BTreeMap;

use foldhash::HashMap;
use irsmd_constants::TABLE;
use irsmd_core::{Answer, Row, Selection, Task, WeightTable, labels};
use irsmd_data::Dataset;
use irsmd_model::Model;
use irsmd_train::Trainer;
use rayon::prelude::*;

use crate::near_copies::{NearCopies, Sketch};

const TERMS: usize = 5;

/// Why a row is listed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    /// It is not: its label is plausible.
    None,
    /// Its label is unlikely.
    Unlikely,
    /// This other row, counted from 0, has the same features and another label.
    Conflict(usize),
}

/// A row with a label, and what the other rows say of it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Suspect {
    /// From 0.
    pub row: usize,
    /// As it is labelled.
    pub labels: Vec<String>,
    /// As the other rows would label it.
    pub suggested: Vec<String>,
    /// From 0 to 1. Among classes, the probability that the label is another.
    pub doubt: f64,
    /// Whether it is worth a look.
    pub reason: Reason,
    /// The terms that speak most for the suggestion, if that differs.
    pub terms: Vec<String>,
    /// 0 or 1 for labels; for numbers, the squared error.
    error: f64,
}

/// What an audit has found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Audit {
    /// Every row that has a label, the most doubtful first.
    pub rows: Vec<Suspect>,
    /// The rows that have a near copy, exact ones aside.
    pub near_copies: usize,
    /// The accuracy on all rows, and on those without a near copy; for numbers, the RMSE.
    pub scores: [Option<f64>; 2],
    /// Whether the labels are numbers.
    pub is_regression: bool,
    /// Pairs of labels that are hardly told apart, with the share of their rows that are swapped.
    pub confused: Vec<([String; 2], f64)>,
}

/// The `trainer` is one for `data`.
pub fn audit(data: &Dataset, trainer: Trainer<'_>) -> irsmd_train::Result<Audit> {
    let index = data.index();
    let mut rows = Vec::new();
    let mut task = Task::Multiclass;
    trainer.for_each_fold(TABLE.validation_one_in as u32, &mut |model, held| {
        task = model.task;
        let weights = WeightTable::for_model(model);
        rows.par_extend(
            held.par_iter()
                .filter_map(|&number| judged(model, &weights, data, number, index.row(number))),
        );
    })?;
    rows.sort_by_key(|own| own.row);
    let is_regression = task == Task::Regression;
    if is_regression {
        let mean = rows.iter().map(|own| own.error).sum::<f64>() / rows.len() as f64;
        for own in &mut rows {
            own.doubt = own.error
                / (own.error + TABLE.suspect_errors.powi(2) * mean).max(f64::MIN_POSITIVE);
            own.reason = if own.doubt > 0.5 {
                Reason::Unlikely
            } else {
                Reason::None
            };
        }
    }
    let has_near_copy = find_copies(data, &mut rows, is_regression);
    let score = |errors: Vec<f64>| {
        let mean = errors.iter().sum::<f64>() / errors.len() as f64;
        (!errors.is_empty()).then(|| {
            if is_regression {
                mean.sqrt()
            } else {
                1.0 - mean
            }
        })
    };
    let alone = rows
        .iter()
        .zip(&has_near_copy)
        .filter(|(_, has_one)| !**has_one);
    let scores = [
        score(rows.iter().map(|own| own.error).collect()),
        score(alone.map(|(own, _)| own.error).collect()),
    ];
    let confused = if is_regression {
        Vec::new()
    } else {
        confused_pairs(&rows)
    };
    rows.sort_by(|left, right| right.doubt.total_cmp(&left.doubt));
    Ok(Audit {
        rows,
        near_copies: has_near_copy.iter().filter(|&&has_one| has_one).count(),
        scores,
        is_regression,
        confused,
    })
}

/// None if the row has no label to judge.
fn judged(
    model: &Model,
    weights: &WeightTable,
    data: &Dataset,
    number: usize,
    row: Row<'_>,
) -> Option<Suspect> {
    let own: Vec<String> = row
        .labels
        .iter()
        .map(|&label| data.labels()[label as usize].clone())
        .collect();
    let mut answer = Answer::default();
    weights.score(row, &mut answer.scores);
    let terms = |label| {
        model
            .explain(row, label, TERMS)
            .into_iter()
            .map(|(term, _)| term.into())
            .collect()
    };
    let mut suspect = Suspect {
        row: number,
        labels: own,
        suggested: Vec::new(),
        doubt: 0.0,
        reason: Reason::None,
        terms: Vec::new(),
        error: 0.0,
    };
    if model.is_regression() {
        suspect.error = (answer.scores[0] - labels::number(suspect.labels.first()?)?).powi(2);
        (suspect.suggested, suspect.terms) =
            (vec![(answer.scores[0] as f32).to_string()], terms(0));
        return Some(suspect);
    }
    model.answer(&Selection::default(), &mut answer);
    let name = |label: u32| &model.labels()[label as usize];
    let has = |label: u32| suspect.labels.contains(name(label));
    let probability = |label: u32| answer.probabilities[label as usize];
    let all = 0..model.labels().len() as u32;
    let is_unlikely;
    if let Task::Multilabel { .. } = model.task {
        suspect.doubt = all
            .map(|label| (f64::from(has(label)) - probability(label)).abs())
            .fold(0.0, f64::max);
        is_unlikely = suspect.doubt > TABLE.suspect_multilabel_doubt;
    } else {
        let of_own = probability(all.clone().find(|&label| has(label))?);
        suspect.doubt = 1.0 - of_own;
        is_unlikely = of_own < TABLE.suspect_odds * all.map(probability).fold(0.0, f64::max);
    }
    let added = answer.labels.iter().copied().find(|&label| !has(label));
    let differs = added.is_some() || answer.labels.len() != suspect.labels.len();
    suspect.terms = added.map(terms).unwrap_or_default();
    suspect.error = f64::from(differs);
    suspect.reason = if differs && is_unlikely {
        Reason::Unlikely
    } else {
        Reason::None
    };
    suspect.suggested = answer
        .labels
        .iter()
        .map(|&label| name(label).clone())
        .collect();
    Some(suspect)
}

/// Marks equal rows whose labels differ. Returns for each row whether it has a near copy.
fn find_copies(data: &Dataset, rows: &mut [Suspect], is_regression: bool) -> Vec<bool> {
    let index = data.index();
    let fingerprints = data.row_fingerprints();
    let mut equals = HashMap::<_, Vec<usize>>::default();
    let mut near_copies = NearCopies::default();
    let mut has_near_copy = vec![false; rows.len()];
    for (place, own) in rows.iter().enumerate() {
        let row = index.row(own.row);
        // A fingerprint alone agrees by chance among many rows.
        let columns = row
            .columns
            .iter()
            .map(|&column| u64::from(column))
            .sum::<u64>();
        let same = equals
            .entry((
                fingerprints.as_ref().map(|all| all[own.row]),
                columns,
                row.columns.len(),
            ))
            .or_default();
        same.push(place);
        if same.len() == 1
            && !row.columns.is_empty()
            && let Some(original) =
                near_copies.original_of(place, &Sketch::of(row, data.features()))
        {
            (has_near_copy[place], has_near_copy[original]) = (true, true);
        }
    }
    // Raters seldom give the very same number, so that is no conflict.
    for same in equals
        .values()
        .filter(|_| !is_regression && fingerprints.is_some())
    {
        let Some(&dissenter) = same
            .iter()
            .find(|&&other| rows[other].labels != rows[same[0]].labels)
        else {
            continue;
        };
        for &place in same {
            let other = if rows[place].labels == rows[same[0]].labels {
                dissenter
            } else {
                same[0]
            };
            rows[place].reason = Reason::Conflict(rows[other].row);
        }
    }
    has_near_copy
}

fn confused_pairs(rows: &[Suspect]) -> Vec<([String; 2], f64)> {
    let mut counts = BTreeMap::<[&String; 2], f64>::new();
    for own in rows {
        if let ([label], [suggested]) = (&own.labels[..], &own.suggested[..]) {
            *counts.entry([label, suggested]).or_default() += 1.0;
        }
    }
    let count = |pair: [&String; 2]| counts.get(&pair).copied().unwrap_or(0.0);
    let mut pairs = Vec::new();
    for &[one, other] in counts.keys().filter(|[one, other]| one < other) {
        let swapped = count([one, other]) + count([other, one]);
        let share = swapped / (swapped + count([one, one]) + count([other, other]));
        if share >= TABLE.confused_share
            && swapped >= TABLE.least_holdout_rows
            && count([other, one]) > 0.0
        {
            pairs.push(([one.clone(), other.clone()], share));
        }
    }
    pairs.sort_by(|left, right| right.1.total_cmp(&left.1));
    pairs
}
