//! The flags of `train`.

use std::path::PathBuf;

use irsmd_solver::Loss;
use irsmd_train::{ClassWeight, MirrorMap, Penalty, Sampling, Settings};

use crate::reading::{FeatureFlags, ReadingFlags, one_of};

const LEARNING: &str = "What to learn";
const LENGTH: &str = "Length and checkpoints";
const PAPER: &str = "The paper's settings (those not given come from the data)";

#[derive(clap::Args)]
#[command(after_help = "Examples:
  irsmd-train --data reviews.csv
  irsmd-train --data rcv1.bin --max-weights 1000
  irsmd-train --data train.svm.gz --valid test.svm -o news.model
  irsmd-train --data corrections.csv --from reviews.model -o better.model
  irsmd-train --data rcv1.bin --epochs 100 --checkpoint-dir run
  irsmd-train --data rcv1.bin --resume run
  irsmd-train --data rcv1.bin --loss hinge --gamma0 1 --lambda0 10 --mu 0.1 --no-intercept --keep-all")]
pub(crate) struct Arguments {
    /// Labelled rows: CSV, TSV, JSON Lines, fastText, VW, LIBSVM, a folder for each class, a .bin
    /// file, or -
    #[arg(long, required = true, num_args = 1.., value_name = "INPUT")]
    pub data: Vec<PathBuf>,
    /// Where the model goes [default: the data's name with .model, in this folder]
    #[arg(short, long, value_name = "MODEL")]
    pub output: Option<PathBuf>,
    /// Held-out rows, scored as training goes
    #[arg(long, num_args = 1.., value_name = "INPUT")]
    pub valid: Vec<PathBuf>,
    /// The best model with at most K weights
    #[arg(long, value_name = "K", conflicts_with = "keep_all")]
    max_weights: Option<usize>,
    /// Choose the penalty and the kinds of terms on held-out rows, then train on all: slower, and
    /// often more accurate and larger
    #[arg(long)]
    pub tune: bool,
    /// Multiply the default penalty: more gives a smaller, smoother model, or with --from one that
    /// stays nearer [default: 1]
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    strength: Option<f64>,
    /// Learn further: stay near this model, and keep its recipe and labels
    #[arg(long, value_name = "MODEL")]
    pub from: Option<PathBuf>,

    /// Learn this label against the rest
    #[arg(long, value_name = "LABEL", allow_negative_numbers = true, help_heading = LEARNING)]
    positive: Option<String>,
    /// Learn every label by itself, even if no row has several
    #[arg(long, conflicts_with = "positive", help_heading = LEARNING)]
    multilabel: bool,
    /// `balanced`, or weights by label such as spam=5,ham=1
    #[arg(long, value_name = "WEIGHTS", value_parser = parse_class_weight, allow_hyphen_values = true, help_heading = LEARNING)]
    class_weight: Option<ClassWeight>,
    /// The loss of a row [default: squared-hinge]
    #[arg(long, value_parser = one_of(Loss::ALL, Loss::name), help_heading = LEARNING)]
    loss: Option<Loss>,
    /// Leave out the intercept
    #[arg(long, help_heading = LEARNING)]
    no_intercept: bool,
    /// Keep the exact average, unpruned
    #[arg(long, help_heading = LEARNING)]
    keep_all: bool,
    /// Also report scores from K-fold cross-validation
    #[arg(long, value_name = "K", help_heading = LEARNING)]
    folds: Option<u32>,
    /// Hold out no rows for the estimate and the probabilities
    #[arg(long, help_heading = LEARNING)]
    no_calibration: bool,
    /// With many labels, still show every row to every label: far slower
    #[arg(long, help_heading = LEARNING)]
    no_shortlist: bool,

    /// Passes over the rows [default: from the data]
    #[arg(long, value_name = "E", conflicts_with = "steps", help_heading = LENGTH)]
    epochs: Option<f64>,
    /// Steps, each on one row
    #[arg(long, value_name = "N", help_heading = LENGTH)]
    steps: Option<u64>,
    /// Stop once the loss on --valid, or on rows held out for it, has not fallen for N checks
    #[arg(long, value_name = "N", help_heading = LENGTH)]
    patience: Option<u32>,
    /// Chooses the order of the rows [default: 1]
    #[arg(long, value_name = "S", help_heading = LENGTH)]
    seed: Option<u64>,
    /// Megabytes for the weights; labels that do not fit are trained in batches [default: half the
    /// memory]
    #[arg(long, value_name = "MB", help_heading = LENGTH)]
    pub memory: Option<u32>,
    /// Keep checkpoints here [default: MODEL.checkpoints, removed once the model is written]
    #[arg(long, value_name = "DIR", help_heading = LENGTH)]
    pub checkpoint_dir: Option<PathBuf>,
    /// Steps between checkpoints [default: a tenth of the run]
    #[arg(long, value_name = "STEPS", help_heading = LENGTH)]
    pub checkpoint_every: Option<u64>,
    /// Go on from a checkpoint, or from the latest in a folder; --epochs or --steps extends the run
    #[arg(long, value_name = "DIR|CHECKPOINT", help_heading = LENGTH)]
    pub resume: Option<PathBuf>,

    /// The first step size; with --lambda0 too, the schedule is the paper's exactly
    #[arg(long, allow_negative_numbers = true, help_heading = PAPER)]
    gamma0: Option<f64>,
    /// The first penalty; gamma0 * lambda0 must not pass 1/mu
    #[arg(long, allow_negative_numbers = true, help_heading = PAPER)]
    lambda0: Option<f64>,
    /// Between 0 and 0.5: steps fall as k^-(0.5 + delta/2), penalties as k^-(0.5 - delta) [default:
    /// 0.1]
    #[arg(long, allow_negative_numbers = true, help_heading = PAPER)]
    delta: Option<f64>,
    /// The penalty is |x|_1 + (mu/2) |x|^2
    #[arg(long, allow_negative_numbers = true, help_heading = PAPER)]
    mu: Option<f64>,
    /// The paper's r, below 1: iterates are averaged with weights gamma^r [default: -3]
    #[arg(long, value_name = "R", allow_negative_numbers = true, help_heading = PAPER)]
    average_power: Option<f64>,
    /// Where every weight starts [default: 0]
    #[arg(long, allow_negative_numbers = true, help_heading = PAPER)]
    x0: Option<f64>,
    /// Keep every weight within this distance of zero
    #[arg(long, allow_negative_numbers = true, help_heading = PAPER)]
    bound: Option<f64>,
    /// The whole penalty at each step, or its share on a second row [default: exact]
    #[arg(long, value_parser = one_of(Penalty::ALL, Penalty::name), help_heading = PAPER)]
    penalty: Option<Penalty>,
    /// The distance that steps are taken in [default: diagonal; euclidean with --gamma0, --lambda0,
    /// --mu, --x0 or --bound]
    #[arg(long, value_name = "MAP", value_parser = one_of(MirrorMap::ALL, MirrorMap::name), help_heading = PAPER)]
    mirror_map: Option<MirrorMap>,
    /// How rows are drawn [default: shuffle; iid under the paper's schedule; blocks if the data
    /// will not fit]
    #[arg(long, value_parser = one_of(Sampling::ALL, Sampling::name), help_heading = PAPER)]
    sampling: Option<Sampling>,

    #[command(flatten)]
    pub reading: ReadingFlags,
    #[command(flatten)]
    pub recipe: FeatureFlags,
}

fn parse_class_weight(given: &str) -> Result<ClassWeight, &'static str> {
    const CURE: &str = "give `balanced`, or LABEL=WEIGHT,...";
    if given == "balanced" {
        return Ok(ClassWeight::Balanced);
    }
    let mut weights = Vec::new();
    for pair in given.split(',') {
        let (label, weight) = pair
            .rsplit_once('=')
            .or(pair.rsplit_once(':'))
            .ok_or(CURE)?;
        let weight = weight.trim().parse().map_err(|_| CURE)?;
        weights.push((label.trim().into(), weight));
    }
    Ok(ClassWeight::ByLabel(weights))
}

impl Arguments {
    pub(crate) fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        settings.epochs = self.epochs;
        settings.steps = self.steps;
        settings.seed = self.seed;
        settings.loss = self.loss;
        settings.strength = self.strength;
        settings.gamma0 = self.gamma0;
        settings.lambda0 = self.lambda0;
        settings.delta = self.delta;
        settings.mu = self.mu;
        settings.average_power = self.average_power;
        settings.x0 = self.x0;
        settings.bound = self.bound;
        settings.penalty = self.penalty;
        settings.sampling = self.sampling;
        settings.mirror_map = self.mirror_map;
        settings.positive.clone_from(&self.positive);
        settings.class_weight.clone_from(&self.class_weight);
        settings.memory = self.memory.map(|megabytes| u64::from(megabytes) << 20);
        settings.no_intercept = self.no_intercept;
        settings.max_weights = self.max_weights;
        settings.multilabel = self.multilabel;
        settings.tune = self.tune;
        settings.folds = self.folds;
        settings.patience = self.patience;
        settings.no_calibration = self.no_calibration;
        settings.no_shortlist = self.no_shortlist;
        settings.keep_all = self.keep_all;
        settings
    }
}
