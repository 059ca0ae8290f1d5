//! What a run chose or noticed, as typed values.

use std::path::Path;

use irsmd_core::labels::some_of;
use irsmd_core::wording::{Setting, Wording};

use crate::fault::Shortage;

pub(crate) enum Note<'a> {
    UnlabelledRows(u64),
    LabelsAreScores,
    TooFewForPrecision {
        answers: f64,
        needed: f64,
        keeps_earlier: bool,
    },
    PrecisionOutOfReach {
        best: f64,
    },
    Declines {
        min_probability: f64,
        share: f64,
    },
    LabelsWithOneRow(&'a [String]),
    /// An earlier model lacks these. They `are_alone` if no row has one of its labels.
    NewLabels {
        labels: &'a [String],
        are_alone: bool,
    },
    /// An update's rows have far more of this label than those behind an older model.
    LeaningRows(&'a str),
    /// An update has rows that the earlier model has learned from.
    LearnedBefore,
    /// So few rows with several labels make the task a multilabel one.
    FewMultilabelRows {
        several: u64,
        rows: usize,
    },
    Copies {
        copies: usize,
        rows: usize,
    },
    ValidRowsInTraining {
        shared: usize,
        rows: usize,
    },
    /// The data would have had these mechanisms, but for the `obstacle`.
    TurnedOff {
        obstacle: &'a str,
        topics: &'a [&'static str],
    },
    /// The entries of this column are `times` the typical entry.
    OutsizedColumn {
        name: String,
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
    Tuned(&'a str),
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
            Self::TooFewForPrecision { answers, needed, keeps_earlier } => format!("{} needs {needed} held-out answers, and there are too few to know: {answers:.0}; the model {}", words.name(Setting::MinPrecision), if keeps_earlier { "keeps its earlier threshold" } else { "has no threshold, and always answers" }),
Self::PrecisionOutOfReach { best } => format!("{} cannot be reached: the surest answers reach {best:.3}; the model has no threshold, and always answers", words.name(Setting::MinPrecision)),
Self::Declines { share: 1.0.., .. } => format!("all answers to held-out rows together reach {}, so the model declines only what is less sure than any of them", words.name(Setting::MinPrecision)),
Self::Declines { min_probability, share } => format!("the model declines below a probability of {min_probability:.3}, which keeps {:.0}% of its answers to held-out rows", 100.0 * share),
Self::LabelsAreScores => format!("the labels look like scores, so the model predicts a number{}", words.advise(Setting::Classification, |name| format!("; {name} takes them as classes"))),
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
            Self::FewMultilabelRows { several, rows } => format!(
                "rows with several labels: {several} of {rows}. So the model is a multilabel one; \
                 if they are mistakes, give each of them one label"
            ),
            Self::Copies { copies, rows } => format!(
                "{copies} of {rows} rows have the same features as another; such copies are held \
                 out together, and count once in the estimate"
            ),
            Self::ValidRowsInTraining { shared, rows } => format!(
                "{shared} of the {rows} rows of {} are also training rows, so its scores may be \
                 too high",
                words.name(Setting::Valid)
            ),
            Self::TurnedOff { obstacle, topics } => {
                format!("since {obstacle}, these are off: {}", topics.join(", "))
            }
            Self::OutsizedColumn {
                ref name,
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
            Self::Tuned(choice) => choice.into(),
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
            Self::NewLabels { labels, are_alone } => {
                let mut note = format!("labels that are new to the model: {}", some_of(labels));
                if are_alone {
                    note += "; no row has one of its earlier labels, so the new ones may take \
                             their texts. Add some such rows";
                }
                note
            }
            Self::LeaningRows(label) => format!(
                "the new rows lean to `{label}`, and the earlier model has no statistics of its rows to \
                 hold the other labels in place; check the result on rows of all labels, or train the \
                 model again from all rows"
            ),
            Self::LearnedBefore => "the earlier model has learned from some of these rows, so they now \
                 count twice, and the estimate leaves them out; give only the new rows, or train a new \
                 model on all"
                .into(),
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
