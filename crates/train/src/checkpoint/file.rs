//! Writing a checkpoint file, and opening and checking one.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use irsmd_core::container::{Kind, Reader};
use irsmd_core::{Classifier, Features, NO_COLUMN, Result};
use irsmd_model::Model;
use irsmd_solver::Order;
use irsmd_solver::lazy::MAX_LANES;

use super::listing::checkpoints_in;
use super::state::{RoundState, State};
use super::{v1, v2, v3, v4};
use crate::fault;
use crate::patience::LossHistory;
use crate::plan::Plan;
use crate::step::{Iterates, RoundStart, Stepper, StepperState};

/// What a checkpoint is written from.
pub(crate) struct Snapshot<'a> {
    pub model: Model,
    pub plan: &'a Plan,
    pub column_scales: &'a [f32],
    pub earlier: Option<&'a Model>,
    pub first_lane: usize,
    pub stepper: StepperState<'a>,
    pub losses: LossHistory,
}

impl Snapshot<'_> {
    pub(super) fn write(
        &self,
        path: &Path,
        every: Option<u64>,
        memo: &str,
        attempt: u32,
    ) -> Result<()> {
        let mut file = irsmd_data::files::create(path, Kind::Checkpoint)?;
        let model = self.model.store(&mut file)?;
        let column_scales = file.array(self.column_scales)?;
        let earlier = match self.earlier {
            Some(model) => Some(file.array(&model.to_bytes()?)?),
            None => None,
        };
        let mut solvers = Vec::new();
        let mut round = None;
        match &self.stepper {
            // They stand in the model.
            StepperState::Trained(_) => {}
            StepperState::Solvers(states) => {
                for &(position, slots) in states {
                    solvers.push((position.clone(), file.array(slots)?));
                }
            }
            StepperState::Round(start) => {
                let iterates = &start.iterates;
                round = Some(RoundState {
                    iterate: file.array(&iterates.iterate)?,
                    average: file.array(&iterates.average)?,
                    total_weight: iterates.total_weight,
                    coupling: iterates.coupling,
                    step: iterates.step,
                    loss_limit: start.loss_limit,
                });
            }
        }
        let state = State {
            plan: self.plan.clone(),
            every,
            memo: memo.into(),
            attempt,
            column_scales,
            earlier,
            first_lane: self.first_lane,
            solvers,
            round,
            unread_scores: None,
            losses: self.losses,
        };
        irsmd_data::files::commit(
            file,
            &v4::Checkpoint {
                model,
                state: state.into(),
            },
        )
    }
}

/// The state in a checkpoint of any version. Its arrays are not checked yet.
fn read_state(file: &Reader) -> Result<State> {
    let state = match file.version() {
        1 => file.metadata::<v1::Checkpoint>()?.state.into_working(),
        2 => file.metadata::<v2::Checkpoint>()?.state.into_working(),
        3 => file.metadata::<v3::Checkpoint>()?.state.into_working(),
        4 => file.metadata::<v4::Checkpoint>()?.state.into_working(),
        _ => return Err(file.unknown_version()),
    };
    state.ok_or_else(|| file.damaged("its settings cannot be read"))
}

/// The checkpoints in `folder`, each with its state if that can be read. Those of the latest
/// attempt come last, in the order of their run. Arrays are not checked.
pub(super) fn states_in(folder: &Path) -> Result<Vec<(PathBuf, Option<State>)>> {
    let mut found = Vec::new();
    for path in checkpoints_in(folder)? {
        let file = irsmd_data::files::open(&path, &[Kind::Checkpoint]);
        found.push((path, file.and_then(|file| read_state(&file)).ok()));
    }
    // One that cannot be read may be the latest, so it must be tried, and warned of.
    found.sort_by_key(|(_, state)| state.as_ref().map_or(u32::MAX, |state| state.attempt));
    Ok(found)
}

/// A stopped run, checked and ready to go on.
#[derive(Debug)]
pub struct Checkpoint {
    path: PathBuf,
    file: Reader,
    model: Model,
    earlier: Option<Model>,
    state: State,
}

impl Checkpoint {
    /// Opens a checkpoint, or the latest whole one in a folder. `warn` hears of each damaged one
    /// that is passed over.
    pub fn open(path: impl AsRef<Path>, mut warn: impl FnMut(&str)) -> crate::error::Result<Self> {
        let path = path.as_ref();
        if !path.is_dir() {
            return Ok(Self::open_file(path)?);
        }
        for (file, _) in states_in(path)?.iter().rev() {
            match Self::open_file(file) {
                Ok(checkpoint) => return Ok(checkpoint),
                Err(fault @ irsmd_core::Error::Newer { .. }) => return Err(fault.into()),
                Err(fault) => warn(&format!("passing over a checkpoint: {fault}")),
            }
        }
        let problem = format!(
            "{}: the folder holds no whole checkpoint; start a new run",
            path.display()
        );
        Err(irsmd_core::Error::Invalid(problem).into())
    }

    fn open_file(path: &Path) -> Result<Self> {
        Self::read(irsmd_data::files::open(path, &[Kind::Checkpoint])?, path)
    }

    /// Reads a container that is open already.
    #[doc(hidden)]
    pub fn read(file: Reader, path: &Path) -> Result<Self> {
        let model = Model::read(&file)?;
        let state = read_state(&file)?;
        let earlier = match &state.earlier {
            Some(bytes) => Some(Model::from_bytes(file.array(bytes)?)?),
            None => None,
        };
        let checkpoint = Self {
            path: path.into(),
            model,
            earlier,
            state,
            file,
        };
        checkpoint.check()?;
        Ok(checkpoint)
    }

    /// Checks everything that going on relies on.
    fn check(&self) -> Result<()> {
        let Self {
            file, model, state, ..
        } = self;
        let trajectory = &state.plan.trajectory;
        for (_, slots) in &state.solvers {
            file.array(slots)?;
        }
        if let Some(round) = &state.round {
            file.array(&round.iterate)?;
            file.array(&round.average)?;
        }
        let scales = file.array(&state.column_scales)?;
        let unfinished_blocks = trajectory
            .lanes
            .len()
            .saturating_sub(state.first_lane)
            .div_ceil(MAX_LANES);
        let has_steppers = match (trajectory.shortlist, trajectory.rounds) {
            (Some(shortlist), _) => shortlist.is_valid() && state.first_lane == 0,
            (None, Some(rounds)) => {
                state.round.is_some()
                    && state.first_lane == 0
                    && unfinished_blocks == 1
                    && rounds.is_valid()
            }
            (None, None) => (1..=unfinished_blocks).contains(&state.solvers.len()),
        };
        let can_step = has_steppers
            && trajectory.draws != Some(0)
            && trajectory.problem.check().is_ok()
            && trajectory
                .row_margins
                .is_none_or(|margins| margins.typical_squared_norm() > 0.0)
            && trajectory.default_steps > 0
            && trajectory
                .holdout
                .is_none_or(|holdout| holdout.share.of > 1)
            && !matches!(
                trajectory.order,
                Order::Blocks { rows: 0, .. } | Order::Blocks { strata: 0, .. }
            );
        let fits_the_model = trajectory.task == model.task
            && trajectory.labels == model.labels()
            && trajectory.lanes.len() == model.classifiers.len()
            && [0, trajectory.lanes.len()].contains(&trajectory.first_intercepts.len());
        let can_have_prior = self.earlier.is_none() || trajectory.rounds.is_none();
        if let Some(scores) = &state.unread_scores {
            file.array(scores)?;
        }
        let arrays_fit = scales.is_empty() || scales.len() == trajectory.problem.columns;
        file.ensure(
            can_step && can_have_prior && fits_the_model && arrays_fit,
            "its settings do not fit together",
        )
    }

    /// The file.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The exact average at this point. Labels that are finished are pruned, and those that have not
    /// begun are empty.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The model that its run learns further from, if there is one.
    pub fn earlier_model(&self) -> Option<&Model> {
        self.earlier.as_ref()
    }

    /// The features with which the rows of its run are read again.
    pub fn features_of_data(&self) -> Features {
        let features = self.model.features();
        // An earlier model's other terms follow those of the data.
        let columns = self
            .plan()
            .trajectory
            .problem
            .columns
            .min(features.names.len());
        features.select(&(0..columns as u32).collect::<Vec<_>>())
    }

    /// The steps taken.
    pub fn step(&self) -> u64 {
        self.model.training.steps
    }

    /// The steps that the run was to take.
    pub fn planned_steps(&self) -> u64 {
        self.state.plan.steps
    }

    /// The steps between its run's checkpoints, if they go by steps.
    pub fn every(&self) -> Option<u64> {
        self.state.every
    }

    /// The [memo](crate::Checkpoints::memo) of its run.
    pub fn memo(&self) -> &str {
        &self.state.memo
    }

    /// Whether the labels that are finished here were trained and pruned as `plan` would have.
    pub(crate) fn leads_to(&self, plan: &Plan) -> bool {
        let earlier = self.plan();
        let ends_alike = earlier.steps == plan.steps
            && earlier.tail() == plan.tail()
            && earlier.budget() == plan.budget();
        ends_alike || (plan.trajectory.shortlist.is_none() && self.state.first_lane == 0)
    }

    /// The labels of the batch that is under way, at most.
    pub(crate) fn batch_size(&self) -> usize {
        match self.state.solvers.len() {
            0 => self.model.classifiers.len(),
            blocks => blocks * MAX_LANES,
        }
    }

    /// The classifiers of the batches that are done, over the run's `features`.
    pub(crate) fn finished(&self, features: &Features) -> Result<Vec<Classifier>> {
        self.first_classifiers(self.state.first_lane, features)
    }

    fn first_classifiers(&self, count: usize, features: &Features) -> Result<Vec<Classifier>> {
        let mut finished = self.model.classifiers[..count].to_vec();
        if finished.is_empty() {
            return Ok(finished);
        }
        let column_of = self.model.features().names.positions_in(&features.names);
        self.file.ensure(
            !column_of.contains(&NO_COLUMN),
            "it has columns that its data lacks",
        )?;
        for classifier in &mut finished {
            for column in &mut classifier.columns {
                *column = column_of[*column as usize];
            }
        }
        Ok(finished)
    }

    pub(crate) fn plan(&self) -> &Plan {
        &self.state.plan
    }

    pub(crate) fn losses(&self) -> LossHistory {
        self.state.losses
    }

    pub(crate) fn column_scales(&self) -> Result<Vec<f32>> {
        Ok(self.file.array(&self.state.column_scales)?.to_vec())
    }

    /// Puts the stored state into a new `stepper` over the run's `features`.
    pub(crate) fn restore(
        &self,
        stepper: &mut dyn Stepper,
        features: &Features,
    ) -> fault::Result<()> {
        let fits = stepper.restore(self.stepper_state(features)?, self.step())?;
        Ok(self
            .file
            .ensure(fits, "its state does not fit its settings")?)
    }

    fn stepper_state(&self, features: &Features) -> Result<StepperState<'_>> {
        if self.plan().trajectory.shortlist.is_some() {
            let all = self.first_classifiers(self.model.classifiers.len(), features)?;
            return Ok(StepperState::Trained(all.into()));
        }
        if let Some(round) = self.state.round {
            let iterates = Iterates {
                iterate: self.file.array(&round.iterate)?.to_vec(),
                average: self.file.array(&round.average)?.to_vec(),
                total_weight: round.total_weight,
                coupling: round.coupling,
                step: round.step,
            };
            return Ok(StepperState::Round(Cow::Owned(RoundStart {
                iterates,
                loss_limit: round.loss_limit,
            })));
        }
        let mut solvers = Vec::new();
        for (position, slots) in &self.state.solvers {
            solvers.push((position, self.file.array(slots)?));
        }
        Ok(StepperState::Solvers(solvers))
    }
}
