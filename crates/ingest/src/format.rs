//! The formats of text input.

use std::path::Path;

/// The layout of a text input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// `label index:value ...`
    Libsvm,
    /// A table, whose separator is detected.
    Csv,
    /// A table with tabs.
    Tsv,
    /// A JSON object on each line.
    JsonLines,
    /// Words, among them `__label__name`.
    FastText,
    /// Vowpal Wabbit's.
    Vw,
    /// A text on each line, without a label.
    Lines,
    /// RCV1's `lyrl2004_tokens_*.dat`.
    Rcv1Tokens,
    /// RCV1's `lyrl2004_vectors_*.dat`.
    Rcv1Vectors,
}

impl Format {
    /// Every format.
    pub const ALL: &[Self] = &[
        Self::Libsvm,
        Self::Csv,
        Self::Tsv,
        Self::JsonLines,
        Self::FastText,
        Self::Vw,
        Self::Lines,
        Self::Rcv1Tokens,
        Self::Rcv1Vectors,
    ];

    /// The name by which a user asks for it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Libsvm => "libsvm",
            Self::Csv => "csv",
            Self::Tsv => "tsv",
            Self::JsonLines => "jsonl",
            Self::FastText => "fasttext",
            Self::Vw => "vw",
            Self::Lines => "lines",
            Self::Rcv1Tokens => "rcv1-tokens",
            Self::Rcv1Vectors => "rcv1-vectors",
        }
    }

    /// The table that a file's name promises, compressed or not.
    pub(crate) fn table_named(name: &Path) -> Option<Self> {
        let name = name.file_name()?.to_string_lossy().to_lowercase();
        name.split('.').skip(1).find_map(|ending| match ending {
            "csv" => Some(Self::Csv),
            "tsv" => Some(Self::Tsv),
            _ => None,
        })
    }

    /// Whether features go by number, and not by name.
    pub(crate) fn has_indices(self) -> bool {
        matches!(self, Self::Libsvm | Self::Rcv1Vectors)
    }

    /// Whether it holds text that must be cut into terms.
    pub(crate) fn is_raw_text(self) -> bool {
        matches!(
            self,
            Self::Csv | Self::Tsv | Self::JsonLines | Self::FastText | Self::Lines
        )
    }
}

/// A file whose records are not lines of text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Container {
    Parquet,
    Arrow,
    Excel,
    Json,
    Rasa,
    Memory,
}

impl Container {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Parquet => "Parquet",
            Self::Excel => "Excel",
            Self::Arrow => "Arrow",
            Self::Memory => "records",
            Self::Rasa => "Rasa's YAML",
            Self::Json => "one-document JSON",
        }
    }
}

/// The column that the plain subfolders of a folder of record files give.
pub(crate) const SUBFOLDER: &str = "subfolder";

/// A file's ending in lower case, without that of a compression.
pub(crate) fn ending_of(path: &Path) -> Option<String> {
    const COMPRESSIONS: [&str; 6] = ["gz", "bz2", "xz", "zst", "zstd", "snappy"];
    let name = path.file_name()?.to_string_lossy().to_lowercase();
    let endings: Vec<&str> = name.split('.').skip(1).collect();
    endings
        .into_iter()
        .rfind(|ending| !COMPRESSIONS.contains(ending))
        .map(String::from)
}
