//! What can be wrong with the options or with an input.

use std::io;
use std::path::{Path, PathBuf};

use irsmd_core::wording::{Setting, Wording};
use irsmd_core::{MAX_LABELS, Recipe};

use super::container::some_quoted;
use super::shown::{ShownColumn, listed, quoted};
use crate::error::Error;
use crate::format::Format;
use crate::limits::{MAX_DEPTH, MAX_FIELDS, MAX_LABEL, MAX_RECORD, MAX_WINDOW_LOG};

/// What is wrong. The code that knows where it is makes the public [`Error`] of it.
#[derive(Debug)]
pub(crate) enum Fault {
    // Options
    NgramsOutOfRange,
    BadSeparator,
    BinaryWithRecipe,
    UnknownEncoding(String),
    AgainstRecipe {
        setting: Setting,
        recipe: Box<Recipe>,
    },
    QrelsWithoutRcv1,
    DoesNotApply {
        setting: Setting,
        input: PathBuf,
        format: Format,
    },
    Stopped,

    // Bytes and folders
    Foreign(Foreign),
    CompressedTooOften,
    DamagedCompression(io::Error),
    WindowTooLong,
    NotText,
    RowTooLong,
    TooManyClasses,
    NestedTooDeep,
    DocumentTooLong,
    /// Two files of a folder.
    UnlikeFiles(PathBuf, PathBuf),
    SeveralSplits(Vec<&'static str>),
    DocumentNotText,

    // Formats and columns
    UnknownFormat {
        first_line: String,
    },
    UnusualSeparator(char),
    NoLabelPrefix,
    MultiLineExamples,
    TooManyBlankLines,
    TooManyColumns,
    TooManyKeys,
    NoSuchColumn {
        setting: Setting,
        name: String,
        all: Vec<ShownColumn>,
    },
    LabelIsText,
    MissingLabelColumn {
        earlier: Vec<String>,
        all: Vec<ShownColumn>,
    },
    SeveralLabelColumns(Vec<ShownColumn>),
    LabelOrIndicators(Vec<ShownColumn>),
    /// The label could be in these columns, some of which come from the files' paths.
    LabelInPath(Vec<String>),
    /// The records show no label, for this `cause`, but their paths have these `keys`.
    LabelNotInRecords {
        cause: Box<Error>,
        keys: Vec<String>,
    },
    UnlikeOtherFiles,
    VectorAsText(String),
    UnlikeFeatureColumns,
    GroupAndTime,
    ColumnsUnderRecipe,
    AmbiguousDate(String),
    NoTimes(String),
    TwoRoles(String),
    NewFeatureColumn(String),
    MissingFeatureColumn {
        name: String,
        all: Vec<ShownColumn>,
    },
    NeedsColumns(Vec<String>),
    WrongField(irsmd_core::WrongField),
    NoSplitValue(String),
    /// The first sheet is no table, for this `cause`.
    MaybeOtherSheet {
        cause: Box<Error>,
        others: Vec<String>,
    },
    NoLabelColumn(Vec<ShownColumn>),
    NoTextColumn(Vec<ShownColumn>),

    // Rows
    BadLabel(String),
    BrokenLabelList(String),
    NotANumber(String),
    UnclearLabelObject(String),
    NotZeroOrOne(String),
    BadWeight(String),
    BadEntry {
        word: String,
        why: BadEntry,
    },
    SumTooLarge {
        index: u64,
    },
    WrongWidth {
        fields: usize,
        width: usize,
    },
    NotAnObject(serde_json::Error),
    NoBar,
    LabelWithCost(String),
    LabelAmongNumbers(String),
    SurplusBeforeBar(String),
    NoDocumentStart,
    BadDocumentId(String),
    BadTopicLine(String),

    // Collecting
    NoRawText,
    NoRows,
    TooManyLabels,
    NoPositiveRow(String),
    OtherKind {
        format: Format,
        wanted: FeatureKind,
    },
    OtherRecipe,
    PackedRecipeIsFixed,
}

/// A kind of file that is recognised but not read.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Foreign {
    Utf32,
    LfsPointer,
    Arff,
    WrappedJson,
    Xml,
    Yaml,
    Mbox,
    Sqlite,
    Orc,
    Avro,
    OldFeather,
    Pickle,
    Snappy,
    Lz4,
    Delta,
    Iceberg,
    Hudi,
}

/// What is wrong with an `index:value` or a `name:value`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum BadEntry {
    NoColon,
    Index,
    TooLarge,
    NotFinite,
    NoValue,
    Comma,
    NotANumber,
}

/// What an input's features go by.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum FeatureKind {
    Numbered,
    RawText,
    Named,
}

impl Fault {
    pub(crate) fn bad_entry(word: &str, why: BadEntry) -> Self {
        Self::BadEntry {
            word: word.into(),
            why,
        }
    }

    /// The error for a fault of the call, and not of an input.
    pub(crate) fn in_options(self, wording: Wording) -> Error {
        Error::Options(self.words(wording))
    }

    /// The error for a fault of all the rows together.
    pub(crate) fn in_data(self, wording: Wording) -> Error {
        irsmd_core::Error::Invalid(self.words(wording)).into()
    }

    pub(crate) fn in_input(self, path: &Path, wording: Wording) -> Error {
        Error::Input {
            path: path.into(),
            problem: self.words(wording),
        }
    }

    pub(crate) fn at_line(self, path: &Path, line: u64, wording: Wording) -> Error {
        Error::Line {
            path: path.into(),
            line,
            problem: self.words(wording),
        }
    }

    /// The error for a fault in a row of a container, which has no lines.
    pub(crate) fn at_row(self, path: &Path, row: u64, wording: Wording) -> Error {
        Error::Input {
            path: path.into(),
            problem: format!("row {row}: {}", self.words(wording)),
        }
    }

    fn words(&self, wording: Wording) -> String {
        let name = |setting| wording.name(setting);
        let max_mib = MAX_RECORD >> 20;
        match self {
            Self::NgramsOutOfRange => format!(
                "{} takes 1 to 8, or 0 with {}, which takes MIN-MAX from 1 to 16",
                name(Setting::WordNgrams),
                name(Setting::CharNgrams)
            ),
            Self::BinaryWithRecipe => format!(
                "give {} or {}, not both",
                name(Setting::Binary),
                name(Setting::Recipe)
            ),
            Self::BadSeparator => format!(
                "{} takes one ASCII character, but no space, quote or line break",
                name(Setting::Separator)
            ),
            Self::UnknownEncoding(encoding) => format!(
                "{} {encoding} is unknown; try utf-8, utf-16le or windows-1252",
                name(Setting::Encoding)
            ),
            Self::AgainstRecipe { setting, recipe } => format!(
                "{} conflicts with the recipe that is repeated ({recipe}); leave the flag out",
                name(*setting)
            ),
            Self::QrelsWithoutRcv1 => format!(
                "{} labels only RCV1's tokens and vectors; leave it out",
                name(Setting::Qrels)
            ),
            Self::DoesNotApply {
                setting,
                input,
                format,
            } => format!(
                "{} does not apply to {}, which is read as {}; leave it out",
                name(*setting),
                input.display(),
                format.name()
            ),
            Self::Stopped => "reading was stopped".into(),

            Self::Foreign(kind) => format!("this is {}", kind.words()),
            Self::CompressedTooOften => {
                "this is compressed several times over; unpack it first".into()
            }
            Self::DamagedCompression(cause) => format!(
                "the compressed data is cut short or damaged ({cause}); fetch or pack it again"
            ),
            Self::WindowTooLong => format!(
                "its zstd window is longer than the limit of {} GiB; pack it again with a \
                 shorter one",
                1 << (MAX_WINDOW_LOG - 30)
            ),
            Self::NotText => {
                "this is not text: a binary file, a tar archive, or a damaged .bin file".into()
            }
            Self::RowTooLong => format!(
                "this row is longer than the limit of {max_mib} MiB; check the line ends \
                 and the quotes"
            ),
            Self::TooManyClasses => format!("more than the limit of {MAX_LABELS} classes"),
            Self::NestedTooDeep => format!(
                "folders are nested more than {MAX_DEPTH} deep; look for a link in a circle"
            ),
            Self::DocumentTooLong => format!("a document must not pass {max_mib} MiB; split it"),
            Self::UnlikeFiles(one, other) => format!(
                "this folder holds files of different kinds, such as {} and {}; give only the files or the subfolder to read",
                one.display(),
                other.display()
            ),
            Self::SeveralSplits(splits) => format!(
                "this folder holds the splits {}; give only the files or the subfolder of one",
                splits.join(", ")
            ),
            Self::DocumentNotText => "this is not text; move it out of the folder".into(),

            Self::UnknownFormat { first_line } => format!(
                "{}: the format is not recognised; give a label and a text in each row of a \
                 table, name its separator with {}, or name the format with {}",
                quoted(first_line),
                name(Setting::Separator),
                name(Setting::Format)
            ),
            Self::UnusualSeparator(mark) => format!(
                "the fields seem to be separated by {mark:?}; if so, name it with {}",
                name(Setting::Separator)
            ),
            Self::NoLabelPrefix => format!(
                "none of the first lines has a word that starts with `__label__`; mark the \
                 labels so, or check {}",
                name(Setting::Format)
            ),
            Self::MultiLineExamples => {
                "Vowpal Wabbit's multi-line examples are not read; write each example on one \
                 line, with a plain label"
                    .into()
            }
            Self::TooManyBlankLines => {
                "too many blank lines come before the first row; remove them".into()
            }
            Self::TooManyColumns => format!(
                "more than the limit of {MAX_FIELDS} columns; give numeric features as LIBSVM"
            ),
            Self::TooManyKeys => {
                format!("more than the limit of {MAX_FIELDS} keys; give numeric features as LIBSVM")
            }
            Self::NoSuchColumn {
                setting,
                name: column,
                all,
            } => format!(
                "{} {}: there is no such column; there are {}",
                name(*setting),
                quoted(column),
                listed(all)
            ),
            Self::MissingLabelColumn { earlier, all } => format!(
                "the labels were in {} in training, but there are only {}; name their column with \
                 {}, or use predict on rows without labels",
                quoted(&earlier.join(",")),
                listed(all),
                name(Setting::LabelColumn)
            ),
            Self::VectorAsText(column) => format!(
                "{} holds lists of numbers, and no text; give it to {}",
                quoted(column),
                name(Setting::FeatureColumn)
            ),
            Self::MaybeOtherSheet { cause, others } => format!(
                "{cause}; if the table is on the sheet {}, pick that with {}",
                some_quoted(others),
                name(Setting::Sheet)
            ),
            Self::UnlikeFeatureColumns => format!(
                "its columns are not of the kinds that the first input has; name each with its kind in {}, such as `amount:number`",
                name(Setting::FeatureColumn)
            ),
            Self::GroupAndTime => format!(
                "give {} or {}, not both",
                name(Setting::GroupColumn),
                name(Setting::TimeColumn)
            ),
            Self::ColumnsUnderRecipe => format!(
                "{} needs the robust or the compact recipe; leave out {} and {}",
                name(Setting::FeatureColumn),
                name(Setting::Recipe),
                name(Setting::Binary)
            ),
            Self::AmbiguousDate(column) => format!(
                "the dates in {} may start with the day or with the month; write `:day-first` or `:month-first` after the column's name",
                quoted(column)
            ),
            Self::NoTimes(column) => format!(
                "{} holds neither dates nor numbers; check {}",
                quoted(column),
                name(Setting::TimeColumn)
            ),
            Self::TwoRoles(column) => format!(
                "{} is the label, or holds rows out, so it cannot be a feature; leave it out of {}",
                quoted(column),
                name(Setting::FeatureColumn)
            ),
            Self::NewFeatureColumn(column) => format!(
                "the model has no column {}, and cannot get one; train a new model",
                quoted(column)
            ),
            Self::MissingFeatureColumn { name, all } => format!(
                "the model needs the column {}, but there are only {}; add it, even if it is empty",
                quoted(name),
                listed(all)
            ),
            Self::NeedsColumns(names) => format!(
                "this is no table, but the model needs the columns {}; give a table with a header",
                some_quoted(names)
            ),
            Self::WrongField(fault) => fault.to_string(),
            Self::NoSplitValue(column) => format!(
                "the row has no time in {}; fill it in, or remove the row",
                quoted(column)
            ),
            Self::LabelIsText => format!(
                "{} and {} name the same column; the label would give itself away",
                name(Setting::LabelColumn),
                name(Setting::TextColumn)
            ),
            Self::SeveralLabelColumns(candidates) => format!(
                "the label could be in {}; name one with {}",
                listed(candidates),
                name(Setting::LabelColumn)
            ),
            Self::LabelOrIndicators(candidates) => format!(
                "the label could be in {}; name one with {}, or several columns of 0 and 1 with \
                 commas between them",
                listed(candidates),
                name(Setting::LabelColumn)
            ),
            Self::LabelInPath(names) => format!(
                "the label could be in {}; name one with {}",
                some_quoted(names),
                name(Setting::LabelColumn)
            ),
            Self::LabelNotInRecords { cause, keys } => {
                format!("{cause}; the subfolders also give {}", some_quoted(keys))
            }
            Self::UnlikeOtherFiles => "its columns differ from those of the other files in its \
                                       folder; move it out, or begin its name with `_`"
                .into(),
            Self::NoLabelColumn(all) => format!(
                "no label is found in {}; name its column with {}",
                listed(all),
                name(Setting::LabelColumn)
            ),
            Self::NoTextColumn(all) => format!(
                "no text is found in {}; name its column with {}, or give numeric features as \
                 LIBSVM",
                listed(all),
                name(Setting::TextColumn)
            ),

            Self::BadLabel(label) => format!(
                "the label {} is longer than {MAX_LABEL} bytes or holds a control character; \
                 check the format and the label column",
                quoted(label)
            ),
            Self::NotANumber(cell) => format!(
                "{}: the target must be one finite number; correct it, or leave it empty",
                quoted(cell)
            ),
            Self::BrokenLabelList(cell) => format!(
                "{}: this list of labels is not closed; complete it, and put the whole cell in \
                 double quotes",
                quoted(cell)
            ),
            Self::UnclearLabelObject(cell) => format!(
                "{}: an object must give each label 0 or 1, or probabilities that add up to 1; or name the key of \
                 the labels with {}",
                quoted(cell),
                name(Setting::LabelColumn)
            ),
            Self::NotZeroOrOne(cell) => format!(
                "{}: each label must be marked 0 or 1; round any scores, or choose other columns \
                 with {}",
                quoted(cell),
                name(Setting::LabelColumn)
            ),
            Self::BadWeight(text) => format!(
                "{}: a row's weight must be a finite number, 0 or more, with a point for decimals",
                quoted(text)
            ),
            Self::BadEntry { word, why } => format!("{}: {}", quoted(word), why.words(wording)),
            Self::SumTooLarge { index } => {
                format!("the values of index {index} add up past 32 bits; scale them")
            }
            Self::WrongWidth { fields, width } => format!(
                "the row has {fields} field(s), and the table has {width}; put text that holds \
                 separators or line breaks in double quotes"
            ),
            Self::NotAnObject(cause) => {
                let reason = cause.to_string().replace("at line 1 column", "at column");
                format!("not a JSON object ({reason}); write one object on each line")
            }
            Self::NoBar => format!(
                "the line has no `|` before its features; check {}",
                name(Setting::Format)
            ),
            Self::LabelWithCost(word) => format!(
                "{}: labels with costs are not read; write plain labels",
                quoted(word)
            ),
            Self::LabelAmongNumbers(label) => format!(
                "the label {} is not a number, as the others are; correct it",
                quoted(label)
            ),
            Self::SurplusBeforeBar(word) => format!(
                "{}: only a label, a weight, an initial prediction and a 'tag may stand before \
                 the first `|`",
                quoted(word)
            ),
            Self::NoDocumentStart => format!(
                "expected `.I <document id>`; check {}",
                name(Setting::Format)
            ),
            Self::BadDocumentId(id) => format!(
                "{} is not a document id; check {} and {}",
                quoted(id),
                name(Setting::Format),
                name(Setting::Qrels)
            ),
            Self::BadTopicLine(line) => format!(
                "{}: expected `TOPIC <document id> 1`; check {}",
                quoted(line),
                name(Setting::Qrels)
            ),

            Self::NoRawText => {
                "this holds features, but the texts themselves are needed; give those".into()
            }
            Self::NoRows => "no rows: the file is empty, or holds only a header or comments".into(),
            Self::TooManyLabels => format!(
                "more than the limit of {MAX_LABELS} distinct labels; they look like ids, so check the label column"
            ),
            Self::NoPositiveRow(label) => format!(
                "no row has the label {}; check {}",
                quoted(label),
                name(Setting::Positive)
            ),
            Self::OtherKind { format, wanted } => format!(
                "read as {}, but the model or the other data has {}; check the file{}",
                format.name(),
                wanted.words(),
                wording.advise(Setting::Format, |name| format!(" and {name}"))
            ),
            Self::OtherRecipe => irsmd_core::OtherRecipe.worded(wording),
            Self::PackedRecipeIsFixed => {
                "a .bin file's recipe cannot change; give its text with these flags".into()
            }
        }
    }
}

impl Foreign {
    fn words(self) -> &'static str {
        match self {
            Self::LfsPointer => "a Git LFS pointer, and not the data; fetch it with `git lfs pull`",
            Self::Xml => {
                "XML or HTML; make a table of it, for example with pandas' `read_xml` and `to_csv`"
            }
            Self::Yaml => {
                "YAML, but not Rasa's examples; write its records as JSON, for example with `yq -o json`"
            }
            Self::Mbox => {
                "a mailbox in the mbox format; save each message as a file in its class's folder, or make a table with Python's `mailbox`"
            }
            Self::Sqlite => {
                "an SQLite database; export a table with `sqlite3 -header -csv FILE 'select * from TABLE'`"
            }
            Self::Orc => {
                "an ORC file; write it as Parquet, for example with pandas' `read_orc` and `to_parquet`"
            }
            Self::Avro => "an Avro file; write it as Parquet or JSON Lines",
            Self::OldFeather => {
                "version 1 of Feather; write it again with pandas or Arrow, which give version 2"
            }
            Self::Pickle => {
                "a Python pickle; load it in Python, and write it with `to_parquet` or `to_csv`"
            }
            Self::Snappy => "compressed with snappy; write it plain, or with gzip or zstd",
            Self::Lz4 => "compressed with LZ4; unpack it first",
            Self::Delta => {
                "a Delta table, whose files also hold deleted rows; write its current rows as Parquet, for example with `DeltaTable(path).to_pandas().to_parquet(…)`"
            }
            Self::Iceberg => {
                "an Iceberg table, whose files also hold deleted rows; write its current rows as Parquet, for example with `table.scan().to_pandas().to_parquet(…)`"
            }
            Self::Hudi => {
                "a Hudi table, whose files also hold replaced rows; write its current rows as Parquet with Spark"
            }
            Self::Arff => "Weka's ARFF; save it as CSV",
            Self::WrappedJson => "JSON after a Markdown fence or a comment; keep only the JSON",
            Self::Utf32 => "UTF-32 text; save it as UTF-8",
        }
    }
}

impl BadEntry {
    fn words(self, wording: Wording) -> String {
        match self {
            Self::NoColon => format!(
                "expected index:value; for another format, name it with {}",
                wording.name(Setting::Format)
            ),
            Self::Index => format!("its index must be a whole number from 0 to {}", u64::MAX),
            Self::TooLarge => "its value, scaled and summed, passes 32 bits; scale it down".into(),
            Self::NotFinite => {
                "its value is not a finite 32-bit number; replace it, or leave the entry out".into()
            }
            Self::NoValue => "its value is missing; write one after the colon".into(),
            Self::Comma => {
                "its value has a comma; write decimals with a point, and nothing between digits"
                    .into()
            }
            Self::NotANumber => "its value is not a number; write one such as 0.5".into(),
        }
    }
}

impl FeatureKind {
    fn words(self) -> &'static str {
        match self {
            Self::Numbered => "numbered features, as LIBSVM has",
            Self::RawText => "raw text",
            Self::Named => "named features",
        }
    }
}
