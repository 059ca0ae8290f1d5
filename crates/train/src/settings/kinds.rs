//! The settings that are a choice among several.

use std::fmt;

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
