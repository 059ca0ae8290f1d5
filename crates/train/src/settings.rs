//! What the user asked for, unchecked.

use irsmd_solver::Loss;

use crate::{Error, Result};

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

/// How much the rows of each class count.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum ClassWeight {
    /// Each class counts alike, however many rows it has.
    Balanced,
    /// These labels' rows count this many times; the others once.
    ByLabel(Vec<(String, f64)>),
}

impl std::fmt::Display for ClassWeight {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self::ByLabel(weights) = self else {
            return out.write_str("balanced");
        };
        out.write_str(
            &weights
                .iter()
                .map(|(label, weight)| format!("{label}={weight}"))
                .collect::<Vec<_>>()
                .join(","),
        )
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
    /// Chooses the strength of the penalty on held-out rows, and then trains on all.
    pub tune: bool,
    /// Also cross-validates, over this many parts of the rows.
    pub folds: Option<u32>,
    /// Stops once the held-out loss has not fallen for this many checks.
    pub patience: Option<u32>,
    /// Holds out no rows for calibration. Probabilities then follow the usual curve of the loss.
    pub no_calibration: bool,
}

impl Settings {
    /// Fails for settings that contradict each other.
    pub(crate) fn check(&self) -> Result<()> {
        let conflicts = [
            (
                self.keep_all && self.max_weights.is_some(),
                "give --keep-all or --max-weights, not both",
            ),
            (
                self.max_weights == Some(0),
                "--max-weights must be at least 1",
            ),
            (self.patience == Some(0), "--patience must be at least 1"),
            (
                self.tune
                    && [self.gamma0, self.lambda0, self.mu]
                        .iter()
                        .any(Option::is_some),
                "--tune chooses --gamma0, --lambda0 and --mu; leave them out",
            ),
        ];
        conflicts
            .into_iter()
            .find(|conflict| conflict.0)
            .map_or(Ok(()), |(_, cure)| Err(Error::Settings(cure.into())))
    }

    /// Whether the user asks for the paper's own schedule.
    pub(crate) fn is_paper(&self) -> bool {
        self.gamma0.is_some() && self.lambda0.is_some()
    }

    /// Whether some setting is in the units of the columns, which must then stay as they are.
    pub(crate) fn fixes_units(&self) -> bool {
        [self.gamma0, self.lambda0, self.mu, self.x0, self.bound]
            .iter()
            .any(Option::is_some)
    }

    /// The length that was asked for, in steps.
    pub(crate) fn length(&self, rows: usize) -> Result<Option<u64>> {
        const MAX_STEPS: u64 = 1 << 53;
        let steps = match (self.epochs, self.steps) {
            (Some(_), Some(_)) => {
                return Err(Error::Settings("give --epochs or --steps, not both".into()));
            }
            (Some(epochs), None) => Some((epochs * rows as f64).ceil() as u64),
            (None, steps) => steps,
        };
        if steps.is_some_and(|steps| !(1..=MAX_STEPS).contains(&steps)) {
            return Err(Error::Settings(format!(
                "--epochs or --steps must give 1 to {MAX_STEPS} steps"
            )));
        }
        Ok(steps)
    }

    /// The settings that shape the path of the iterates, by flag name: those that are set, as they
    /// are printed.
    pub(crate) fn listed(&self) -> Vec<(String, String)> {
        let number = |number: Option<f64>| number.map(|number| format!("{number:?}"));
        let all = [
            ("loss", self.loss.map(|loss| loss.name().into())),
            ("gamma0", number(self.gamma0)),
            ("lambda0", number(self.lambda0)),
            ("delta", number(self.delta)),
            ("mu", number(self.mu)),
            ("average-power", number(self.average_power)),
            ("x0", number(self.x0)),
            ("bound", number(self.bound)),
            ("penalty", self.penalty.map(|penalty| penalty.name().into())),
            (
                "sampling",
                self.sampling.map(|sampling| sampling.name().into()),
            ),
            ("seed", self.seed.map(|seed| seed.to_string())),
            (
                "positive",
                self.positive
                    .as_deref()
                    .map(|label| irsmd_data::labels::canonical(label).into()),
            ),
            (
                "class-weight",
                self.class_weight.as_ref().map(ClassWeight::to_string),
            ),
            ("multilabel", self.multilabel.then(|| "true".into())),
            ("tune", self.tune.then(|| "true".into())),
            (
                "patience",
                self.patience.map(|patience| patience.to_string()),
            ),
            ("no-calibration", self.no_calibration.then(|| "true".into())),
            ("no-intercept", self.no_intercept.then(|| "true".into())),
        ];
        all.into_iter()
            .filter_map(|(flag, value)| Some((flag.into(), value?)))
            .collect()
    }
}
