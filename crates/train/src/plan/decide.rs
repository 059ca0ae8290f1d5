//! From the user's settings and the data to a plan.

use std::sync::Arc;

use irsmd_data::{Dataset, memory};
use irsmd_model::Task;
use irsmd_solver::Order;
use irsmd_solver::lazy::{MAX_LANES, Solver};

use super::defaults::{DELTA, Defaults, SEED, Shape};
use super::lanes::{lanes, thresholds};
use super::rounds::Rounds;
use super::shortlist::Shortlist;
use super::types::{Plan, Trajectory};
use crate::events::Reporter;
use crate::fault::{Fault, Result};
use crate::note::Note;
use crate::rows::Holdout;
use crate::rows::RowWeights;
use crate::rows::diagonal_map;
use crate::rows::{ScaledData, balancing_scales, is_out_of_scale, note_outsized_column};
use crate::rows::{Targets, skips_unlabelled};
use crate::settings::{MirrorMap, Penalty, Sampling, Settings};

/// With patience, a run may be this many times the default length.
const PATIENT_LENGTH: u64 = 10;

impl Plan {
    /// Also gives the rows as the plan sees them.
    pub(crate) fn new<'a>(
        data: &'a Dataset,
        valid: Option<&Dataset>,
        given: &Settings,
        reporter: &mut Reporter<'_>,
    ) -> Result<(Self, ScaledData<'a>)> {
        // What is learned.
        let targets = Targets::of(data, given)?;
        if data.nonzeros() == 0 {
            return Err(Fault::NoFeatures);
        }
        note_odd_labels(data, &targets, reporter);
        let weights = RowWeights::of(data, &targets, given.class_weight.as_ref())?;
        let weights = weights.filter(|weights| !weights.are_even).map(Arc::new);
        let draws = weights.as_ref().map(|weights| weights.draws);
        let epoch = draws.map_or(data.rows(), |draws| draws as usize);

        // Which rows each label sees.
        let classifiers = targets.detected.len();
        let mut shape = Shape::of(data, weights.as_deref());
        let sampling = given
            .sampling
            .unwrap_or_else(|| default_sampling(data, given, reporter));
        let mut shortlist = None;
        if given.allows_shortlist()
            && sampling != Sampling::Blocks
            && Shortlist::is_worthwhile(&shape, classifiers)
        {
            shortlist = Some(Shortlist::for_labels(classifiers));
            shape.is_shortlisted = true;
            reporter.note(Note::Shortlisted {
                labels: classifiers,
            });
        }

        // For how long. The schedule is anchored at the default length and not at the chosen one,
        // so that a longer run extends a shorter one.
        let loss = given.loss.unwrap_or_default();
        let mirror_map = given.mirror_map_or_default();
        let defaults = Defaults::of(targets.task, given, &shape, classifiers);
        let mut default_steps = defaults.steps(epoch as f64) as u64;
        let mut rounds = None;
        if classifiers <= MAX_LANES && given.allows_rounds() && !is_out_of_scale(data) {
            rounds = Rounds::of(&shape, Solver::width(classifiers), default_steps as f64);
        }
        if let Some(rounds) = rounds {
            default_steps = default_steps.next_multiple_of(rounds.steps());
        }
        let steps = match given.length(epoch)? {
            Some(steps) => steps,
            None if given.patience.is_some() => PATIENT_LENGTH * default_steps,
            None => default_steps,
        };

        // Which rows are held out.
        let holdout = if given.patience.is_some() && valid.is_none() {
            Some(Holdout::for_patience(data.rows()))
        } else if given.no_calibration || given.is_paper() {
            // The paper's algorithm draws from all rows at every step.
            None
        } else if shortlist.is_some() {
            Holdout::after_the_run(data.rows(), classifiers)
        } else {
            Holdout::for_calibration(data.rows(), classifiers, default_steps / 2)
        };
        if let Some(holdout) = holdout
            && shortlist.is_none()
        {
            note_unused_rows(holdout, steps, reporter);
        }

        let seed = given.seed.unwrap_or(SEED);

        // With what steps.
        let scaled = match mirror_map {
            MirrorMap::Diagonal => diagonal_map(data, &targets, weights, holdout),
            _ if given.fixes_units() => ScaledData::new(data, Vec::new(), weights),
            _ => ScaledData::new(data, balancing_scales(data), weights),
        };
        note_outsized_column(data, !scaled.scales.is_empty(), reporter);
        shape.squared_norm = scaled.mean_squared_norm();
        let problem = defaults.problem(&shape, default_steps as f64, given)?;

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
            mirror_map: Some(mirror_map),
            ..given.of_the_trajectory()
        };
        let trajectory = Trajectory {
            fingerprint: data.fingerprint(),
            task: targets.task,
            problem,
            row_margins: defaults.row_margins(&shape),
            lanes: lanes(data, &targets, given.class_weight.is_some()),
            thresholds: thresholds(data, &targets, loss),
            labels: targets.names,
            order: order_of(sampling, data),
            seed,
            default_steps,
            draws,
            rounds,
            shortlist,
            holdout,
            tail: defaults.tail,
            weight_budget: defaults.weight_budget,
            settings,
        };
        let plan = Self {
            trajectory,
            steps,
            keep_all: given.keep_all,
            max_weights: given.max_weights,
            judged_on: given.patience.and(valid).map(Dataset::fingerprint),
        };
        Ok((plan, scaled))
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
        let epoch = trajectory.draws.map_or(data.rows(), |draws| draws as usize);
        if let Some(steps) = given.length(epoch)? {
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
    // Version 1 knew no other map.
    let mirror_map = stored.mirror_map.or(Some(MirrorMap::Euclidean));
    let stored = Settings {
        mirror_map,
        ..stored.clone()
    }
    .values();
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
