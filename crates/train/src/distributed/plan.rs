//! The settings of a run in rounds, from what is known of all parts.

use irsmd_data::wording::Setting;
use irsmd_data::{Features, Weighting};
use irsmd_model::{Classifier, Task};
use irsmd_solver::lazy::{Problem, RowMargins};

use super::round::Round;
use super::run::Run;
use super::share::Whole;
use super::survey::Survey;
use crate::fault::{Fault, Result};
use crate::plan::defaults::{Defaults, SEED, Shape};
use crate::plan::rarity_boost;
use crate::rows::Holdout;
use crate::selection::refit_problem;
use crate::settings::Settings;
use crate::step::Combination;

/// There are few rounds, and the early ones are far off.
const AVERAGE_POWER: f64 = -12.0;

/// What is known of all parts together, before the first pass.
pub struct Totals {
    /// The rows of each part.
    pub part_rows: Vec<u64>,
    /// The sum of the rows' weights, in each part.
    pub part_weights: Vec<f64>,
    /// The columns of the whole.
    pub features: Features,
    /// The classes, in sort order.
    pub labels: Vec<String>,
    /// The rows of each class.
    pub label_rows: Vec<u64>,
}

impl Totals {
    pub(super) fn rows(&self) -> u64 {
        self.part_rows.iter().sum()
    }

    fn weight(&self) -> f64 {
        self.part_weights.iter().sum()
    }

    pub(super) fn task(&self) -> Task {
        if self.labels.len() == 2 {
            Task::TwoClasses
        } else {
            Task::Multiclass
        }
    }

    pub(super) fn whole(&self) -> Result<Whole> {
        match &self.labels[..] {
            [] => return Err(Fault::NoLabels),
            [only] => return Err(Fault::OneClass(only.clone())),
            _ if self.features.names.is_empty() => return Err(Fault::NoFeatures),
            _ if self.weight() <= 0.0 => return Err(Fault::NoWeight),
            _ => {}
        }
        let holdout = Holdout::after_the_run(self.rows() as usize, self.labels.len());
        Ok(Whole {
            columns: self.features.names.len(),
            classes: self.labels.len(),
            draws_a_weight: self.rows() as f64 / self.weight(),
            held_one_in: holdout.map(|holdout| holdout.of),
        })
    }
}

pub(super) struct RoundsPlan {
    pub survey: Survey,
    pub defaults: Defaults,
    pub problem: Problem,
    row_margins: Option<RowMargins>,
    pub steps: u64,
    rounds: u32,
    rows: f64,
    row_length: f64,
    /// Unequal parts count as so many of the largest.
    parts: f64,
    positive_weights: Vec<f32>,
    /// The user's settings, with those that the data decided filled in.
    pub listed: Vec<(String, String)>,
    seed: u64,
}

impl RoundsPlan {
    pub(super) fn new(
        totals: &Totals,
        whole: &Whole,
        survey: Survey,
        given: &Settings,
        rounds: Option<u32>,
    ) -> Result<Self> {
        let rows = totals.rows() as f64;
        let mut shape = Shape {
            rows,
            weighted_rows: rows,
            is_compact_text: totals.features.recipe.weighting == Weighting::Compact,
            is_shortlisted: false,
            columns: survey.rows.iter().filter(|&&rows| rows > 0).count(),
            entries: survey.rows.iter().copied().map(f64::from).sum(),
            given_squared_norm: survey.given_squared_norm,
            squared_norm: survey.curvatures.iter().copied().map(f64::from).sum(),
        };
        if shape.squared_norm == 0.0 {
            return Err(Fault::NoFeatures);
        }
        let task = totals.task();
        let mut defaults = Defaults::of(task, given, &shape, whole.detected().len());
        let heaviest_part = totals.part_weights.iter().copied().fold(0.0, f64::max);
        let parts = totals.weight() / heaviest_part;
        defaults.adapt_to_few_rounds(parts);
        shape.columns = whole.columns;

        let part_count = totals.part_rows.len();
        let rounds = rounds.unwrap_or_else(|| default_rounds(part_count));
        let steps = match given.length(rows as usize)? {
            Some(steps) => steps,
            None => defaults.steps(rows) as u64,
        };
        let steps = steps.max(rounds.into());
        let mut problem = defaults.problem(&shape, steps as f64, given)?;
        problem.schedule.r = AVERAGE_POWER;

        let mut positive_weights = vec![1.0; whole.detected().len()];
        if !task.is_binary() {
            for (weight, &own) in positive_weights.iter_mut().zip(&totals.label_rows) {
                *weight = rarity_boost(own) as f32;
            }
        }
        let seed = given.seed.unwrap_or(SEED);
        let decided = Settings {
            loss: Some(problem.loss),
            seed: Some(seed),
            mu: Some(problem.mu),
            mirror_map: Some(given.mirror_map_or_default()),
            ..Settings::default()
        };
        let mut listed = decided.listed();
        listed.push(("parts".into(), part_count.to_string()));
        listed.push((Setting::Rounds.key().into(), rounds.to_string()));
        Ok(Self {
            row_margins: defaults.row_margins(&shape),
            survey,
            defaults,
            problem,
            steps,
            rounds,
            rows,
            row_length: shape.entries / rows,
            parts,
            positive_weights,
            listed,
            seed,
        })
    }

    pub(super) fn main_run(&self) -> Run {
        let combination = self.combination(&self.problem);
        let standings = vec![combination.start(self.row_length); self.positive_weights.len()];
        let first = self.first_round(self.problem.clone(), self.steps, self.rounds);
        Run::new(combination, first, standings, self.rounds, self.steps)
    }

    /// Goes on from the `classifiers`, in their columns alone. They have a `kept_share` of the main
    /// run's weights, and the refit has its `length` times that run's.
    pub(super) fn refit(
        &self,
        classifiers: &[Classifier],
        kept_share: f64,
        length: f64,
        coupling: f64,
    ) -> Run {
        let problem = refit_problem(&self.problem, self.steps, kept_share);
        let combination = self.combination(&problem);
        let mut standings = Vec::new();
        for classifier in classifiers {
            let mut standing = combination.start(self.row_length);
            standing.iterate = dense(classifier, problem.columns);
            standing.coupling = coupling;
            standings.push(standing);
        }
        let rounds = (f64::from(self.rounds) * length).ceil() as u32;
        let steps = ((self.steps as f64 * length) as u64).max(rounds.into());
        let support = classifiers.iter().map(|own| own.columns.clone()).collect();
        let first = Round {
            support: Some(support),
            // A part then sees only some of a row's columns, and so not its length.
            row_margins: None,
            seed: self.seed.wrapping_add(steps),
            ..self.first_round(problem, steps, rounds)
        };
        Run::new(combination, first, standings, rounds, steps)
    }

    fn combination(&self, problem: &Problem) -> Combination {
        Combination::new(problem, 1, self.survey.curvatures.clone(), self.parts)
    }

    fn first_round(&self, problem: Problem, steps: u64, rounds: u32) -> Round {
        Round {
            problem,
            row_margins: self.row_margins,
            positive_weights: self.positive_weights.clone(),
            scales: self.survey.scales.clone(),
            support: None,
            epochs: steps as f64 / self.rows / f64::from(rounds),
            seed: self.seed,
            number: 0,
            gamma: 0.0,
            iterate: Vec::new(),
        }
    }
}

/// More parts need more rounds to agree.
fn default_rounds(parts: usize) -> u32 {
    1 + (1.5 * (parts as f64).sqrt()).ceil() as u32
}

/// A weight for each of the `columns`, and then the intercept.
pub(super) fn dense(classifier: &Classifier, columns: usize) -> Vec<f32> {
    let mut weights = vec![0.0; columns];
    for (column, weight) in classifier.entries() {
        weights[column as usize] = weight;
    }
    weights.push(classifier.intercept);
    weights
}
