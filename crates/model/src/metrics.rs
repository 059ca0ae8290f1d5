//! Scores a model against labelled rows.

use std::collections::BTreeMap;

use irsmd_data::{Dataset, Result, pipeline};

use crate::calibration::log_loss;
use crate::{Model, Scorer, Task, Truth};

const BINS: usize = 15;

/// How well a model does on a data set. Rates are fractions; every row counts once, whatever its
/// weight.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Metrics {
    /// The rows that were scored. Rows without a label are left out, unless that is an answer the
    /// model can give.
    pub rows: u64,
    /// `f`: the mean over the rows of the loss, summed over the classifiers.
    pub loss: f64,
    /// The share of rows whose labels are all exactly right.
    pub accuracy: f64,
    /// Of the positive class if there are two; else over all labels together.
    pub precision: f64,
    /// As for the precision.
    pub recall: f64,
    /// As for the precision.
    pub f1: f64,
    /// F1 over all labels together.
    pub micro_f1: f64,
    /// The mean F1 of the labels that occur among the true or the predicted ones.
    pub macro_f1: f64,
    /// The share of rows whose best-scored label is right.
    pub precision_at_1: f64,
    /// The area under the ROC curve, if there are two classes and both occur.
    pub auc: Option<f64>,
    /// The mean over the rows of `−ln` of the probability given to the truth; summed over the
    /// labels of a multilabel model.
    pub log_loss: f64,
    /// The mean gap between the probability of a row's best label and how often it is right, over
    /// 15 bins.
    pub calibration_error: f64,
    /// The model's labels, then those that only the data has.
    pub labels: Vec<LabelMetrics>,
    /// The rows for each true and predicted place in `labels`. Empty for a multilabel model.
    pub confusion: BTreeMap<(u32, u32), u64>,
}

/// The counts of one label.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct LabelMetrics {
    /// Its name.
    pub label: String,
    /// The rows that have it.
    pub support: u64,
    /// The rows that were given it.
    pub predicted: u64,
    /// The rows that were rightly given it.
    pub correct: u64,
}

impl LabelMetrics {
    /// `correct / predicted`, or 0.
    pub fn precision(&self) -> f64 {
        share(self.correct, self.predicted)
    }

    /// `correct / support`, or 0.
    pub fn recall(&self) -> f64 {
        share(self.correct, self.support)
    }

    /// The harmonic mean of precision and recall, or 0.
    pub fn f1(&self) -> f64 {
        share(2 * self.correct, self.support + self.predicted)
    }
}

fn share(part: u64, whole: u64) -> f64 {
    part as f64 / whole.max(1) as f64
}

/// The outcome of some rows. Shards are added in order, so the sums do not depend on the threads.
#[derive(Default)]
struct Tally {
    rows: u64,
    loss: f64,
    exact: u64,
    best_right: u64,
    log_loss: f64,
    /// For each bin of confidence, its sum less the rows that were right.
    overconfidence: [f64; BINS],
    /// Each true label, and each predicted one with whether it is right.
    truths: Vec<u32>,
    guesses: Vec<(u32, bool)>,
    pairs: Vec<(u32, u32)>,
    /// Of two classes, the scores of the negative and of the positive rows.
    scores: [Vec<f32>; 2],
}

impl Tally {
    fn add_row(&mut self, model: &Model, scores: &mut [f64], truth: &[u32], chosen: &[u32]) {
        let (task, loss) = (model.description.task, model.description.loss);
        let first_label = u32::from(task.is_binary());
        let margin = |(&score, label): (&f64, u32)| {
            if truth.contains(&label) {
                score
            } else {
                -score
            }
        };
        self.rows += 1;
        self.loss += scores
            .iter()
            .zip(first_label..)
            .map(|scored| loss.value(margin(scored)))
            .sum::<f64>();
        self.exact += u64::from(
            chosen.len() == truth.len() && chosen.iter().all(|label| truth.contains(label)),
        );
        let best = model.best(scores);
        self.best_right += u64::from(truth.contains(&best));
        self.truths.extend(truth);
        self.guesses
            .extend(chosen.iter().map(|label| (*label, truth.contains(label))));
        if !matches!(task, Task::Multilabel { .. }) {
            self.pairs.push((truth[0], chosen[0]));
        }
        if task.is_binary() {
            self.scores[usize::from(truth.contains(&1))].push(scores[0] as f32);
        }

        model.calibrate(scores);
        let of_truth = |(&probability, label): (&f64, u32)| {
            if truth.contains(&label) {
                probability
            } else {
                1.0 - probability
            }
        };
        self.log_loss += match task {
            Task::Multiclass => log_loss(scores.get(truth[0] as usize).copied().unwrap_or(0.0)),
            _ => scores
                .iter()
                .zip(first_label..)
                .map(of_truth)
                .map(log_loss)
                .sum(),
        };
        let confidence = if task.is_binary() {
            scores[0].max(1.0 - scores[0])
        } else {
            scores[best as usize]
        };
        self.overconfidence[((confidence * BINS as f64) as usize).min(BINS - 1)] +=
            confidence - f64::from(truth.contains(&best));
    }
}

impl Model {
    /// Scores the model on `data`, in parallel.
    ///
    /// Fails if `data` was made with another recipe, or has none of the model's labels.
    pub fn evaluate(&self, data: &Dataset) -> Result<Metrics> {
        let (scorer, truth) = (
            Scorer::for_data(self, data)?,
            Truth::new(&self.description, data)?,
        );
        let counts_of = |&name: &&str| LabelMetrics {
            label: name.into(),
            ..LabelMetrics::default()
        };
        let mut metrics = Metrics {
            labels: truth.names.iter().map(counts_of).collect(),
            ..Metrics::default()
        };
        let mut total = Tally::default();
        pipeline::over_shards(
            data,
            |shard, tally: &mut Tally| {
                let (mut scores, mut labels, mut chosen) = (Vec::new(), Vec::new(), Vec::new());
                for row in shard.iter() {
                    if truth.of(row, &mut labels) {
                        scorer.score(row, &mut scores);
                        self.choose(&scores, &mut chosen);
                        tally.add_row(self, &mut scores, &labels, &chosen);
                    }
                }
            },
            |tally| -> Result<()> {
                let Tally {
                    rows,
                    loss,
                    exact,
                    best_right,
                    log_loss,
                    overconfidence,
                    truths,
                    guesses,
                    pairs,
                    scores,
                } = std::mem::take(tally);
                total.rows += rows;
                total.loss += loss;
                total.log_loss += log_loss;
                total
                    .overconfidence
                    .iter_mut()
                    .zip(overconfidence)
                    .for_each(|(all, some)| *all += some);
                total.exact += exact;
                total.best_right += best_right;
                total
                    .scores
                    .iter_mut()
                    .zip(scores)
                    .for_each(|(all, some)| all.extend(some));
                truths
                    .into_iter()
                    .for_each(|label| metrics.labels[label as usize].support += 1);
                pairs
                    .into_iter()
                    .for_each(|pair| *metrics.confusion.entry(pair).or_default() += 1);
                for (label, is_right) in guesses {
                    metrics.labels[label as usize].predicted += 1;
                    metrics.labels[label as usize].correct += u64::from(is_right);
                }
                Ok(())
            },
        )?;

        let sum = |count: fn(&LabelMetrics) -> u64| metrics.labels.iter().map(count).sum();
        let pooled = LabelMetrics {
            label: String::new(),
            support: sum(|label| label.support),
            predicted: sum(|label| label.predicted),
            correct: sum(|label| label.correct),
        };
        let headline = if self.description.task.is_binary() {
            &metrics.labels[1]
        } else {
            &pooled
        };
        let occurring = || {
            metrics
                .labels
                .iter()
                .filter(|label| label.support + label.predicted > 0)
        };
        Ok(Metrics {
            rows: total.rows,
            loss: total.loss / total.rows.max(1) as f64,
            accuracy: share(total.exact, total.rows),
            precision: headline.precision(),
            recall: headline.recall(),
            f1: headline.f1(),
            micro_f1: pooled.f1(),
            macro_f1: occurring().map(LabelMetrics::f1).sum::<f64>()
                / occurring().count().max(1) as f64,
            precision_at_1: share(total.best_right, total.rows),
            log_loss: total.log_loss / total.rows.max(1) as f64,
            calibration_error: total
                .overconfidence
                .iter()
                .map(|gap| gap.abs())
                .sum::<f64>()
                / total.rows.max(1) as f64,
            auc: auc(total.scores),
            ..metrics
        })
    }
}

/// The chance that a positive row scores above a negative one, with a tie as half.
fn auc([mut negatives, mut positives]: [Vec<f32>; 2]) -> Option<f64> {
    rayon::join(
        || negatives.sort_unstable_by(f32::total_cmp),
        || positives.sort_unstable_by(f32::total_cmp),
    );
    let (mut below, mut not_above, mut half_wins) = (0, 0, 0.0);
    for positive in &positives {
        below += negatives[below..]
            .iter()
            .take_while(|&negative| negative < positive)
            .count();
        not_above += negatives[not_above..]
            .iter()
            .take_while(|&negative| negative <= positive)
            .count();
        half_wins += (below + not_above) as f64;
    }
    let pairs = negatives.len() as f64 * positives.len() as f64;
    (pairs > 0.0).then(|| half_wins / (2.0 * pairs))
}

#[cfg(test)]
mod tests {
    use super::auc;

    #[test]
    fn auc_counts_pairs_and_halves_ties() {
        assert_eq!(auc([vec![0.4, 0.1, 0.8], vec![0.8, 0.35]]), Some(3.5 / 6.0));
        assert_eq!(auc([vec![], vec![1.0]]), None);
    }
}
