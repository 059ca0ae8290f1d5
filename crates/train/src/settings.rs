//! What the user asked for, unchecked.

use std::fmt;
use std::ops::RangeInclusive;

use irsmd_core::labels;
use irsmd_core::wording::Setting;
use irsmd_solver::Loss;

use crate::fault::{Fault, Result};

/// An `f64` counts so many steps exactly.
const MAX_STEPS: u64 = 1 << 53;
const STRENGTHS: RangeInclusive<f64> = 1e-6..=1e6;

/// What `H` is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Penalty {
    /// The elastic net itself.
    Exact,
    /// The elastic net on the columns of a second, independent row, scaled so that its mean is the
    /// whole.
    Sampled,
}

impl Penalty {
    /// Every kind.
    pub const ALL: &[Self] = &[Self::Exact, Self::Sampled];

    /// The name that `--penalty` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Exact => "exact",
            Self::Sampled => "sampled",
        }
    }
}

/// How rows are drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sampling {
    /// Independently, as in the paper.
    Iid,
    /// In a new random order each epoch.
    Shuffle,
    /// Shuffled among and within windows of blocks, for data larger than memory.
    Blocks,
}

impl Sampling {
    /// Every kind.
    pub const ALL: &[Self] = &[Self::Iid, Self::Shuffle, Self::Blocks];

    /// The name that `--sampling` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Iid => "iid",
            Self::Shuffle => "shuffle",
            Self::Blocks => "blocks",
        }
    }
}

/// What distance the steps are taken in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MirrorMap {
    /// All columns alike, as in the paper's experiments.
    Euclidean,
    /// Longer steps and a weaker penalty for columns that are rare, or that tell the classes apart.
    Diagonal,
}

impl MirrorMap {
    /// Every kind.
    pub const ALL: &[Self] = &[Self::Euclidean, Self::Diagonal];

    /// The name that `--mirror-map` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Euclidean => "euclidean",
            Self::Diagonal => "diagonal",
        }
    }
}

/// How much the rows of each class count.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum ClassWeight {
    /// Each class counts alike, however many rows it has.
    Balanced,
    /// These labels' rows count this many times; the others once.
    ByLabel(Vec<(String, f64)>),
}

impl fmt::Display for ClassWeight {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self::ByLabel(weights) = self else {
            return out.write_str("balanced");
        };
        let mut pairs = Vec::new();
        for (label, weight) in weights {
            pairs.push(format!("{label}={weight}"));
        }
        out.write_str(&pairs.join(","))
    }
}

/// The settings of a run. What is left open comes from the data, or from the checkpoint that is
/// resumed.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// The length of the run, in passes over the rows.
    pub epochs: Option<f64>,
    /// The length of the run, in steps.
    pub steps: Option<u64>,
    /// Chooses the order of the rows.
    pub seed: Option<u64>,
    /// The loss of a row.
    pub loss: Option<Loss>,
    /// Multiplies the default penalty, and changes nothing else. More gives a smaller model.
    pub strength: Option<f64>,
    /// The first step size. With `lambda0` too, the schedule and the sampling are the paper's
    /// exactly.
    pub gamma0: Option<f64>,
    /// The first penalty.
    pub lambda0: Option<f64>,
    /// The paper's `δ`, which sets how fast both fall.
    pub delta: Option<f64>,
    /// The weight of the squares in the penalty.
    pub mu: Option<f64>,
    /// The paper's `r`: iterates are averaged with the weights `γ^r`.
    pub average_power: Option<f64>,
    /// Where every weight starts.
    pub x0: Option<f64>,
    /// Keeps every weight within this distance of zero.
    pub bound: Option<f64>,
    /// What `H` is.
    pub penalty: Option<Penalty>,
    /// How rows are drawn.
    pub sampling: Option<Sampling>,
    /// Diagonal by default; Euclidean if a setting in the units of the columns is given.
    pub mirror_map: Option<MirrorMap>,
    /// Learns this label against the rest.
    pub positive: Option<String>,
    /// How much the rows of each class count.
    pub class_weight: Option<ClassWeight>,
    /// The bytes that the weights may take. Labels that do not fit are trained in batches, with the
    /// same result.
    pub memory: Option<u64>,
    /// Learns every label by itself, even if no row has several or some label has no row.
    pub multilabel: bool,
    /// Leaves out the intercept.
    pub no_intercept: bool,
    /// Keeps the exact average, unpruned.
    pub keep_all: bool,
    /// Keeps at most this many weights, intercepts aside, and refits them.
    pub max_weights: Option<usize>,
    /// Chooses the penalties, the length and the kinds of terms on held-out rows, and then trains on
    /// all. A default stays unless another choice is better beyond chance.
    pub tune: bool,
    /// Also cross-validates, over this many parts of the rows.
    pub folds: Option<u32>,
    /// Stops once the held-out loss has not fallen for this many checks.
    pub patience: Option<u32>,
    /// Holds out no rows for calibration. Probabilities then follow the usual curve of the loss.
    pub no_calibration: bool,
    /// Shows every row to every label, however many labels there are.
    pub no_shortlist: bool,
}

/// The value of one setting.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Value {
    On,
    Number(f64),
    Count(u64),
    Choice(&'static str),
    Label(String),
    Weights(ClassWeight),
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::On => out.write_str("true"),
            Self::Number(number) => write!(out, "{number:?}"),
            Self::Count(count) => write!(out, "{count}"),
            Self::Choice(name) => out.write_str(name),
            Self::Label(label) => out.write_str(label),
            Self::Weights(weights) => write!(out, "{weights}"),
        }
    }
}

impl Settings {
    /// Fails for settings that contradict each other.
    pub(crate) fn check(&self) -> Result<()> {
        if self.keep_all && self.max_weights.is_some() {
            return Err(Fault::Exclusive(Setting::KeepAll, Setting::MaxWeights));
        }
        if self.max_weights == Some(0) {
            return Err(Fault::Zero(Setting::MaxWeights));
        }
        if self.patience == Some(0) {
            return Err(Fault::Zero(Setting::Patience));
        }
        if self.tune && (self.gamma0.is_some() || self.lambda0.is_some() || self.mu.is_some()) {
            return Err(Fault::TunedAndGiven);
        }
        if let Some(strength) = self.strength {
            if !STRENGTHS.contains(&strength) {
                return Err(Fault::StrengthOutOfRange(STRENGTHS));
            }
            if self.tune {
                return Err(Fault::Exclusive(Setting::Strength, Setting::Tune));
            }
            if self.lambda0.is_some() {
                return Err(Fault::Exclusive(Setting::Strength, Setting::Lambda0));
            }
        }
        if self.mirror_map == Some(MirrorMap::Diagonal)
            && (self.x0.is_some() || self.bound.is_some())
        {
            return Err(Fault::BoxUnderMap);
        }
        Ok(())
    }

    /// Whether the user asks for the paper's own schedule.
    pub(crate) fn is_paper(&self) -> bool {
        self.gamma0.is_some() && self.lambda0.is_some()
    }

    /// The first setting that is in the units of the columns, which must then stay as they are.
    pub(crate) fn setting_in_units(&self) -> Option<Setting> {
        let in_units = [
            (Setting::Gamma0, self.gamma0),
            (Setting::Lambda0, self.lambda0),
            (Setting::Mu, self.mu),
            (Setting::X0, self.x0),
            (Setting::Bound, self.bound),
        ];
        in_units
            .into_iter()
            .find_map(|(setting, value)| value.map(|_| setting))
    }

    /// The length that was asked for, in steps.
    pub(crate) fn length(&self, steps_per_epoch: usize) -> Result<Option<u64>> {
        let steps = match (self.epochs, self.steps) {
            (Some(_), Some(_)) => return Err(Fault::Exclusive(Setting::Epochs, Setting::Steps)),
            (Some(epochs), None) => (epochs * steps_per_epoch as f64).ceil() as u64,
            (None, Some(steps)) => steps,
            (None, None) => return Ok(None),
        };
        if !(1..=MAX_STEPS).contains(&steps) {
            return Err(Fault::LengthOutOfRange { most: MAX_STEPS });
        }
        Ok(Some(steps))
    }

    /// These settings without those that only say where a run stops and what it keeps.
    pub(crate) fn of_the_trajectory(&self) -> Self {
        Self {
            epochs: None,
            steps: None,
            memory: None,
            keep_all: false,
            max_weights: None,
            folds: None,
            strength: self.strength.filter(|&strength| strength != 1.0),
            positive: self
                .positive
                .as_deref()
                .map(|label| labels::canonical(label).into()),
            ..self.clone()
        }
    }

    /// The settings that are set and that shape the iterates, in the order in which they print.
    pub(crate) fn values(&self) -> Vec<(Setting, Value)> {
        let positive = self.positive.as_deref().map(labels::canonical);
        let all = [
            (Setting::Loss, self.loss.map(Loss::name).map(Value::Choice)),
            (Setting::Strength, self.strength.map(Value::Number)),
            (Setting::Gamma0, self.gamma0.map(Value::Number)),
            (Setting::Lambda0, self.lambda0.map(Value::Number)),
            (Setting::Delta, self.delta.map(Value::Number)),
            (Setting::Mu, self.mu.map(Value::Number)),
            (Setting::AveragePower, self.average_power.map(Value::Number)),
            (Setting::X0, self.x0.map(Value::Number)),
            (Setting::Bound, self.bound.map(Value::Number)),
            (
                Setting::Penalty,
                self.penalty.map(Penalty::name).map(Value::Choice),
            ),
            (
                Setting::Sampling,
                self.sampling.map(Sampling::name).map(Value::Choice),
            ),
            (
                Setting::MirrorMap,
                self.mirror_map.map(MirrorMap::name).map(Value::Choice),
            ),
            (Setting::Seed, self.seed.map(Value::Count)),
            (
                Setting::Positive,
                positive.map(String::from).map(Value::Label),
            ),
            (
                Setting::ClassWeight,
                self.class_weight.clone().map(Value::Weights),
            ),
            (Setting::Multilabel, self.multilabel.then_some(Value::On)),
            (Setting::Tune, self.tune.then_some(Value::On)),
            (
                Setting::Patience,
                self.patience.map(u64::from).map(Value::Count),
            ),
            (
                Setting::NoCalibration,
                self.no_calibration.then_some(Value::On),
            ),
            (Setting::NoShortlist, self.no_shortlist.then_some(Value::On)),
            (Setting::NoIntercept, self.no_intercept.then_some(Value::On)),
        ];
        let mut set = Vec::new();
        for (setting, value) in all {
            if let Some(value) = value {
                set.push((setting, value));
            }
        }
        set
    }

    /// [`values`](Self::values) as a model lists them, for people to read.
    pub(crate) fn listed(&self) -> Vec<(String, String)> {
        let as_text =
            |(setting, value): (Setting, Value)| (setting.key().into(), value.to_string());
        self.values().into_iter().map(as_text).collect()
    }
}
