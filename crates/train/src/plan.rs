//! A run with every setting decided and checked.

use irsmd_data::{Dataset, SeenIndices, labels, memory};
use irsmd_model::{Calibration, Classifier, Description, Model, Task};
use irsmd_solver::Order;
use irsmd_solver::lazy::{Lane, Problem};
use serde::{Deserialize, Serialize};

use crate::defaults::{DELTA, Defaults, SEED, Shape, rounded};
use crate::held::Fold;
use crate::lanes::{lanes, thresholds};
use crate::prepare::{Imbalance, Prepared};
use crate::targets::{Targets, skips_unlabelled};
use crate::{Error, Penalty, Result, Sampling, Settings, calibrate, tune};

/// With patience, a run may be this many times the default length.
const PATIENT_LENGTH: f64 = 10.0;
/// Tuning is for accuracy, so it prunes only this share of the default tail.
const TUNED_TAIL: f64 = 0.03;

/// What a run will do. A checkpoint holds it, so a resumed run never depends on the defaults of its
/// release.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Plan {
    pub path: Path,
    pub steps: u64,
    pub keep_all: bool,
    pub max_weights: Option<usize>,
    pub patience: Option<u32>,
    /// The fingerprint of the rows that patience goes by, if they are not held out of the data.
    pub judged_on: Option<u64>,
}

/// All that decides the iterates. Runs with the same path differ only in where they stop and in
/// what they keep.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Path {
    pub fingerprint: u64,
    pub task: Task,
    pub labels: Vec<String>,
    pub problem: Problem,
    pub lanes: Vec<Lane>,
    /// One for each lane of a multilabel model.
    pub thresholds: Vec<f32>,
    pub order: Order,
    pub seed: u64,
    /// The length for which the schedule is made.
    pub default_steps: u64,
    pub held: Option<Fold>,
    /// The share of the squared importance that pruning drops.
    pub tail: f64,
    /// Every setting by flag name, as it is printed.
    pub settings: Vec<(String, String)>,
}

/// Chooses what each column is multiplied by, if any must be.
pub(crate) fn column_scales(
    data: &Dataset,
    settings: &Settings,
    note: &mut dyn FnMut(&str),
) -> Vec<f32> {
    if settings.tune && !data.has_values() && !settings.fixes_units() {
        return tune::diagonal_scales(data);
    }
    let Some(Imbalance { scales, finding }) = Imbalance::of(data) else {
        return Vec::new();
    };
    let (scales, outcome) = if settings.fixes_units() {
        (
            Vec::new(),
            "it will drown the others. Scale it, or leave out --gamma0, --lambda0, --mu, --x0 and --bound",
        )
    } else {
        (
            scales,
            "such columns are scaled for training, and the model takes them unscaled",
        )
    };
    finding
        .into_iter()
        .for_each(|finding| note(&format!("{finding}; {outcome}")));
    scales
}

impl Plan {
    pub(crate) fn new(
        prepared: &Prepared<'_>,
        valid: Option<&Dataset>,
        given: &Settings,
        note: &mut dyn FnMut(&str),
    ) -> Result<Self> {
        given.check()?;
        let data = prepared.data;
        let targets = Targets::of(data, given)?;
        let task = targets.task;
        if data.nonzeros() == 0 {
            return Err(Error::Data(
                "no row has a feature; check the format and the columns".into(),
            ));
        }
        if skips_unlabelled(task) && data.unlabelled_rows() > 0 {
            note(&format!(
                "rows left out of training, since they have no label: {}",
                data.unlabelled_rows()
            ));
        }

        let is_lone =
            |&&label: &&u32| task == Task::Multiclass && data.label_rows()[label as usize] == 1;
        let lone: Vec<String> = targets
            .detected
            .iter()
            .filter(is_lone)
            .map(|&label| data.labels()[label as usize].clone())
            .collect();
        if !lone.is_empty() && data.rows() > 10 * lone.len() {
            note(&format!(
                "labels with a single row, which may be a typo or a header (see --header): {}",
                labels::some_of(&lone)
            ));
        }

        let shape = Shape {
            rows: data.rows() as f64,
            columns: data.features().names.len(),
            entries: data.nonzeros() as f64,
            squared_norm: prepared.mean_squared_norm(),
        };
        let defaults = Defaults::of(
            task,
            given.loss.unwrap_or_default(),
            shape.rows,
            targets.detected.len(),
        );
        let default_steps = defaults.steps(shape.rows);
        // Anchored at the default length and not the chosen one, so that a longer run extends a
        // shorter one.
        let problem = defaults.problem(&shape, default_steps, given)?;
        let Problem {
            loss, mu, schedule, ..
        } = problem;

        let (sampling, seed) = (
            given
                .sampling
                .unwrap_or_else(|| default_sampling(data, given, note)),
            given.seed.unwrap_or(SEED),
        );
        let decided = Settings {
            seed: Some(seed),
            loss: Some(loss),
            gamma0: Some(schedule.gamma0),
            lambda0: Some(schedule.lambda0),
            delta: given.delta.or(Some(DELTA)),
            mu: Some(mu),
            average_power: Some(schedule.r),
            x0: Some(problem.x0),
            penalty: given.penalty.or(Some(Penalty::Exact)),
            sampling: Some(sampling),
            ..given.clone()
        };
        let mut settings = decided.listed();
        settings.push(("offset".into(), schedule.offset.to_string()));
        let longest = if given.patience.is_some() {
            PATIENT_LENGTH * default_steps
        } else {
            default_steps
        };
        let steps = given.length(data.rows())?.unwrap_or(longest as u64);
        let held = held_rows(
            data.rows(),
            targets.detected.len(),
            default_steps as u64,
            valid.is_some(),
            given,
        );
        if let Some(held) = held.filter(|held| held.until >= steps) {
            let purpose = if held.until == u64::MAX {
                "--patience, unless --valid is given"
            } else {
                "calibration, unless the run is longer or --no-calibration is given"
            };
            note(&format!(
                "one row in {} is held out of training, for {purpose}",
                held.of
            ));
        }
        let path = Path {
            default_steps: default_steps as u64,
            held,
            fingerprint: data.fingerprint(),
            task,
            problem,
            lanes: lanes(data, &targets, given.class_weight.as_ref())?,
            thresholds: thresholds(data, &targets, loss),
            labels: targets.names,
            order: order_of(sampling, data),
            seed,
            tail: if given.tune {
                defaults.tail * TUNED_TAIL
            } else {
                defaults.tail
            },
            settings,
        };
        let judged_on = valid
            .filter(|_| given.patience.is_some())
            .map(Dataset::fingerprint);
        Ok(Self {
            path,
            steps,
            keep_all: given.keep_all,
            max_weights: given.max_weights,
            patience: given.patience,
            judged_on,
        })
    }

    /// The plan of a checkpoint at `step`, with the length and the pruning that `given` asks for.
    pub(crate) fn resumed(
        mut self,
        step: u64,
        data: &Dataset,
        valid: Option<&Dataset>,
        given: &Settings,
    ) -> Result<Self> {
        given.check()?;
        if self.path.fingerprint != data.fingerprint()
            || self.path.problem.columns != data.features().names.len()
        {
            return Err(Error::Data(
                "this is not the data that the checkpoint was trained on; give the same --data"
                    .into(),
            ));
        }
        for (flag, value) in given.listed() {
            let stored = self
                .path
                .settings
                .iter()
                .find(|(stored, _)| *stored == flag)
                .map_or("none", |(_, value)| value);
            if stored != value {
                return Err(Error::Settings(format!(
                    "--{flag} conflicts with the checkpoint, which has {stored} and not {value}; leave the flag out, or start a new run"
                )));
            }
        }
        self.steps = given.length(data.rows())?.unwrap_or(self.steps);
        if self.steps < step {
            return Err(Error::Settings(format!(
                "the checkpoint is at step {step}, past the {} steps asked for; ask for more, or resume an earlier one",
                self.steps
            )));
        }
        if self
            .judged_on
            .is_some_and(|rows| valid.map(Dataset::fingerprint) != Some(rows))
        {
            return Err(Error::Settings(
                "the checkpoint's run stops by --patience on held-out data; give the same --valid"
                    .into(),
            ));
        }
        if given.keep_all || given.max_weights.is_some() {
            (self.keep_all, self.max_weights) = (given.keep_all, given.max_weights);
        }
        Ok(self)
    }

    /// The share of the squared importance that pruning drops.
    pub(crate) fn tail(&self) -> f64 {
        if self.keep_all { 0.0 } else { self.path.tail }
    }

    /// The model after `step` steps. Classifiers that are missing at the end have not started.
    pub(crate) fn model(
        &self,
        mut classifiers: Vec<Classifier>,
        step: u64,
        calibration: Option<Calibration>,
        data: &Dataset,
        seen: SeenIndices,
    ) -> Model {
        let Path {
            task,
            labels,
            problem,
            settings,
            lanes,
            thresholds,
            ..
        } = &self.path;
        classifiers.resize(lanes.len(), Classifier::default());
        classifiers
            .iter_mut()
            .zip(thresholds)
            .for_each(|(classifier, &threshold)| classifier.threshold = threshold);
        let calibration = calibration.unwrap_or(Calibration::usual(problem.loss));
        let description = Description {
            task: *task,
            labels: labels.clone(),
            loss: problem.loss,
            mu: problem.mu,
            calibration,
            step,
            settings: settings.clone(),
        };
        Model::new(description, data.features(), seen, classifiers)
    }
}

impl Path {
    /// Rounds the numbers that tuning changed, and lists them anew.
    pub(crate) fn relist(&mut self) {
        let Problem { schedule, mu, .. } = &mut self.problem;
        (schedule.gamma0, *mu) = (rounded(schedule.gamma0), rounded(*mu));
        schedule.lambda0 = rounded(schedule.lambda0).min(1.0 / (schedule.gamma0 * *mu));
        let changed = Settings {
            gamma0: Some(schedule.gamma0),
            lambda0: Some(schedule.lambda0),
            mu: Some(*mu),
            ..Settings::default()
        };
        for (flag, value) in changed.listed() {
            self.settings
                .iter_mut()
                .filter(|listed| listed.0 == flag)
                .for_each(|listed| listed.1.clone_from(&value));
        }
    }
}

fn held_rows(
    rows: usize,
    classifiers: usize,
    default_steps: u64,
    has_valid: bool,
    given: &Settings,
) -> Option<Fold> {
    if given.patience.is_some() && !has_valid {
        return Some(Fold::always(
            0,
            (rows / 20_000).max(10).min(rows).max(2) as u32,
        ));
    }
    // The paper's schedule is for the paper's algorithm, which draws from all rows at every step.
    calibrate::fold(rows, classifiers, default_steps / 2)
        .filter(|_| !given.no_calibration && !given.is_paper())
}

fn default_sampling(data: &Dataset, given: &Settings, note: &mut dyn FnMut(&str)) -> Sampling {
    let (size, limit) = (data.bytes().len() as u64, memory::limit());
    if size > limit / 4 * 3 {
        note(&format!(
            "the data ({} MB) will not fit in memory ({} MB), so rows are drawn by blocks",
            size >> 20,
            limit >> 20
        ));
        Sampling::Blocks
    } else if given.is_paper() {
        Sampling::Iid
    } else {
        Sampling::Shuffle
    }
}

fn order_of(sampling: Sampling, data: &Dataset) -> Order {
    /// A huge page.
    const BLOCK_BYTES: usize = 2 << 20;
    /// This block and the next, each across two pages, and room to spare.
    const STRATUM_BYTES: u64 = 6 * BLOCK_BYTES as u64;
    const MAX_STRATA: u64 = 256;
    match sampling {
        Sampling::Iid => Order::Iid,
        Sampling::Shuffle => Order::Shuffle,
        Sampling::Blocks => {
            let strata = (memory::limit() / STRATUM_BYTES).clamp(8, MAX_STRATA) as usize;
            let rows = BLOCK_BYTES / data.bytes().len().div_ceil(data.rows());
            Order::Blocks {
                rows: rows.min(data.rows() / (8 * strata)).max(1) as u32,
                strata: strata as u16,
            }
        }
    }
}
