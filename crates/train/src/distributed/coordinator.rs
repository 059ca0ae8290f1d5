//! The driver's side: a survey, the main run, refits if the size is limited, and calibration.

use irsmd_data::wording::{Setting, Wording};
use irsmd_data::{Names, SeenIndices};
use irsmd_model::{Calibration, Classifier, Description, Model, prune};
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::held::Scoring;
use super::orders::{Orders, Pass};
use super::plan::{RoundsPlan, Totals, dense};
use super::run::Run;
use super::share::Whole;
use super::survey::Survey;
use crate::error::Error;
use crate::fault::{Fault, Result};
use crate::selection::cuts;
use crate::settings::Settings;

/// Gives orders to the parts, until it has a model.
pub struct Coordinator {
    totals: Totals,
    whole: Whole,
    settings: Settings,
    rounds: Option<u32>,
    wording: Wording,
    /// For the coordinator's own work. The global pool would outlive the run, and a process that
    /// forks later would inherit its threads dead.
    pool: ThreadPool,
}

/// Why a run in rounds ended without a model.
#[derive(Debug)]
pub enum Failure<E> {
    /// The data or the settings allow none.
    Training(Error),
    /// The caller could not have a pass carried out.
    Pass(E),
}

type Passes<'a, E> = dyn FnMut(&Orders) -> Result<Vec<f32>, E> + 'a;

impl Coordinator {
    /// Uses the loss, epochs, seed, mirror map and `max_weights` of `settings`. More parts take more
    /// `rounds` by default.
    pub fn new(
        totals: Totals,
        settings: Settings,
        rounds: Option<u32>,
        wording: Wording,
    ) -> Result<Self, Error> {
        let check = || {
            settings.check()?;
            settings.length(totals.rows() as usize)?;
            if rounds == Some(0) {
                return Err(Fault::Zero(Setting::Rounds));
            }
            totals.whole()
        };
        let pool = ThreadPoolBuilder::new().num_threads(1).build();
        Ok(Self {
            pool: pool.map_err(|fault| Error::Data(format!("no thread could start: {fault}")))?,
            whole: check().map_err(|fault| fault.worded(wording))?,
            totals,
            settings,
            rounds,
            wording,
        })
    }

    /// Trains. `passes` has every part carry out the orders, and gives the sum of their answers.
    pub fn train<E>(&self, passes: &mut Passes<'_, E>) -> Result<Model, Failure<E>> {
        let sums = self.pass(Pass::Survey, passes)?;
        let map = self.settings.mirror_map_or_default();
        let survey = Survey::new(&sums, &self.totals.features, self.totals.rows(), map);
        drop(sums);
        let plan = RoundsPlan::new(
            &self.totals,
            &self.whole,
            survey,
            &self.settings,
            self.rounds,
        )
        .map_err(|fault| Failure::Training(fault.worded(self.wording)))?;

        let mut run = plan.main_run();
        let mut classifiers = self.finish(&mut run, &plan, plan.defaults.tail, passes)?;
        let coupling = run.coupling();
        drop(run);
        if let Some(size) = self.settings.max_weights {
            classifiers = self.shrink(classifiers, size, &plan, coupling, passes)?;
        } else if let Some(budget) = plan.defaults.weight_budget {
            prune::keep_largest(&mut classifiers, &plan.survey.norms, budget);
        }

        for classifier in &mut classifiers {
            for (weight, &column) in classifier.weights.iter_mut().zip(&classifier.columns) {
                *weight *= plan.survey.scales[column as usize];
            }
        }
        let calibration = self.calibrate(&classifiers, &plan, passes)?;
        Ok(self.model(classifiers, calibration, plan))
    }

    fn pass<E>(&self, pass: Pass, passes: &mut Passes<'_, E>) -> Result<Vec<f32>, Failure<E>> {
        let orders = Orders {
            whole: self.whole,
            pass,
        };
        let sums = passes(&orders).map_err(Failure::Pass)?;
        if sums.len() != orders.answer_length() || !sums.iter().all(|sum| sum.is_finite()) {
            return Err(Failure::Training(Error::NotFinite {
                step: 0,
                checkpoint: None,
            }));
        }
        Ok(sums)
    }

    /// Takes all rounds of `run`, and gives its averages without their `tail`.
    fn finish<E>(
        &self,
        run: &mut Run,
        plan: &RoundsPlan,
        tail: f64,
        passes: &mut Passes<'_, E>,
    ) -> Result<Vec<Classifier>, Failure<E>> {
        while !run.is_over() {
            let sums = self.pass(Pass::Round(run.next_round().into()), passes)?;
            self.pool.install(|| run.absorb(sums));
        }
        let pruned = |average| prune::drop_tail(&average, &plan.survey.norms, tail);
        Ok(run.averages().map(pruned).collect())
    }

    /// Cuts and refits as one machine does, down to `size` weights.
    fn shrink<E>(
        &self,
        mut classifiers: Vec<Classifier>,
        size: usize,
        plan: &RoundsPlan,
        coupling: f64,
        passes: &mut Passes<'_, E>,
    ) -> Result<Vec<Classifier>, Failure<E>> {
        for cut in cuts(&classifiers, size) {
            prune::keep_largest(&mut classifiers, &plan.survey.norms, cut.kept);
            let mut refit = plan.refit(&classifiers, cut.kept_share, cut.length, coupling);
            classifiers = self.finish(&mut refit, plan, 0.0, passes)?;
        }
        Ok(classifiers)
    }

    fn calibrate<E>(
        &self,
        classifiers: &[Classifier],
        plan: &RoundsPlan,
        passes: &mut Passes<'_, E>,
    ) -> Result<Calibration, Failure<E>> {
        let loss = plan.problem.loss;
        if self.whole.held_one_in.is_none() {
            return Ok(Calibration::usual(loss));
        }
        let mut weights = Vec::new();
        for classifier in classifiers {
            weights.extend(dense(classifier, self.whole.columns));
        }
        let scoring = Scoring::new(&self.whole, &self.totals.part_rows, weights);
        let sums = self.pass(Pass::Scoring(scoring.clone()), passes)?;
        Ok(scoring.calibration(&sums, &self.whole, self.totals.task(), loss))
    }

    fn model(
        &self,
        classifiers: Vec<Classifier>,
        calibration: Calibration,
        plan: RoundsPlan,
    ) -> Model {
        let description = Description {
            task: self.totals.task(),
            labels: self.totals.labels.clone(),
            loss: plan.problem.loss,
            mu: plan.problem.mu,
            calibration,
            step: plan.steps,
            settings: plan.listed,
        };
        let features = &self.totals.features;
        let occurring: Vec<u32> = (0..self.whole.columns as u32)
            .filter(|&column| plan.survey.rows[column as usize] > 0)
            .collect();
        let seen: Names = features.names.select(&occurring);
        let model = Model::new(description, features, SeenIndices::of(&seen), classifiers);
        self.pool.install(|| model.compacted(true))
    }
}
