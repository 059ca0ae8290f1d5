//! From the totals to the model: count, plan, drive and finish.

use std::sync::mpsc;

use irsmd_constants::TABLE;
use irsmd_core::SeenIndices;
use irsmd_core::wording::{Setting, Wording};
use irsmd_model::Model;
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::cluster::Cluster;
use super::counts::{Counting, Counts};
use super::orders::{MAX_NUMBERS, OrderChannel, Orders, Pass};
use super::part::Whole;
use super::totals::Totals;
use crate::driver::run_to_end;
use crate::error::Error;
use crate::events::Reporter;
use crate::fault::{Fault, Result};
use crate::finish::finish;
use crate::plan::{Planner, Survey, Variation};
use crate::rows::{ColumnCounts, Evidence, MapInputs, ScaledColumns, column_scales};
use crate::settings::{MirrorMap, Settings};
use crate::step::RunSpec;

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
pub enum RoundsFailure<E> {
    /// The data or the settings allow none.
    Training(Error),
    /// The caller could not have a pass carried out.
    Pass(E),
}

type Passes<'a, E> = dyn FnMut(&Orders) -> Result<Vec<f32>, E> + 'a;

impl Coordinator {
    /// Uses the loss, epochs, strength, seed, mirror map and `max_weights` of `settings`. More parts
    /// take more `rounds` by default.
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

    /// Trains. `passes` has every part carry out the orders, and gives the sum of their answers. It
    /// is called on this thread.
    pub fn train<E>(&self, passes: &mut Passes<'_, E>) -> Result<Model, RoundsFailure<E>> {
        let mut outcome = Err(Fault::stopped(0));
        let served = self.pool.in_place_scope(|scope| {
            let (orders, given_orders) = mpsc::channel();
            let (answered, sums) = mpsc::channel();
            scope.spawn(|_| outcome = self.direct(&OrderChannel { orders, sums }));
            for orders in given_orders {
                // The run waits for this, so it cannot fail.
                let _ = answered.send(passes(&orders)?);
            }
            Ok(())
        });
        served.map_err(RoundsFailure::Pass)?;
        outcome.map_err(|fault| RoundsFailure::Training(fault.worded(self.wording)))
    }

    fn direct(&self, channel: &OrderChannel) -> Result<Model> {
        let mut survey = self.totals.survey(self.rounds);
        let strategy = Planner::new(&survey, &self.settings, self.wording).strategy;
        let mut whole = self.whole;
        whole.holdout_one_in = strategy.holding.map(|holding| holding.one_in);

        let (counting, sums) = self.count(whole, 0, channel)?;
        let counts = counting.read(&sums, &whole);
        let total = |numbers: &[f32]| numbers.iter().copied().map(f64::from).sum::<f64>();
        survey.entries = total(counts.rows);
        survey.given_squared_norm = total(counts.squares) / survey.rows;
        let evidence = match strategy.map {
            MirrorMap::Diagonal => Some(self.evidence(whole, &counts, channel)?),
            MirrorMap::Euclidean => None,
        };
        let columns = self.scaled_columns(&survey, &counts, evidence);
        let curvature = |(squares, scale)| squares * scale / survey.rows as f32 * scale;
        let curvatures: Vec<f32> = counts
            .weighted_squares
            .iter()
            .zip(&columns.scales)
            .map(curvature)
            .collect();
        let squared_norm = total(&curvatures);
        if squared_norm == 0.0 {
            return Err(Fault::NoFeatures);
        }
        let held = total(counts.holdout_rows);
        let is_fair = |&one_in: &u32| {
            held > 0.0 && held < TABLE.oversize_holdout * survey.rows / f64::from(one_in)
        };
        whole.holdout_one_in = whole.holdout_one_in.filter(is_fair);
        let holdout_rows = counts
            .holdout_rows
            .iter()
            .map(|&rows| rows as usize)
            .collect();
        let occurs = |&column: &u32| counts.rows[column as usize] > 0.0;
        let occurring: Vec<u32> = (0..whole.columns as u32).filter(occurs).collect();
        drop(sums);

        let planner = Planner::new(&survey, &self.settings, self.wording);
        let plan = planner.plan(whole.holdout_share(), squared_norm, Variation::NONE)?;
        let cluster = Cluster {
            whole,
            survey: &survey,
            columns,
            curvatures,
            holdout_rows,
            channel,
        };
        let reporter = Reporter::new(self.wording);
        let average = run_to_end(&cluster, RunSpec::of(&plan), &reporter)?;
        let (classifiers, assessment) =
            finish(&cluster, &plan, average, plan.steps, None, &reporter)?;

        let features = &self.totals.features;
        let mut model = plan.model(classifiers, plan.steps, assessment.calibration, features);
        let rounds = plan
            .trajectory
            .rounds
            .map_or(1, |rounds| plan.steps / rounds.steps());
        model
            .training
            .settings
            .push((Setting::Rounds.key().into(), rounds.to_string()));
        model.training.seen = SeenIndices::of(&features.names.select(&occurring));
        Ok(Model::from(model.without_unused_indices()).compacted(true))
    }

    /// One pass, with as many classes from the `first` on as an answer holds.
    fn count(
        &self,
        whole: Whole,
        first: usize,
        channel: &OrderChannel,
    ) -> Result<(Counting, Vec<f32>)> {
        let batch = (MAX_NUMBERS / whole.columns).max(1);
        let counting = Counting {
            classes: first..whole.classes.min(first + batch),
        };
        let sums = channel.pass(whole, Pass::Counting(counting.clone()))?;
        Ok((counting, sums))
    }

    /// Further passes count the classes that the `first` lacks.
    fn evidence(
        &self,
        whole: Whole,
        first: &Counts<'_>,
        channel: &OrderChannel,
    ) -> Result<Vec<f32>> {
        let mut evidence = Evidence::new(whole.columns, first.evidence_entries);
        let mut add = |counts: &Counts<'_>| {
            for class in counts.class_rows.chunks(whole.columns) {
                evidence.add_class(class);
            }
            counts.class_rows.len() / whole.columns
        };
        let mut classes = add(first);
        while classes < whole.classes {
            let (counting, sums) = self.count(whole, classes, channel)?;
            classes += add(&counting.read(&sums, &whole));
        }
        Ok(evidence.finish())
    }

    /// Without `evidence`, the map is Euclidean.
    fn scaled_columns(
        &self,
        survey: &Survey,
        counts: &Counts<'_>,
        evidence: Option<Vec<f32>>,
    ) -> ScaledColumns {
        let rows: Vec<u32> = counts.rows.iter().map(|&rows| rows as u32).collect();
        let norms: Vec<f32> = counts
            .squares
            .iter()
            .map(|squares| squares.sqrt())
            .collect();
        let columns = ColumnCounts {
            features: &self.totals.features,
            all_rows: survey.rows as f32,
            rows: &rows,
            norms: &norms,
            data: None,
        };
        let mut scales = column_scales(
            &columns,
            evidence.map(|evidence| MapInputs {
                evidence,
                earlier: None,
            }),
        );
        // The parts need a scale for every column.
        scales.resize(rows.len(), 1.0);
        columns.scaled(scales)
    }
}
