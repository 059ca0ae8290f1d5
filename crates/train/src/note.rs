//! What a run chose or noticed, as typed values.

use std::path::Path;

use irsmd_data::labels::some_of;
use irsmd_data::wording::{Setting, Wording};

use crate::fault::Shortage;

pub(crate) enum Note<'a> {
    UnlabelledRows(u64),
    LabelsWithOneRow(&'a [String]),
    /// The entries of this column are `times` the typical entry.
    OutsizedColumn {
        name: &'a str,
        times: f32,
        is_scaled: bool,
    },
    HeldForPatience {
        one_in: u32,
    },
    HeldForCalibration {
        one_in: u32,
    },
    /// Sizes are in bytes.
    DrawnByBlocks {
        size: u64,
        memory: u64,
    },
    TrainedInBatches {
        shortage: Shortage,
        batch: usize,
    },
    Tuned {
        candidates: usize,
        rows: usize,
        l1: f64,
        l2: f64,
    },
    TunedTerms(&'static str),
    EarlierCheckpoints(&'a Path),
    CheckpointsMoved {
        wanted: &'a Path,
        used: &'a Path,
    },
    Shortlisted {
        labels: usize,
    },
    StartsAgain,
    StoppedEarly,
}

impl Note<'_> {
    pub(crate) fn worded(&self, words: Wording) -> String {
        match *self {
            Self::UnlabelledRows(rows) => {
                format!("rows left out of training, since they have no label: {rows}")
            }
            Self::LabelsWithOneRow(labels) => format!(
                "labels with a single row, which may be a typo{}: {}",
                words.advise(Setting::Header, |header| format!(
                    " or a header (see {header})"
                )),
                some_of(labels)
            ),
            Self::OutsizedColumn {
                name,
                times,
                is_scaled,
            } => {
                let outcome = if is_scaled {
                    "such columns are scaled for training, and the model takes them unscaled".into()
                } else {
                    let in_units = [
                        Setting::Gamma0,
                        Setting::Lambda0,
                        Setting::Mu,
                        Setting::X0,
                        Setting::Bound,
                    ];
                    let in_units = words.list(&in_units, "and");
                    format!("it will drown the others. Scale it, or leave out {in_units}")
                };
                format!(
                    "the entries of column {name} are {times:.0} times the typical entry; {outcome}"
                )
            }
            Self::HeldForPatience { one_in } => format!(
                "one row in {one_in} is held out of training, for {}, unless {} is given",
                words.name(Setting::Patience),
                words.name(Setting::Valid)
            ),
            Self::HeldForCalibration { one_in } => format!(
                "one row in {one_in} is held out of training, for calibration, unless the run is \
                 longer{}",
                words.advise(Setting::NoCalibration, |name| format!(
                    " or {name} is given"
                ))
            ),
            Self::DrawnByBlocks { size, memory } => format!(
                "the data ({} MB) will not fit in memory ({} MB), so rows are drawn by blocks",
                size >> 20,
                memory >> 20
            ),
            Self::TrainedInBatches { shortage, batch } => {
                format!("{shortage}, so {batch} are trained at a time")
            }
            Self::Tuned {
                candidates,
                rows,
                l1,
                l2,
            } => format!(
                "of {candidates} penalties, the best on {rows} held-out rows has {l1} times the \
                 default ℓ₁ and {l2} times its ℓ₂"
            ),
            Self::TunedTerms(kinds) => format!("the best terms on held-out rows are {kinds}"),
            Self::EarlierCheckpoints(folder) => format!(
                "{0} holds checkpoints of this run; {1} {0} goes on from the latest",
                folder.display(),
                words.name(Setting::Resume)
            ),
            Self::CheckpointsMoved { wanted, used } => format!(
                "{} holds the checkpoints of another run, so this run's go to {}",
                wanted.display(),
                used.display()
            ),
            Self::Shortlisted { labels } => format!(
                "with {labels} labels, each sees only its own rows, those that could be confused \
                 with them, and a sample of the rest{}",
                words.advise(Setting::NoShortlist, |name| format!(
                    "; {name} shows it all"
                ))
            ),
            Self::StartsAgain => "the first labels were finished under the earlier length or \
                                  pruning, so the run starts again"
                .into(),
            Self::StoppedEarly => {
                "stopped early, since the held-out loss has stopped falling".into()
            }
        }
    }
}
