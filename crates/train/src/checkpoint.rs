//! The checkpoint file: a model that is the exact average, and the state of its run.

use std::ops::Range;
use std::path::{Path, PathBuf};

use irsmd_data::container::{Array, Kind, Reader, Writer};
use irsmd_data::{Dataset, NO_COLUMN};
use irsmd_model::stored::v1::Model as StoredModel;
use irsmd_model::{Classifier, Model};
use irsmd_solver::Order;
use irsmd_solver::lazy::{MAX_LANES, Position, Solver};
use serde::{Deserialize, Serialize};

use crate::folder::checkpoints_in;
use crate::patience::Record;
use crate::plan::Plan;
use crate::{Error, Result};

#[derive(Serialize, Deserialize)]
struct Stored {
    /// First, so that a checkpoint opens as a model.
    model: StoredModel,
    state: State,
}

#[derive(Debug, Serialize, Deserialize)]
struct State {
    plan: Plan,
    /// The steps between checkpoints, if they go by steps.
    every: Option<u64>,
    memo: String,
    column_scales: Array<f32>,
    /// The first classifier of the solvers. Those before it are finished, and stand in the model.
    first_lane: usize,
    solvers: Vec<(Position, Array<f32>)>,
    /// What calibration has seen so far.
    evidence: Array<f32>,
    record: Record,
}

/// A stopped run, checked and ready to go on.
#[derive(Debug)]
pub struct Checkpoint {
    path: PathBuf,
    file: Reader,
    model: Model,
    state: State,
}

/// What a checkpoint is written from.
pub(crate) struct Snapshot<'a> {
    pub model: Model,
    pub plan: &'a Plan,
    pub column_scales: &'a [f32],
    pub first_lane: usize,
    pub solvers: &'a [Solver<'a>],
    pub evidence: &'a [f32],
    pub record: Record,
}

impl Snapshot<'_> {
    pub(crate) fn write(&self, path: &Path, every: Option<u64>, memo: &str) -> Result<()> {
        let mut file = Writer::create(path, Kind::Checkpoint)?;
        let (model, column_scales) = (
            self.model.store(&mut file)?,
            file.array(self.column_scales)?,
        );
        let states = self.solvers.iter().map(Solver::state);
        let solvers = states
            .map(|(position, slots)| Ok((position.clone(), file.array(slots)?)))
            .collect::<Result<_>>()?;
        let state = State {
            plan: self.plan.clone(),
            every,
            memo: memo.into(),
            column_scales,
            first_lane: self.first_lane,
            solvers,
            evidence: file.array(self.evidence)?,
            record: self.record,
        };
        Ok(file.finish(&Stored { model, state })?)
    }
}

impl Checkpoint {
    /// Opens a checkpoint, or the latest whole one in a folder. `warn` hears of each damaged one
    /// that is passed over.
    pub fn open(path: impl AsRef<Path>, mut warn: impl FnMut(&str)) -> Result<Self> {
        let path = path.as_ref();
        if !path.is_dir() {
            return Ok(Self::open_file(path)?);
        }
        for file in checkpoints_in(path)?.iter().rev() {
            match Self::open_file(file) {
                Err(fault @ irsmd_data::Error::Newer { .. }) => return Err(fault.into()),
                Err(fault) => warn(&format!("passing over a checkpoint: {fault}")),
                Ok(checkpoint) => return Ok(checkpoint),
            }
        }
        Err(irsmd_data::Error::Invalid(format!(
            "{}: the folder holds no whole checkpoint; start a new run",
            path.display()
        ))
        .into())
    }

    fn open_file(path: &Path) -> irsmd_data::Result<Self> {
        Self::read(Reader::open(path, &[Kind::Checkpoint])?, path)
    }

    /// Reads a container that is open already.
    #[doc(hidden)]
    pub fn read(file: Reader, path: &Path) -> irsmd_data::Result<Self> {
        let Stored { model, state } = file.metadata()?;
        let (model, run) = (model.load(&file)?, &state.plan.path);
        let scales = file.array(&state.column_scales)?;
        let coherent = run.problem.check().is_ok()
            && !matches!(
                run.order,
                Order::Blocks { rows: 0, .. } | Order::Blocks { strata: 0, .. }
            )
            && (run.task, &run.labels[..], run.lanes.len())
                == (
                    model.description().task,
                    model.labels(),
                    model.classifiers().len(),
                )
            && (scales.is_empty() || scales.len() == run.problem.columns)
            && (1..=run
                .lanes
                .len()
                .saturating_sub(state.first_lane)
                .div_ceil(MAX_LANES))
                .contains(&state.solvers.len());
        let coherent = coherent
            && run.default_steps > 0
            && run.held.is_none_or(|held| held.of > 1)
            && file
                .array(&state.evidence)?
                .iter()
                .all(|score| !score.is_nan());
        file.ensure(coherent, "its settings do not fit together")?;
        state
            .solvers
            .iter()
            .try_for_each(|(_, slots)| file.array(slots).map(drop))?;
        Ok(Self {
            path: path.into(),
            file,
            model,
            state,
        })
    }

    /// The file.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The exact average at this point.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The steps taken.
    pub fn step(&self) -> u64 {
        self.model.description().step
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

    /// The classifiers that are under way. Those before them are finished, and those after them not
    /// begun.
    pub(crate) fn lanes(&self) -> Range<usize> {
        let State {
            plan,
            first_lane,
            solvers,
            ..
        } = &self.state;
        *first_lane
            ..plan
                .path
                .lanes
                .len()
                .min(first_lane + solvers.len() * MAX_LANES)
    }

    /// The finished classifiers, over the columns of `data`.
    pub(crate) fn finished(&self, data: &Dataset) -> Result<Vec<Classifier>> {
        let mut finished = self.model.classifiers()[..self.state.first_lane].to_vec();
        if !finished.is_empty() {
            let column_of = self
                .model
                .features()
                .names
                .positions_in(&data.features().names);
            self.file.ensure(
                !column_of.contains(&NO_COLUMN),
                "it has columns that its data lacks",
            )?;
            finished
                .iter_mut()
                .flat_map(|classifier| &mut classifier.columns)
                .for_each(|column| *column = column_of[*column as usize]);
        }
        Ok(finished)
    }

    pub(crate) fn plan(&self) -> &Plan {
        &self.state.plan
    }

    pub(crate) fn evidence(&self) -> Result<Vec<f32>> {
        Ok(self.file.array(&self.state.evidence)?.to_vec())
    }

    pub(crate) fn record(&self) -> Record {
        self.state.record
    }

    pub(crate) fn column_scales(&self) -> Result<Vec<f32>> {
        Ok(self.file.array(&self.state.column_scales)?.to_vec())
    }

    /// Puts the stored state into fresh `solvers`.
    pub(crate) fn restore(&self, solvers: &mut [Solver<'_>]) -> Result<(), Error> {
        self.file.ensure(
            solvers.len() == self.state.solvers.len(),
            "it lacks the state of some labels",
        )?;
        for (solver, (position, slots)) in solvers.iter_mut().zip(&self.state.solvers) {
            let fits =
                solver.restore(position, self.file.array(slots)?) && solver.step() == self.step();
            self.file
                .ensure(fits, "its state does not fit its settings")?;
        }
        Ok(())
    }
}

/// The plan in a checkpoint, without checking its arrays.
pub(crate) fn plan_in(path: &Path) -> Option<Plan> {
    Some(
        Reader::open(path, &[Kind::Checkpoint])
            .ok()?
            .metadata::<Stored>()
            .ok()?
            .state
            .plan,
    )
}
