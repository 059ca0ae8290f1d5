//! The one search: candidates run as the model will, and are judged on rows that they have not seen.
//!
//! A default run on small data has a brief round of it, for ℓ₂. Tuning goes on from there with
//! whole runs. The incumbent stays, unless a candidate is better beyond chance.

use std::cmp::Reverse;
use std::collections::HashMap;

use irsmd_constants::TABLE;
use irsmd_core::{Features, NO_COLUMN, Renumbered, Row, Task};
use irsmd_data::{Dataset, RowsBuf};
use irsmd_solver::lazy::MAX_LANES;
use rayon::prelude::*;

use crate::events::Reporter;
use crate::fault::Result;
use crate::finish::fit;
use crate::machine::{Hardware, Machine};
use crate::plan::{Choice, Plan, Planner, Variation};
use crate::rows::{
    Answers, HoldoutRows, ScaledData, Targets, TrainingRows, rows_with, weighed_sample,
};
use crate::settings::Settings;
use crate::terms::{TermChoice, term_choices};

/// The first share of the rows that may judge. The ones before it may be held for the estimate.
const FIRST_SHARE: u32 = 2;

pub(crate) struct Search<'a, 'o> {
    pub source: &'a TrainingRows<'a>,
    pub rows: &'a ScaledData<'a>,
    pub planner: &'a Planner<'a>,
    pub hardware: Hardware,
    pub reporter: &'a Reporter<'o>,
}

pub(crate) struct Winner {
    pub variation: Variation,
    /// None if every column is used.
    pub terms: Option<TermChoice>,
    /// None if there was no search.
    pub choice: Option<Choice>,
}

#[derive(Clone, Copy, PartialEq)]
struct Candidate {
    variation: Variation,
    /// Its place among the choices of terms, if there are any.
    terms: usize,
}

/// What a candidate made of the judging rows.
#[derive(Clone)]
struct Evaluation {
    candidate: Candidate,
    /// The loss of each row. It is smoother than the accuracy.
    losses: Vec<f64>,
    /// Zero in a brief run, which may lack labels.
    wrong_labels: f64,
}

/// The rows on which candidates are trained, and the ones that judge them.
struct ValidationSplit<'a> {
    rows: ScaledData<'a>,
    validation_rows: Vec<Row<'a>>,
    /// In regression, the target of each of their labels.
    targets: Vec<f32>,
    terms: &'a [TermChoice],
}

impl Search<'_, '_> {
    /// Tuning is judged on the `valid` rows, if there are any.
    pub(crate) fn run(&self, valid: Option<&Dataset>) -> Result<Winner> {
        let is_tuned = self.planner.given.tune;
        let mut incumbent = Candidate::DEFAULT;
        // An earlier model has chosen its kinds of terms already.
        let terms = if is_tuned && self.source.prior.is_none() {
            term_choices(self.source.data)
        } else {
            Vec::new()
        };
        let mut choice = None;
        if self.planner.strategy.has_search {
            let _stage = self.reporter.stage("tuning", tracing::info_span!("tuning"));
            let split = self.split(None, &terms);
            incumbent = self.match_l2_to_noise(incumbent, &split)?;
            let outcome = format!("{} times the default", incumbent.variation.l2);
            choice = Some(Choice::new("ℓ₂", outcome, split.reason(incumbent)));
        }
        if is_tuned {
            let _stage = self.reporter.stage("tuning", tracing::info_span!("tuning"));
            let valid = valid.filter(|valid| valid.rows() > 0);
            let rows =
                valid.map(|valid| translated(valid, self.rows.features(), &self.source.targets));
            let mut split = self.split(rows.as_ref(), &terms);
            if let Some((units, valid)) = self.source.targets.units.zip(valid) {
                split.targets = units.targets(valid);
                split
                    .validation_rows
                    .retain(|row| split.targets[row.labels[0] as usize].is_finite());
            }
            incumbent = self.tune(incumbent, &split)?;
            choice = Some(Choice::new(
                "tuning",
                incumbent.in_words(&terms),
                split.reason(incumbent),
            ));
        }
        Ok(Winner {
            variation: incumbent.variation,
            terms: terms.into_iter().nth(incumbent.terms),
            choice,
        })
    }

    fn split<'b>(
        &'b self,
        valid: Option<&'b RowsBuf>,
        terms: &'b [TermChoice],
    ) -> ValidationSplit<'b> {
        let source = self.source;
        let mut held = HoldoutRows::default();
        if valid.is_none() {
            let share = source
                .keys
                .typical_share(FIRST_SHARE, self.planner.validation_one_in());
            held = HoldoutRows::in_share(share, &source.keys);
        }
        let rows = source.holding(held, self.rows, self.planner.strategy.map);
        let all = valid.map_or_else(
            || rows.unseen().rows(source.data),
            |own| own.view().iter().collect(),
        );

        let affordable = TABLE.most_holdout_scores as usize / source.targets.detected.len();
        let stride = all.len().div_ceil(affordable.max(1)).max(1);
        let mut kept: Vec<Row<'_>> = all.into_iter().step_by(stride).collect();
        if let Some(weights) = &source.weights {
            let factors: Vec<f64> = kept
                .iter()
                .map(|&row| weights.of_classes(row, &source.targets))
                .collect();
            // Relative to the largest, since they may lie outside the range of 32 bits.
            let largest = factors.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
            for (row, factor) in kept.iter_mut().zip(factors) {
                row.weight *= (factor / largest) as f32;
            }
        }
        ValidationSplit {
            rows,
            targets: source.targets.values.clone(),
            validation_rows: weighed_sample(kept, source.targets.task),
            terms,
        }
    }

    /// The noisier the labels, the more ℓ₂ they need.
    fn match_l2_to_noise(
        &self,
        incumbent: Candidate,
        split: &ValidationSplit<'_>,
    ) -> Result<Candidate> {
        if split.validation_rows.is_empty() {
            return Ok(incumbent);
        }
        let stride = TABLE.l2_stride;
        let factors = [1.0, 1.0 / stride, stride, stride * stride];
        let candidates = factors.map(|factor| incumbent.varied(|own| own.l2 *= factor));
        let run = |&candidate: &Candidate| self.evaluate(candidate, true, split);
        let mut evaluations: Vec<Evaluation> =
            candidates.par_iter().map(run).collect::<Result<_>>()?;
        let first = evaluations.remove(0);
        Ok(winner(first, evaluations, split.least_errors()).candidate)
    }

    /// Takes one question after another, each from the winner of the one before.
    fn tune(&self, incumbent: Candidate, split: &ValidationSplit<'_>) -> Result<Candidate> {
        if split.validation_rows.is_empty() {
            return Ok(incumbent);
        }
        let challenge = |incumbent: Evaluation, candidates: Vec<Candidate>| -> Result<Evaluation> {
            let run = |candidate| self.evaluate(candidate, false, split);
            let evaluations = candidates.into_iter().map(run).collect::<Result<_>>()?;
            Ok(winner(incumbent, evaluations, split.least_errors()))
        };
        let mut best = self.evaluate(incumbent, false, split)?;

        let with_terms = |terms| Candidate { terms, ..incumbent };
        best = challenge(best, (1..split.terms.len()).map(with_terms).collect())?;

        let thorough = best.candidate.varied(|own| own.is_thorough = true);
        let with_l1 = |factor| thorough.varied(|own| own.l1 *= factor);
        let stride = TABLE.l1_stride;
        let factors = [1.0, 1.0 / stride, 1.0 / stride / stride, stride];
        best = challenge(best, factors.map(with_l1).into())?;

        let incumbent = best.candidate;
        let with_l2 = |factor| incumbent.varied(|own| own.l2 *= factor);
        let stride = TABLE.l2_stride;
        let factors = [1.0 / stride, stride, stride * stride];
        Ok(challenge(best, factors.map(with_l2).into())?.candidate)
    }

    fn evaluate(
        &self,
        candidate: Candidate,
        is_brief: bool,
        split: &ValidationSplit<'_>,
    ) -> Result<Evaluation> {
        let chosen = split.terms.get(candidate.terms);
        let with_terms = chosen.map(|terms| split.rows.only(&terms.is_used));
        let machine = Machine {
            rows: with_terms.as_ref().unwrap_or(&split.rows),
            hardware: self.hardware,
        };
        let plan = self.plan(candidate.variation, is_brief, machine.rows)?;
        let classifiers = fit(&machine, &plan, self.reporter)?;

        let trajectory = &plan.trajectory;
        let problem = &trajectory.problem;
        let answers = Answers::of(
            &classifiers,
            &trajectory.lanes,
            machine.rows.features().names.len(),
            &split.validation_rows,
            &split.targets,
        );
        let mut wrong_labels = 0.0;
        if !is_brief && trajectory.units.is_none() {
            wrong_labels = answers
                .marks(trajectory.task, &trajectory.thresholds)
                .wrong_labels;
        }
        let losses = answers.losses(trajectory.task, problem.loss);
        let loss = losses.iter().sum::<f64>() / losses.len() as f64;
        tracing::debug!(?candidate.variation, candidate.terms, loss, wrong_labels, "a candidate");
        Ok(Evaluation {
            candidate,
            losses,
            wrong_labels,
        })
    }

    /// The length that was asked for plays no part, so that a longer run extends a shorter one.
    fn plan(
        &self,
        mut variation: Variation,
        is_brief: bool,
        rows: &ScaledData<'_>,
    ) -> Result<Plan> {
        let given = Settings {
            strength: None,
            ..self.planner.given.clone()
        };
        if is_brief {
            variation.length = TABLE.search_length;
        }
        let mut plan = self
            .planner
            .with(&given)
            .plan(None, rows.mean_squared_norm(), variation)?;
        plan.steps = plan.trajectory.default_steps;
        if is_brief {
            plan.keep_all = false;
            plan.max_weights = None;
            keep_one_block(&mut plan, self.source.data);
        }
        Ok(plan)
    }
}

/// Of more labels than a block holds, takes some from all over the commoner half, which has most
/// of the rows. Each is then judged by itself.
fn keep_one_block(plan: &mut Plan, data: &Dataset) {
    let trajectory = &mut plan.trajectory;
    let lanes = &trajectory.lanes;
    if lanes.len() <= MAX_LANES {
        return;
    }
    let mut kept: Vec<usize> = (0..lanes.len()).collect();
    kept.sort_by_key(|&lane| Reverse(rows_with(lanes[lane].label, data)));
    let stride = lanes.len().div_ceil(2 * MAX_LANES);
    let kept = kept.into_iter().step_by(stride).take(MAX_LANES);
    let intercept = |lane| trajectory.first_intercepts.get(lane).copied();
    trajectory.first_intercepts = kept.clone().filter_map(intercept).collect();
    trajectory.lanes = kept.map(|lane| lanes[lane]).collect();
    trajectory.task = Task::Multilabel {
        at_least_one: false,
    };
    trajectory.weight_budget = None;
}

/// Of the `challengers` that beat the `incumbent`, the one with the least loss; or else the incumbent.
fn winner(
    incumbent: Evaluation,
    mut challengers: Vec<Evaluation>,
    least_errors: f64,
) -> Evaluation {
    challengers.retain(|challenger| challenger.beats(&incumbent, least_errors));
    let loss = |evaluation: &Evaluation| evaluation.losses.iter().sum::<f64>();
    let best = challengers
        .into_iter()
        .min_by(|left, right| loss(left).total_cmp(&loss(right)));
    best.unwrap_or(incumbent)
}

impl Evaluation {
    /// By more than so many standard errors of the rows' gains, and with no more mistakes.
    fn beats(&self, other: &Self, least_errors: f64) -> bool {
        let gains = || {
            other
                .losses
                .iter()
                .zip(&self.losses)
                .map(|(theirs, ours)| theirs - ours)
        };
        let gain: f64 = gains().sum();
        let squares: f64 = gains().map(|gain| gain * gain).sum();
        gain > least_errors * squares.sqrt() && self.wrong_labels <= other.wrong_labels
    }
}

impl Candidate {
    const DEFAULT: Self = Self {
        variation: Variation::NONE,
        terms: 0,
    };

    fn varied(mut self, change: impl FnOnce(&mut Variation)) -> Self {
        change(&mut self.variation);
        self
    }

    fn in_words(self, terms: &[TermChoice]) -> String {
        let Variation {
            l1,
            l2,
            is_thorough,
            ..
        } = self.variation;
        let run = if is_thorough {
            "a longer run that prunes less"
        } else {
            "the default length and pruning"
        };
        let mut words = format!("{l1} times the default ℓ₁; {l2} times its ℓ₂; {run}");
        if let Some(terms) = terms.get(self.terms) {
            words += &format!("; {}", terms.name);
        }
        words
    }
}

impl ValidationSplit<'_> {
    /// The independent rows that the validation rows are worth.
    fn size(&self) -> f64 {
        self.validation_rows
            .iter()
            .map(|row| f64::from(row.weight))
            .sum()
    }

    /// The standard errors by which a candidate must win: one, on the rows that a brief search needs.
    /// Fewer rows say less of the error itself, so they ask for more.
    fn least_errors(&self) -> f64 {
        let enough = TABLE.least_search_rows / TABLE.validation_one_in;
        (enough / self.size()).sqrt().max(1.0)
    }

    /// Why the `winner` was chosen.
    fn reason(&self, winner: Candidate) -> String {
        let outcome = if winner == Candidate::DEFAULT {
            "nothing did clearly better"
        } else {
            "that did better than the defaults"
        };
        format!("{outcome} on {:.0} held-out rows", self.size())
    }
}

/// The rows of `valid`, in the columns and the label numbers of a run. In an update, those include
/// the ones that only the earlier model has.
fn translated(valid: &Dataset, features: &Features, targets: &Targets) -> RowsBuf {
    let column_of = valid.features().names.positions_in(&features.names);
    let detected = &targets.names[usize::from(targets.task.is_binary())..];
    let numbers: HashMap<&String, u32> = detected
        .iter()
        .zip(targets.detected.iter().copied())
        .collect();
    let number_of = |name| numbers.get(name).copied().unwrap_or(NO_COLUMN);
    let label_of: Vec<u32> = match targets.task {
        Task::Regression => (0..valid.labels().len() as u32).collect(),
        _ => valid.labels().iter().map(number_of).collect(),
    };
    let stride = valid.rows().div_ceil(TABLE.most_validation_rows as usize);
    let mut rows = RowsBuf::default();
    let mut entries = Renumbered::default();
    for row in valid.iter().step_by(stride) {
        entries.fill_from(row, &column_of);
        let labels: Vec<u32> = row
            .labels
            .iter()
            .map(|&label| label_of[label as usize])
            .collect();
        rows.push(entries.row(&labels, row.weight));
    }
    rows
}

#[cfg(test)]
mod tests {
    use super::*;

    fn evaluation(terms: usize, losses: &[f64], wrong_labels: usize) -> Evaluation {
        Evaluation {
            candidate: Candidate {
                variation: Variation::NONE,
                terms,
            },
            losses: losses.into(),
            wrong_labels: wrong_labels as f64,
        }
    }

    #[test]
    fn only_a_gain_beyond_chance_without_more_mistakes_wins() {
        let incumbent = evaluation(0, &[1.0; 4], 2);
        let lucky = evaluation(1, &[0.0, 1.3, 1.3, 1.0], 2);
        let careless = evaluation(2, &[0.5; 4], 3);
        let steady = evaluation(3, &[0.95; 4], 2);
        let better = evaluation(4, &[0.9; 4], 1);
        let winner_of = |others: &[&Evaluation]| {
            let others = others.iter().copied().cloned().collect();
            winner(incumbent.clone(), others, 1.0).candidate.terms
        };
        assert_eq!(winner_of(&[&lucky, &careless]), 0);
        assert_eq!(winner_of(&[&lucky, &careless, &steady]), 3);
        assert_eq!(winner_of(&[&steady, &better]), 4);
    }
}
