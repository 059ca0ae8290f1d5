//! The entry point: from data and settings to a model.

use crate::folds;
use crate::rows::numbers;
use std::fs;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use irsmd_core::Task;
use irsmd_core::wording::Wording;
use irsmd_data::{Dataset, memory};
use irsmd_model::{Metrics, Model};
use irsmd_solver::lazy::Isa;

use crate::checkpoint::{Checkpoint, CheckpointLog, CheckpointWriter, Checkpoints};
use crate::error::Error;
use crate::estimate::Estimate;
use crate::events::{Event, Reporter};
use crate::fault::{Fault, Result};
use crate::folds::{cross_validate, fold_ranges};
use crate::machine::{Hardware, Machine};
use crate::main_run::{MainRun, validate};
use crate::note::Note;
use crate::plan::{Choice, Plan, Planner, Survey};
use crate::remarks;
use crate::rows::{ColumnCounts, HoldoutRows, Marks, Prior, ScaledData, TrainingRows};
use crate::search::Search;
use crate::settings::Settings;
use crate::terms::used_columns;

/// A finished run.
#[derive(Debug)]
#[non_exhaustive]
pub struct Trained {
    /// The result.
    pub model: Model,
    /// The steps taken, those before a resume included.
    pub steps: u64,
    /// The time spent solving and pruning, without checkpoints and validation.
    pub train_time: Duration,
    /// The model's scores on the held-out rows, if there are any.
    pub valid: Option<Metrics>,
    /// The scores of each fold, if [`Settings::folds`] asked for them.
    pub folds: Vec<Metrics>,
    /// How well the model does on rows that it had not seen, if there were any.
    pub estimate: Option<Estimate>,
    /// What the run decided about its algorithm, and why.
    pub choices: Vec<Choice>,
    temporary_checkpoints: Vec<PathBuf>,
}

impl Trained {
    /// Removes the [temporary](Checkpoints::temporary) checkpoints. Call it once the model is
    /// safely stored.
    pub fn discard_checkpoints(&self) {
        // A file that stays costs only space, so failures are ignored.
        for file in &self.temporary_checkpoints {
            if fs::remove_file(file).is_ok()
                && let Some(folder) = file.parent()
            {
                // This succeeds only once the folder is empty.
                let _ = fs::remove_dir(folder);
            }
        }
    }
}

/// Trains a model. Parallel work goes to the current `rayon` pool, whose size does not change the
/// result.
#[must_use]
pub struct Trainer<'a> {
    data: &'a Dataset,
    settings: Settings,
    valid: Option<&'a Dataset>,
    checkpoints: Option<Checkpoints>,
    resume: Option<&'a Checkpoint>,
    earlier: Option<&'a Model>,
    reporter: Reporter<'a>,
    label_names: Option<&'a [String]>,
    isa: Isa,
}

impl<'a> Trainer<'a> {
    /// A run on `data` with the default settings.
    pub fn new(data: &'a Dataset) -> Self {
        Self {
            data,
            settings: Settings::default(),
            valid: None,
            checkpoints: None,
            resume: None,
            earlier: None,
            reporter: Reporter::new(Wording::default()),
            label_names: None,
            isa: Isa::best(),
        }
    }

    /// Uses these settings.
    pub fn settings(self, settings: Settings) -> Self {
        Self { settings, ..self }
    }

    /// Scores these held-out rows as training goes.
    pub fn valid(self, valid: &'a Dataset) -> Self {
        Self {
            valid: Some(valid),
            ..self
        }
    }

    /// Writes checkpoints.
    pub fn checkpoints(self, checkpoints: Checkpoints) -> Self {
        Self {
            checkpoints: Some(checkpoints),
            ..self
        }
    }

    /// Goes on from a checkpoint. The settings may change the length and the pruning, and must
    /// agree with the rest.
    pub fn resume(self, checkpoint: &'a Checkpoint) -> Self {
        Self {
            resume: Some(checkpoint),
            ..self
        }
    }

    /// Learns further: of the models that fit the rows best, takes the one nearest to `earlier`.
    ///
    /// The rows need its recipe, which the reading options' `further_from` gives them. The new model
    /// keeps its loss, its labels and any limit on its size. [`Settings::strength`] says how firmly it
    /// holds to the earlier weights.
    pub fn further_from(self, earlier: &'a Model) -> Self {
        Self {
            earlier: Some(earlier),
            ..self
        }
    }

    /// Tells `observer` of each [`Event`]. If it breaks at a `Progress`, the run ends with
    /// [`Stopped`](crate::Error::Stopped).
    pub fn observe(
        mut self,
        observer: impl FnMut(Event<'_>) -> ControlFlow<()> + Send + 'a,
    ) -> Self {
        self.reporter.set_observer(Box::new(observer));
        self
    }

    /// Names the settings this way in errors and notes.
    #[doc(hidden)]
    pub fn wording(mut self, wording: Wording) -> Self {
        self.reporter.wording = wording;
        self
    }

    /// Calls the labels by these names in notes, where the data has only their places.
    #[doc(hidden)]
    pub fn label_names(self, label_names: Option<&'a [String]>) -> Self {
        Self {
            label_names,
            ..self
        }
    }

    /// Uses this instruction set, and not the widest.
    #[doc(hidden)]
    pub fn instruction_set(self, isa: Isa) -> Self {
        Self { isa, ..self }
    }

    /// Trains.
    pub fn run(self) -> Result<Trained, Error> {
        self.train()
            .map_err(|fault| fault.worded(self.reporter.wording))
    }

    /// Trains only the models of so many `folds`. `visit` gets each, calibrated and in the data's columns,
    /// with the numbers of the rows that it had not seen.
    #[doc(hidden)]
    pub fn for_each_fold(
        self,
        folds: u32,
        visit: &mut dyn FnMut(&Model, &[usize]),
    ) -> Result<(), Error> {
        self.train_folds(folds, visit)
            .map_err(|fault| fault.worded(self.reporter.wording))
    }

    fn train_folds(&self, count: u32, visit: &mut dyn FnMut(&Model, &[usize])) -> Result<()> {
        self.settings.check()?;
        let settings = Settings {
            regression: self.is_regression(),
            ..self.settings.clone()
        };
        let with_numbers = if settings.regression {
            numbers::with_numbers_only(self.data)?
        } else {
            None
        };
        let source = TrainingRows::of(with_numbers.as_ref().unwrap_or(self.data), &settings, None)?;
        let (plan, rows) = self.new_plan(&source, &settings)?;
        let machine = Machine {
            rows: &rows,
            hardware: self.hardware(),
        };
        let ranges = fold_ranges(count, &source.keys)?;
        folds::for_each_fold(
            &ranges,
            &plan,
            &source,
            &machine,
            &self.reporter,
            |mut model, machine, held| {
                folds::calibrate(&mut model, &plan, machine, &held);
                visit(&model, &held.numbers());
                Ok(())
            },
        )
    }

    fn train(&self) -> Result<Trained> {
        let started = Instant::now();
        let reporter = &self.reporter;
        self.settings.check()?;

        let is_regression = self.is_regression();
        let with_numbers = if is_regression {
            numbers::with_numbers_only(self.data)?
        } else {
            None
        };
        let data = with_numbers.as_ref().unwrap_or(self.data);

        // Decide every setting, or take them from the checkpoint.
        let source;
        let (plan, rows) = match self.resume {
            Some(checkpoint) => {
                let stored = checkpoint.plan().clone();
                let plan = stored.resumed(checkpoint.step(), data, self.valid, &self.settings)?;
                let given = self.earlier.map(Prior::fingerprint);
                if given.is_some() && given != plan.trajectory.earlier {
                    return Err(Fault::OtherModel);
                }
                source = plan.trajectory.source(data, checkpoint.earlier_model())?;
                let held = HoldoutRows::of(plan.trajectory.holdout, &source.keys);
                let rows = source.scaled(checkpoint.column_scales()?, held);
                (plan, rows)
            }
            None => {
                let settings = match self.earlier {
                    Some(model) => self.settings.further_from(model)?,
                    None => Settings {
                        regression: is_regression,
                        ..self.settings.clone()
                    },
                };
                source = TrainingRows::of(data, &settings, self.earlier)?;
                remarks::on_the_data(&source, self.label_names, &settings, reporter);
                self.new_plan(&source, &settings)?
            }
        };
        if let Some(valid) = self.valid {
            remarks::on_valid_rows(&source, valid, reporter);
        }
        let mut writer = match &self.checkpoints {
            Some(wanted) => Some(CheckpointWriter::new(
                wanted,
                &plan,
                self.resume.is_some(),
                reporter,
            )?),
            None => None,
        };
        reporter.tell(Event::Started {
            settings: &plan.trajectory.listed(),
            steps: plan.steps,
        });
        let machine = Machine {
            rows: &rows,
            hardware: self.hardware(),
        };

        let ranges = match self.settings.folds {
            Some(count) => fold_ranges(count, &source.keys)?,
            None => Vec::new(),
        };
        // Cross-validation only reports. It comes first, unless only the run can show its length.
        let mut folds = Vec::new();
        if plan.patience().is_none() {
            folds = cross_validate(&ranges, &plan, &source, &machine, reporter)?;
        }

        // Patience goes by the hold-out rows, unless its run began with validation rows.
        let mut held = None;
        if plan.patience().is_some()
            && plan.validation_fingerprint.is_none()
            && !rows.unseen().is_empty()
        {
            held = Some(rows.unseen().to_dataset(data)?);
        }
        let watched = held.as_ref().or(self.valid);
        let mut log = CheckpointLog::new(writer.as_mut(), self.resume);
        let outcome =
            MainRun::new(&plan, &machine, watched, &mut log, reporter).train(self.resume)?;
        let model = outcome.model;
        if plan.patience().is_some() {
            let stopped = Plan {
                steps: model.training.steps,
                ..plan.clone()
            };
            folds = cross_validate(&ranges, &stopped, &source, &machine, reporter)
                .map_err(|fault| log.pointing_to_latest(fault))?;
        }
        let train_time = started.elapsed().saturating_sub(outcome.time_aside);

        let valid = match self.valid.or(held.as_ref()) {
            Some(rows) => Some(validate(&model, rows, reporter)?),
            None => None,
        };
        // Validation rows judge the model itself, so they say more than the hold-out rows.
        let estimate = match (&valid, self.valid) {
            (Some(metrics), Some(valid)) => estimate_on(valid, metrics, &model, &plan, &source)?,
            _ => outcome.estimate,
        };
        Ok(Trained {
            steps: model.training.steps,
            train_time,
            valid,
            estimate,
            folds,
            model,
            choices: plan.choices,
            temporary_checkpoints: writer
                .map(CheckpointWriter::into_temporary_files)
                .unwrap_or_default(),
        })
    }

    /// By the run or the model that is continued, by the user's word, or else by the labels.
    fn is_regression(&self) -> bool {
        if let Some(model) = self.resume.map(Checkpoint::model).or(self.earlier) {
            return model.is_regression();
        }
        if self.settings.asks_for_regression() {
            return true;
        }
        let are_scores =
            self.settings.setting_for_classes().is_none() && numbers::are_scores(self.data);
        if are_scores {
            self.reporter.note(Note::LabelsAreScores);
        }
        are_scores
    }

    fn hardware(&self) -> Hardware {
        Hardware {
            isa: self.isa,
            weight_memory: self.settings.memory.unwrap_or(memory::limit() / 2),
        }
    }

    /// Also gives the rows as the plan sees them.
    fn new_plan<'s>(
        &self,
        source: &'s TrainingRows<'_>,
        settings: &Settings,
    ) -> Result<(Plan, ScaledData<'s>)> {
        let reporter = &self.reporter;
        let planning = tracing::info_span!("planning").entered();
        let survey = Survey::of(source, self.valid.map(Dataset::fingerprint));
        let planner = Planner::new(&survey, settings, reporter.wording);
        let strategy = &planner.strategy;
        let share = strategy
            .holding
            .map(|holding| source.keys.typical_share(0, holding.one_in));
        let held = share.map(|share| HoldoutRows::in_share(share, &source.keys));
        let held = held.unwrap_or_default();
        let scales = if strategy.scales_columns {
            source.scales(strategy.map, &held)
        } else {
            Vec::new()
        };
        let mut rows = source.scaled(scales, held);
        let mut unused_terms = self
            .earlier
            .map_or(&[][..], |model| &model.training.unused_terms);
        if !unused_terms.is_empty() {
            rows = rows.only(&used_columns(self.data, unused_terms));
        }
        for note in planner
            .notes()
            .into_iter()
            .chain(ColumnCounts::of(self.data).outsized_column(strategy.scales_columns))
        {
            reporter.note(note);
        }
        planning.exit();

        let search = Search {
            source,
            rows: &rows,
            planner: &planner,
            hardware: self.hardware(),
            reporter,
        };
        let winner = search.run(self.valid)?;
        if let Some(terms) = &winner.terms {
            rows = rows.only(&terms.is_used);
            unused_terms = terms.left_out;
        }
        let mut plan = planner.plan(share, rows.mean_squared_norm(), winner.variation)?;
        plan.trajectory.unused_terms = unused_terms.to_vec();
        if let Some(choice) = winner.choice {
            if settings.tune {
                reporter.note(Note::Tuned(&choice.to_string()));
            }
            plan.choices.push(choice);
        }
        remarks::on_unused_rows(&plan, reporter);
        Ok((plan, rows))
    }
}

/// From the `metrics` of `model` on the `valid` rows, with those of any earlier model beside them.
fn estimate_on(
    valid: &Dataset,
    metrics: &Metrics,
    model: &Model,
    plan: &Plan,
    source: &TrainingRows<'_>,
) -> Result<Option<Estimate>> {
    // Only a multilabel model is scored on rows without a label.
    let unlabelled = match model.task {
        Task::Multilabel { .. } => valid.unlabelled_rows(),
        _ => 0,
    };
    let estimate_of = |metrics: &Metrics| {
        if let Some(errors) = &metrics.regression {
            return Some(Estimate::of_regression(
                errors.clone(),
                metrics.rows as f64,
                model.training.steps,
            ));
        }
        Estimate::of(
            &Marks::of_metrics(metrics, unlabelled),
            model.labels().len(),
            model.training.steps,
        )
    };
    let mut estimate = estimate_of(metrics);
    if let (Some(estimate), Some(prior)) = (&mut estimate, &source.prior) {
        let classifiers = prior.classifiers(&plan.trajectory.lanes);
        let earlier = Model::from(plan.model(classifiers, 0, None, &prior.features));
        estimate.compare_with(estimate_of(&earlier.evaluate(valid)?));
        estimate.may_be_seen = prior.model.has_learned_from(valid) != Some(false);
    }
    Ok(estimate)
}
