//! From the user's settings and the data to a plan.

use irsmd_data::{Dataset, memory};
use irsmd_model::Task;
use irsmd_solver::Order;

use super::defaults::{DELTA, Defaults, SEED, Shape};
use super::holdout::Holdout;
use super::lanes::{lanes, thresholds};
use super::scaling::ScaledData;
use super::targets::{Targets, skips_unlabelled};
use super::types::{Plan, Trajectory};
use crate::events::Reporter;
use crate::fault::{Fault, Result};
use crate::note::Note;
use crate::settings::{Penalty, Sampling, Settings};

/// With patience, a run may be this many times the default length.
const PATIENT_LENGTH: f64 = 10.0;
/// Tuning is for accuracy, so it prunes only this share of the default tail.
const TUNED_TAIL: f64 = 0.03;

impl Plan {
    pub(crate) fn new(
        scaled: &ScaledData<'_>,
        valid: Option<&Dataset>,
        given: &Settings,
        reporter: &mut Reporter<'_>,
    ) -> Result<Self> {
        let data = scaled.data;
        let targets = Targets::of(data, given)?;
        if data.nonzeros() == 0 {
            return Err(Fault::NoFeatures);
        }
        note_odd_labels(data, &targets, reporter);

        let shape = Shape {
            rows: data.rows() as f64,
            columns: data.features().names.len(),
            entries: data.nonzeros() as f64,
            squared_norm: scaled.mean_squared_norm(),
        };
        let loss = given.loss.unwrap_or_default();
        let classifiers = targets.detected.len();
        let defaults = Defaults::of(targets.task, loss, shape.rows, classifiers);
        // The schedule is anchored at the default length and not at the chosen one, so that a
        // longer run extends a shorter one.
        let default_steps = defaults.steps(shape.rows);
        let problem = defaults.problem(&shape, default_steps, given)?;
        let sampling = given
            .sampling
            .unwrap_or_else(|| default_sampling(data, given, reporter));
        let seed = given.seed.unwrap_or(SEED);

        let steps = match given.length(data.rows())? {
            Some(steps) => steps,
            None if given.patience.is_some() => (PATIENT_LENGTH * default_steps) as u64,
            None => default_steps as u64,
        };
        let holdout = if given.patience.is_some() && valid.is_none() {
            Some(Holdout::for_patience(data.rows()))
        } else if given.no_calibration || given.is_paper() {
            // The paper's algorithm draws from all rows at every step.
            None
        } else {
            Holdout::for_calibration(data.rows(), classifiers, default_steps as u64 / 2)
        };
        if let Some(holdout) = holdout {
            note_unused_rows(holdout, steps, reporter);
        }

        let settings = Settings {
            seed: Some(seed),
            loss: Some(loss),
            gamma0: Some(problem.schedule.gamma0),
            lambda0: Some(problem.schedule.lambda0),
            delta: given.delta.or(Some(DELTA)),
            mu: Some(problem.mu),
            average_power: Some(problem.schedule.r),
            x0: Some(problem.x0),
            penalty: given.penalty.or(Some(Penalty::Exact)),
            sampling: Some(sampling),
            ..given.of_the_trajectory()
        };
        let trajectory = Trajectory {
            fingerprint: data.fingerprint(),
            task: targets.task,
            problem,
            lanes: lanes(data, &targets, given.class_weight.as_ref())?,
            thresholds: thresholds(data, &targets, loss),
            labels: targets.names,
            order: order_of(sampling, data),
            seed,
            default_steps: default_steps as u64,
            holdout,
            tail: if given.tune {
                defaults.tail * TUNED_TAIL
            } else {
                defaults.tail
            },
            settings,
        };
        Ok(Self {
            trajectory,
            steps,
            keep_all: given.keep_all,
            max_weights: given.max_weights,
            judged_on: given.patience.and(valid).map(Dataset::fingerprint),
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
        let trajectory = &self.trajectory;
        if trajectory.fingerprint != data.fingerprint()
            || trajectory.problem.columns != data.features().names.len()
        {
            return Err(Fault::OtherData);
        }
        refuse_conflicts(given, &trajectory.settings)?;
        if let Some(steps) = given.length(data.rows())? {
            self.steps = steps;
        }
        if self.steps < step {
            return Err(Fault::CheckpointPastTheEnd {
                step,
                asked: self.steps,
            });
        }
        if self.judged_on.is_some() && self.judged_on != valid.map(Dataset::fingerprint) {
            return Err(Fault::OtherValidationRows);
        }
        if given.keep_all || given.max_weights.is_some() {
            self.keep_all = given.keep_all;
            self.max_weights = given.max_weights;
        }
        Ok(self)
    }
}

fn refuse_conflicts(given: &Settings, stored: &Settings) -> Result<()> {
    let stored = stored.values();
    for (setting, value) in given.values() {
        let earlier = stored
            .iter()
            .find(|(other, _)| *other == setting)
            .map(|(_, value)| value);
        if earlier != Some(&value) {
            return Err(Fault::ConflictsWithCheckpoint {
                setting,
                stored: earlier.map(ToString::to_string),
                given: value.to_string(),
            });
        }
    }
    Ok(())
}

fn note_odd_labels(data: &Dataset, targets: &Targets, reporter: &mut Reporter<'_>) {
    if skips_unlabelled(targets.task) && data.unlabelled_rows() > 0 {
        reporter.note(Note::UnlabelledRows(data.unlabelled_rows()));
    }
    if targets.task != Task::Multiclass {
        return;
    }
    let mut lone = Vec::new();
    for &label in &targets.detected {
        if data.label_rows()[label as usize] == 1 {
            lone.push(data.labels()[label as usize].clone());
        }
    }
    if !lone.is_empty() && data.rows() > 10 * lone.len() {
        reporter.note(Note::LabelsWithOneRow(&lone));
    }
}

/// Tells of rows that a run of `steps` will never learn from.
fn note_unused_rows(holdout: Holdout, steps: u64, reporter: &mut Reporter<'_>) {
    let one_in = holdout.of;
    match holdout.until {
        None => reporter.note(Note::HeldForPatience { one_in }),
        Some(until) if until >= steps => reporter.note(Note::HeldForCalibration { one_in }),
        Some(_) => {}
    }
}

fn default_sampling(data: &Dataset, given: &Settings, reporter: &mut Reporter<'_>) -> Sampling {
    let size = data.bytes().len() as u64;
    let memory = memory::limit();
    if size > memory / 4 * 3 {
        reporter.note(Note::DrawnByBlocks { size, memory });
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
            let row_bytes = data.bytes().len().div_ceil(data.rows());
            let rows = (BLOCK_BYTES / row_bytes).min(data.rows() / (8 * strata));
            Order::Blocks {
                rows: rows.max(1) as u32,
                strata: strata as u16,
            }
        }
    }
}
