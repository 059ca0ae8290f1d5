//! What can be wrong with a run, as typed values. They are put into words only on the way out, with
//! the front end's names for the settings.

use std::io;
use std::ops::RangeInclusive;
use std::path::PathBuf;

use irsmd_core::labels::some_of;
use irsmd_core::wording::{Setting, Wording};
use irsmd_solver::SettingError;

use crate::error::Error;

pub(crate) type Result<T, E = Fault> = std::result::Result<T, E>;

#[derive(Debug)]
pub(crate) enum Fault {
    // In the settings.
    Zero(Setting),
    Exclusive(Setting, Setting),
    TunedAndGiven,
    BoxUnderMap,
    LengthOutOfRange {
        most: u64,
    },
    StrengthOutOfRange(RangeInclusive<f64>),
    FoldsOutOfRange {
        rows: usize,
    },
    OutsideTheTheorems(SettingError),
    WeightOfUnknownLabel {
        label: String,
        known: Vec<String>,
    },
    WeightOutOfRange {
        label: String,
        weight: f64,
    },
    PatienceInBatches(Shortage),

    // In resuming.
    ConflictsWithCheckpoint {
        setting: Setting,
        stored: Option<String>,
        given: String,
    },
    CheckpointPastTheEnd {
        step: u64,
        asked: u64,
    },
    OtherValidationRows,
    OtherData,
    FolderOfAnotherRun(PathBuf),

    // In incremental training.
    ConflictsWithModel {
        setting: Setting,
        /// What the model has instead.
        has: String,
    },
    OtherModel,
    OtherRecipe,
    SeveralLabelsForClasses,
    OnlyNewLabel(String),

    // In the data.
    NoFeatures,
    NoLabels,
    NoWeight,
    OneClass(String),
    LoneLabel(String),
    UnknownPositive {
        label: String,
        known: Vec<String>,
    },
    NotForRegression(Setting),
    OneTarget(f64),
    PrecisionOutOfRange,
    OneGroup,
    NotFiniteTargets,
    SeveralTargets,
    WordAmongTargets(String),
    LabelsLookLikeIds {
        rows: usize,
        labels: Vec<String>,
    },
    TooManyColumns {
        columns: usize,
        needed: u64,
        limit: u64,
    },
    TooWideForRounds {
        columns: usize,
        most: usize,
    },
    NoMemory(io::Error),
    Unscorable(irsmd_core::Error),

    // On the way.
    NotFinite {
        step: u64,
        checkpoint: Option<PathBuf>,
    },
    Stopped {
        step: u64,
        checkpoint: Option<PathBuf>,
    },
    File(irsmd_core::Error),
}

/// The weights of all labels do not fit in their memory at once. Sizes are in bytes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shortage {
    pub labels: usize,
    pub needed: u64,
    pub budget: u64,
}

impl std::fmt::Display for Shortage {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let labels = self.labels;
        let needed = self.needed >> 20;
        let budget = self.budget >> 20;
        write!(
            out,
            "{labels} labels need about {needed} MB, over the budget of {budget} MB"
        )
    }
}

impl Fault {
    /// The main run adds its latest checkpoint.
    pub(crate) fn not_finite(step: u64) -> Self {
        Self::NotFinite {
            step,
            checkpoint: None,
        }
    }

    /// The main run adds its latest checkpoint.
    pub(crate) fn stopped(step: u64) -> Self {
        Self::Stopped {
            step,
            checkpoint: None,
        }
    }

    pub(crate) fn worded(self, words: Wording) -> Error {
        let name = |setting| words.name(setting);
        match self {
            Self::Zero(setting) => Error::Settings(format!("{} must be at least 1", name(setting))),
            Self::Exclusive(one, other) => {
                Error::Settings(format!("give {} or {}, not both", name(one), name(other)))
            }
            Self::NotForRegression(setting) => Error::Settings(format!("{} is for classes here, but the label is a number to predict; leave it out", name(setting))),
Self::OneTarget(only) => Error::Data(format!("every row has the target {only}, so there is nothing to learn")),
Self::PrecisionOutOfRange => Error::Settings(format!("{} takes a share between 0 and 1, such as 0.95", name(Setting::MinPrecision))),
Self::OneGroup => Error::Data(format!("all rows have the same group or time, so none can be held out; check {} or {}", name(Setting::GroupColumn), name(Setting::TimeColumn))),
Self::NotFiniteTargets => Error::Data("the targets are too large or too small for 64 bits; scale them".into()),
Self::SeveralTargets => Error::Data("a row has several labels, but a regression needs one number; check the label column".into()),
Self::WordAmongTargets(word) => Error::Data(format!("the labels are numbers, but one is `{word}`; {} names its line, and {} takes them as classes", name(Setting::Regression), name(Setting::Classification))),
Self::TunedAndGiven => Error::Settings(format!(
                "{} chooses {}; leave them out",
                name(Setting::Tune),
                words.list(&[Setting::Gamma0, Setting::Lambda0, Setting::Mu], "and")
            )),
            Self::BoxUnderMap => Error::Settings(format!(
                "{} need the Euclidean map; leave out {}",
                words.list(&[Setting::X0, Setting::Bound], "and"),
                name(Setting::MirrorMap)
            )),
            Self::LengthOutOfRange { most } => Error::Settings(format!(
                "{} must give 1 to {most} steps",
                words.list(&[Setting::Epochs, Setting::Steps], "or")
            )),
            Self::StrengthOutOfRange(range) => Error::Settings(format!(
                "{} takes {:e} to {:e}; 1 is the default, and more gives a smaller model",
                name(Setting::Strength),
                range.start(),
                range.end()
            )),
            Self::FoldsOutOfRange { rows } => Error::Settings(format!(
                "{} takes 2 to the number of distinct rows, {rows}",
                name(Setting::Folds)
            )),
            Self::OutsideTheTheorems(fault) => fault.into(),
            Self::WeightOfUnknownLabel { label, known } => Error::Settings(format!(
                "{} names `{label}`, but the labels are {}",
                name(Setting::ClassWeight),
                some_of(&known)
            )),
            Self::WeightOutOfRange { label, weight } => Error::Settings(format!(
                "{} gives `{label}` the weight {weight}; it takes 1e-9 to 1e9",
                name(Setting::ClassWeight)
            )),
            Self::PatienceInBatches(shortage) => Error::Settings(format!(
                "{shortage}, and {} needs all at once; raise {}",
                name(Setting::Patience),
                name(Setting::Memory)
            )),

            Self::ConflictsWithCheckpoint {
                setting,
                stored,
                given,
            } => Error::Settings(format!(
                "{} conflicts with the checkpoint, which has {} and not {given}; leave the flag \
                 out, or start a new run",
                name(setting),
                stored.as_deref().unwrap_or("none")
            )),
            Self::CheckpointPastTheEnd { step, asked } => Error::Settings(format!(
                "the checkpoint is at step {step}, past the {asked} steps asked for; ask for \
                 more, or resume an earlier one"
            )),
            Self::OtherValidationRows => Error::Settings(format!(
                "the checkpoint's run stops by {} on held-out data; give the same {}",
                name(Setting::Patience),
                name(Setting::Valid)
            )),
            Self::OtherData => Error::Data(format!(
                "this is not the data that the checkpoint was trained on; give the same {}",
                name(Setting::Data)
            )),
            Self::FolderOfAnotherRun(folder) => invalid_file(format!(
                "{}: holds the checkpoints of another run; resume that with {}, or choose \
                 another folder",
                folder.display(),
                name(Setting::Resume)
            )),

            Self::ConflictsWithModel { setting, has } => Error::Settings(format!(
                "{} conflicts with the earlier model, which has {has}; leave it out, or train a \
                 new model",
                name(setting)
            )),
            Self::OtherModel => Error::Settings(format!(
                "{} conflicts with the checkpoint, whose run did not start from that model; leave \
                 it out, or start a new run",
                name(Setting::From)
            )),
            Self::OtherRecipe => Error::Data(irsmd_core::OtherRecipe.worded(words)),
            Self::SeveralLabelsForClasses => Error::Data(
                "some rows have several labels, but the earlier model gives each row one; give \
                 each row one label, or train a new model"
                    .into(),
            ),
            Self::OnlyNewLabel(label) => Error::Data(format!(
                "every row has the new label `{label}`, so there is nothing to tell it from; add \
                 rows of the other labels, such as a few of each"
            )),

            Self::NoFeatures => {
                Error::Data("no row has a feature; check the format and the columns".into())
            }
            Self::NoLabels => Error::Data(format!(
                "no row has a label{}",
                words.advise(Setting::Qrels, |qrels| {
                    format!("; check the format, or for RCV1's files give {qrels}")
                })
            )),
            Self::NoWeight => Error::Data("every row has the weight 0".into()),
            Self::OneClass(label) => Error::Data(format!(
                "every row has the label `{label}`; training needs at least two classes"
            )),
            Self::LoneLabel(label) => Error::Data(format!(
                "the only label is `{label}`{}",
                words.advise(Setting::Positive, |positive| {
                    format!(
                        "; to learn it against the rows without a label, give {positive} {label}"
                    )
                })
            )),
            Self::UnknownPositive { label, known } => Error::Data(format!(
                "no row has the label `{label}`; {} takes one of {}",
                name(Setting::Positive),
                some_of(&known)
            )),
            Self::LabelsLookLikeIds { rows, labels } => Error::Data(format!(
                "{rows} rows have {} distinct labels ({}), which look like ids or a regression \
                 target; check which field is the label, or give {}", labels.len(), some_of(&labels), name(Setting::Regression)
            )),
            Self::TooManyColumns {
                columns,
                needed,
                limit,
            } => Error::Data(format!(
                "{columns} columns need about {} MB, and there are {} MB; use fewer{}",
                needed >> 20,
                limit >> 20,
                words.advise(Setting::MinCount, |min_count| format!(
                    ", for example with {min_count}"
                ))
            )),
            Self::TooWideForRounds { columns, most } => Error::Data(format!(
                "there are {columns} columns, and training in rounds takes at most {most}; hash \
                 them into fewer"
            )),
            Self::NoMemory(fault) => Error::Data(format!(
                "no memory for the weights ({fault}); use fewer columns"
            )),
            Self::Unscorable(fault) => invalid_file(format!("{}: {fault}", name(Setting::Valid))),

            Self::NotFinite { step, checkpoint } => Error::NotFinite { step, checkpoint },
            Self::Stopped { step, checkpoint } => Error::Stopped { step, checkpoint },
            Self::File(fault) => Error::File(fault),
        }
    }
}

fn invalid_file(message: String) -> Error {
    Error::File(irsmd_core::Error::Invalid(message))
}

impl From<SettingError> for Fault {
    fn from(fault: SettingError) -> Self {
        Self::OutsideTheTheorems(fault)
    }
}

impl From<irsmd_core::Error> for Fault {
    fn from(fault: irsmd_core::Error) -> Self {
        Self::File(fault)
    }
}
