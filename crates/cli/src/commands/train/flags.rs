//! The flags of `train`.

use std::path::PathBuf;

use super::settings::{LENGTH, SettingFlags};
use crate::reading::{FeatureFlags, ReadingFlags};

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
    #[command(flatten)]
    pub settings: SettingFlags,
    /// Learn further: stay near this model, and keep its recipe and labels
    #[arg(long, value_name = "MODEL")]
    pub from: Option<PathBuf>,

    /// Keep checkpoints here [default: MODEL.checkpoints, removed once the model is written]
    #[arg(long, value_name = "DIR", help_heading = LENGTH)]
    pub checkpoint_dir: Option<PathBuf>,
    /// Steps between checkpoints [default: a tenth of the run]
    #[arg(long, value_name = "STEPS", help_heading = LENGTH)]
    pub checkpoint_every: Option<u64>,
    /// Go on from a checkpoint, or from the latest in a folder; --epochs or --steps extends the run
    #[arg(long, value_name = "DIR|CHECKPOINT", help_heading = LENGTH)]
    pub resume: Option<PathBuf>,
    #[command(flatten)]
    pub teacher: super::teacher::TeacherFlags,
    #[command(flatten)]
    pub reading: ReadingFlags,
    #[command(flatten)]
    pub recipe: FeatureFlags,
}
