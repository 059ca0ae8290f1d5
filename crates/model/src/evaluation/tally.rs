//! Counts a model's answers shard by shard, and turns the counts into [`Metrics`].

use std::collections::BTreeMap;

use irsmd_core::Result;
use irsmd_data::{Dataset, Rows, pipeline};

use super::losses::{log_loss_and_confidence, training_loss};
use super::metrics::{LabelMetrics, Metrics, share};
use super::truth::Truth;
use crate::Model;
use irsmd_core::Task;

/// The bins of confidence behind the calibration error.
const BINS: usize = 15;
/// The best labels of a row that the ranking measures look at.
const RANKS: usize = 5;

impl Model {
    /// Scores the model on `data`, in parallel.
    ///
    /// Fails if `data` was made with another recipe, or has none of the model's labels.
    pub fn evaluate(&self, data: &Dataset) -> Result<Metrics> {
        let _span = tracing::info_span!("evaluate", rows = data.rows()).entered();
        if self.is_regression() {
            return Ok(self.evaluate_regression(data)?);
        }
        let scorer = self.weights_for(data)?;
        let truth = Truth::new(self, data)?;
        let mut total = Total::new(&truth.names);
        let tally_shard = |shard: Rows<'_>, tally: &mut ShardTally| {
            let mut scores = Vec::new();
            let mut labels = Vec::new();
            let mut chosen = Vec::new();
            let mut ranked = Vec::new();
            for row in shard.iter() {
                if truth.of(row, &mut labels) {
                    scorer.score(row, &mut scores);
                    self.choose(&scores, &mut chosen);
                    self.top(&scores, RANKS, &mut ranked);
                    tally.add_row(self, &scores, &labels, &chosen, &ranked);
                }
            }
        };
        // Shards are added in order, so the sums do not depend on the threads.
        pipeline::over_shards(data, tally_shard, |tally| -> Result<()> {
            total.add(std::mem::take(tally));
            Ok(())
        })?;
        Ok(total.into_metrics(self.task))
    }
}

/// What does not go by label.
#[derive(Default)]
struct RowSums {
    rows: u64,
    loss: f64,
    exact: u64,
    /// For each rank, the rows that have a right label there.
    right_at: [u64; RANKS],
    ndcg: f64,
    log_loss: f64,
    /// For each bin of confidence, its sum less the rows that were right.
    overconfidence: [f64; BINS],
    /// Of two classes, the scores of the negative rows.
    negative_scores: Vec<f32>,
    /// Of two classes, the scores of the positive rows.
    positive_scores: Vec<f32>,
}

impl RowSums {
    fn add_ranking(&mut self, ranked: &[u32], truth: &[u32]) {
        let gain_at = |rank: usize| 1.0 / (rank as f64 + 2.0).log2();
        let mut gain = 0.0;
        for (rank, label) in ranked.iter().enumerate() {
            if truth.contains(label) {
                self.right_at[rank] += 1;
                gain += gain_at(rank);
            }
        }
        if gain > 0.0 {
            let most: f64 = (0..truth.len().min(RANKS)).map(gain_at).sum();
            self.ndcg += gain / most;
        }
    }

    fn precision_at(&self, ranks: usize) -> f64 {
        share(
            self.right_at[..ranks].iter().sum(),
            self.rows * ranks as u64,
        )
    }

    fn add(&mut self, other: Self) {
        self.rows += other.rows;
        self.loss += other.loss;
        self.exact += other.exact;
        for (sum, part) in self.right_at.iter_mut().zip(other.right_at) {
            *sum += part;
        }
        self.ndcg += other.ndcg;
        self.log_loss += other.log_loss;
        for (sum, part) in self.overconfidence.iter_mut().zip(other.overconfidence) {
            *sum += part;
        }
        self.negative_scores.extend(other.negative_scores);
        self.positive_scores.extend(other.positive_scores);
    }
}

/// The outcome of one shard. Labels are listed and not counted, since they may outnumber its rows.
#[derive(Default)]
struct ShardTally {
    sums: RowSums,
    /// Each true label.
    truths: Vec<u32>,
    /// Each predicted label, with whether it is right.
    guesses: Vec<(u32, bool)>,
    /// Each row's true and predicted label, unless it may have several.
    pairs: Vec<(u32, u32)>,
}

impl ShardTally {
    fn add_row(
        &mut self,
        model: &Model,
        scores: &[f64],
        truth: &[u32],
        chosen: &[u32],
        ranked: &[u32],
    ) {
        let task = model.task;
        let best = ranked[0];
        let best_is_right = truth.contains(&best);
        let is_exact =
            chosen.len() == truth.len() && chosen.iter().all(|label| truth.contains(label));

        self.truths.extend(truth);
        for &label in chosen {
            self.guesses.push((label, truth.contains(&label)));
        }
        if !matches!(task, Task::Multilabel { .. }) {
            self.pairs.push((truth[0], chosen[0]));
        }

        let sums = &mut self.sums;
        sums.rows += 1;
        sums.add_ranking(ranked, truth);
        sums.loss += training_loss(model, scores, truth);
        sums.exact += u64::from(is_exact);
        if task.is_binary() {
            if truth.contains(&1) {
                sums.positive_scores.push(scores[0] as f32);
            } else {
                sums.negative_scores.push(scores[0] as f32);
            }
        }

        let (log_loss, confidence) = log_loss_and_confidence(model, scores, truth, best);
        sums.log_loss += log_loss;
        let bin = ((confidence * BINS as f64) as usize).min(BINS - 1);
        sums.overconfidence[bin] += confidence - f64::from(best_is_right);
    }
}

/// The outcome of all shards so far.
struct Total {
    sums: RowSums,
    labels: Vec<LabelMetrics>,
    confusion: BTreeMap<(u32, u32), u64>,
}

impl Total {
    fn new(names: &[&str]) -> Self {
        let uncounted = |&name: &&str| LabelMetrics {
            label: name.into(),
            ..LabelMetrics::default()
        };
        Self {
            sums: RowSums::default(),
            labels: names.iter().map(uncounted).collect(),
            confusion: BTreeMap::new(),
        }
    }

    fn add(&mut self, tally: ShardTally) {
        self.sums.add(tally.sums);
        for label in tally.truths {
            self.labels[label as usize].support += 1;
        }
        for (label, is_right) in tally.guesses {
            self.labels[label as usize].predicted += 1;
            self.labels[label as usize].correct += u64::from(is_right);
        }
        for pair in tally.pairs {
            *self.confusion.entry(pair).or_default() += 1;
        }
    }

    fn into_metrics(self, task: Task) -> Metrics {
        let pooled = LabelMetrics::pooled(&self.labels);
        let headline = if task.is_binary() {
            &self.labels[1]
        } else {
            &pooled
        };
        let sums = self.sums;
        let rows = sums.rows.max(1) as f64;
        let confidence_gap: f64 = sums.overconfidence.iter().map(|gap| gap.abs()).sum();
        Metrics {
            rows: sums.rows,
            loss: sums.loss / rows,
            accuracy: share(sums.exact, sums.rows),
            precision: headline.precision(),
            recall: headline.recall(),
            f1: headline.f1(),
            micro_f1: pooled.f1(),
            macro_precision: macro_mean(&self.labels, LabelMetrics::precision),
            macro_recall: macro_mean(&self.labels, LabelMetrics::recall),
            macro_f1: macro_mean(&self.labels, LabelMetrics::f1),
            precision_at_1: sums.precision_at(1),
            precision_at_3: sums.precision_at(3),
            precision_at_5: sums.precision_at(5),
            ndcg_at_5: sums.ndcg / rows,
            auc: auc(sums.negative_scores, sums.positive_scores),
            log_loss: sums.log_loss / rows,
            calibration_error: confidence_gap / rows,
            labels: self.labels,
            regression: None,
            confusion: self.confusion,
        }
    }
}

/// The mean of a rate over the labels that occur among the true or the predicted ones.
fn macro_mean(labels: &[LabelMetrics], rate: fn(&LabelMetrics) -> f64) -> f64 {
    let mut occurring = 0;
    let mut sum = 0.0;
    for label in labels {
        if label.support + label.predicted > 0 {
            occurring += 1;
            sum += rate(label);
        }
    }
    sum / f64::from(occurring.max(1))
}

/// The chance that a positive row scores above a negative one, with a tie as half.
fn auc(mut negatives: Vec<f32>, mut positives: Vec<f32>) -> Option<f64> {
    if negatives.is_empty() || positives.is_empty() {
        return None;
    }
    rayon::join(
        || negatives.sort_unstable_by(f32::total_cmp),
        || positives.sort_unstable_by(f32::total_cmp),
    );
    let mut below = 0;
    let mut not_above = 0;
    let mut half_wins = 0.0;
    for &positive in &positives {
        while below < negatives.len() && negatives[below] < positive {
            below += 1;
        }
        while not_above < negatives.len() && negatives[not_above] <= positive {
            not_above += 1;
        }
        half_wins += (below + not_above) as f64;
    }
    let pairs = negatives.len() as f64 * positives.len() as f64;
    Some(half_wins / (2.0 * pairs))
}

#[cfg(test)]
mod tests {
    use super::auc;

    #[test]
    fn auc_counts_pairs_and_halves_ties() {
        assert_eq!(auc(vec![0.4, 0.1, 0.8], vec![0.8, 0.35]), Some(3.5 / 6.0));
        assert_eq!(auc(vec![], vec![1.0]), None);
    }
}
