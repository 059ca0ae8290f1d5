//! What the readers chose or noticed.

use std::path::Path;

use irsmd_core::labels;
use irsmd_core::wording::{Setting, Wording};

use super::container::some_quoted;
use super::shown::{ShownChoice, quoted};
use crate::error::Error;
use crate::format::{Container, Format, SUBFOLDER};

pub(crate) enum Note<'a> {
    StrayBytes {
        input: &'a Path,
    },
    GuessedEncoding {
        input: &'a Path,
        encoding: &'a str,
    },
    GuessedEncodings {
        files: usize,
    },
    ReadAs {
        input: &'a Path,
        format: Format,
    },
    Table {
        input: &'a Path,
        separator: u8,
        /// The place of the header among the records.
        header: Option<usize>,
        choice: ShownChoice,
    },
    Records {
        input: &'a Path,
        /// The place of a sheet's header among its rows.
        header: Option<usize>,
        choice: ShownChoice,
    },
    ArchivedFile {
        input: &'a Path,
        file: &'a str,
    },
    SheetsLeftOut {
        input: &'a Path,
        sheet: &'a str,
        others: &'a [String],
    },
    RecordsUnderKey {
        input: &'a Path,
        key: &'a str,
        /// The keys of other lists of objects.
        others: &'a [String],
    },
    RowForEachExample {
        input: &'a Path,
        key: &'a str,
    },
    FormulasWithoutResults {
        input: &'a Path,
        count: usize,
        first_row: u32,
    },
    RecordFiles {
        input: &'a Path,
        files: usize,
        /// The column from the paths that has the labels.
        label: Option<&'a str>,
    },
    TrainingSplit {
        input: &'a Path,
        left_out: usize,
        splits: &'a [&'a str],
    },
    OtherFiles {
        count: usize,
        first: &'a Path,
    },
    SkippedRecords {
        count: u64,
        first: &'a Error,
    },
    SkippedFile {
        cause: &'a Error,
        is_partly_read: bool,
    },
    SkippedInAll {
        records: u64,
        files: u64,
    },
    ClassFolders {
        input: &'a Path,
        classes: usize,
    },
    LooseFiles {
        count: usize,
        first: &'a Path,
    },
    Oddities {
        input: &'a Path,
        oddity: Oddity,
        first_line: u64,
        count: u64,
    },
    /// Each group holds the spellings of what may be one label.
    SimilarLabels {
        groups: Vec<Vec<&'a str>>,
    },
    ColumnGivesLabelAway(&'a str),
    LabelsAreScores,
    LabelsLookJoined {
        mark: char,
    },
    StrangeTexts {
        texts: u64,
    },
    UnknownEntries {
        entries: u64,
    },
    UncountedEntries {
        entries: u64,
        counted_terms: usize,
    },
    VocabularyCapped {
        kept: usize,
        terms: usize,
    },
}

/// Something that the reader mended or passed over, and counts for a note.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Oddity {
    RepeatedIndex,
    NoTopic,
    NoText,
    Rejected,
    MissingLabel,
    NoLabelField,
    RepeatedHeader,
    SurplusFields,
    MissingFields,
    UnclosedQuote,
    InitialValue,
}

impl Oddity {
    fn words(self) -> &'static str {
        match self {
            Self::RepeatedIndex => "rows with an index twice, whose values were summed",
            Self::NoTopic => "documents that the topics file does not list, which get no label",
            Self::NoText => "objects without the text's key, read as empty text",
            Self::Rejected => "rows whose `answer` is reject or ignore, passed over",
            Self::MissingLabel => "labels such as a bare NA, read as missing",
            Self::NoLabelField => "lines with a text but no label, passed over",
            Self::RepeatedHeader => "repeats of the header, passed over",
            Self::SurplusFields => "rows with too many fields, whose surplus was read as text",
            Self::MissingFields => "rows with too few fields, read as far as they go",
            Self::InitialValue => "rows with an initial prediction, which is ignored",
            Self::UnclosedQuote => "quotation marks that are never closed, read as text",
        }
    }
}

impl Note<'_> {
    /// `container` is what the input's lines were made from.
    pub(crate) fn words(&self, wording: Wording, container: Option<Container>) -> String {
        match self {
            Self::StrayBytes { input } => format!(
                "{}: some bytes are not UTF-8, and are read as windows-1252",
                input.display()
            ),
            Self::GuessedEncoding { input, encoding } => {
                let cure =
                    wording.advise(Setting::Encoding, |name| format!("; {name} names another"));
                format!(
                    "{}: not UTF-8, so read as {encoding}{cure}",
                    input.display()
                )
            }
            Self::GuessedEncodings { files } => {
                let cure = wording.advise(Setting::Encoding, |name| format!(" ({name} names it)"));
                format!("files that are not UTF-8, whose encoding was guessed{cure}: {files}")
            }
            Self::ReadAs { input, format } => {
                format!("{}: read as {}", input.display(), format.name())
            }
            Self::Table {
                input,
                separator,
                header,
                choice,
            } => {
                let separator = match separator {
                    b'\t' => "tabs".into(),
                    b' ' => "a space after the first word".into(),
                    other => format!("`{}`", char::from(*other)),
                };
                format!(
                    "{}: a table with {separator} and {}; {}",
                    input.display(),
                    header_words(*header),
                    choice.words(wording)
                )
            }
            Self::Records {
                input,
                header,
                choice,
            } => {
                let format = match container {
                    Some(Container::Excel) => {
                        format!("an Excel sheet with {}", header_words(*header))
                    }
                    Some(Container::Json) => "a JSON document".into(),
                    Some(other) => other.name().into(),
                    None => "JSON Lines".into(),
                };
                format!("{}: {format}; {}", input.display(), choice.words(wording))
            }
            Self::ArchivedFile { input, file } => {
                format!("{}: a zip archive of {}", input.display(), quoted(file))
            }
            Self::SheetsLeftOut {
                input,
                sheet,
                others,
            } => format!(
                "{}: only the sheet {} is read, and not {}; {} picks another",
                input.display(),
                quoted(sheet),
                some_quoted(others),
                wording.name(Setting::Sheet)
            ),
            Self::RecordsUnderKey { input, key, others } => {
                let mut words =
                    format!("{}: the records are under {}", input.display(), quoted(key));
                if !others.is_empty() {
                    words += &format!("; those under {} are left out", some_quoted(others));
                }
                words
            }
            Self::RowForEachExample { input, key } => {
                format!("{}: each item of {} is a row", input.display(), quoted(key))
            }
            Self::FormulasWithoutResults {
                input,
                count,
                first_row,
            } => format!(
                "{}: row {first_row}: formulas without a stored result, read as empty: {count}; \
                 open and save the workbook, or store such cells as text",
                input.display()
            ),
            Self::RecordFiles {
                input,
                files,
                label,
            } => {
                let labels = match *label {
                    None => String::new(),
                    Some(SUBFOLDER) => "; label from the name of each subfolder".into(),
                    Some(key) => format!(
                        "; label from the subfolders {}",
                        quoted(&format!("{key}=…"))
                    ),
                };
                format!(
                    "{}: a folder of {files} file(s) of records{labels}",
                    input.display()
                )
            }
            Self::TrainingSplit {
                input,
                left_out,
                splits,
            } => format!(
                "{}: of the splits {}, only train is read; files or folders left out: {left_out}",
                input.display(),
                splits.join(", ")
            ),
            Self::OtherFiles { count, first } => format!(
                "files left out, since they are unlike the record files beside them: {count}, such as {}",
                first.display()
            ),
            Self::SkippedRecords { count, first } => {
                format!("records skipped: {count}; the first is {first}")
            }
            Self::SkippedFile {
                cause,
                is_partly_read: false,
            } => format!("a file is skipped: {cause}"),
            Self::SkippedFile { cause, .. } => format!("the rest of a file is skipped: {cause}"),
            Self::SkippedInAll { records, files } => {
                format!("skipped in all: {records} record(s) and {files} file(s)")
            }
            Self::ClassFolders { input, classes } => format!(
                "{}: a folder for each of {classes} classes, and a file for each row",
                input.display()
            ),
            Self::LooseFiles { count, first } => format!(
                "files left out, since they are in no class's folder: {count}, such as {}",
                first.display()
            ),
            Self::Oddities {
                input,
                oddity,
                first_line,
                count,
            } if container.is_some() => format!(
                "{}: row {first_line}: {}: {count}, from this row on",
                input.display(),
                oddity.words()
            ),
            Self::Oddities {
                input,
                oddity,
                first_line,
                count,
            } => format!(
                "{}:{first_line}: {}: {count}, from this line on",
                input.display(),
                oddity.words()
            ),
            Self::SimilarLabels { groups } => {
                let groups: Vec<String> = groups.iter().map(|group| group.join(" / ")).collect();
                format!(
                    "labels differ only in case or form: {}; they are kept apart, so spell them \
                     alike if they are one class",
                    labels::some_of(&groups)
                )
            }
            Self::ColumnGivesLabelAway(column) => format!(
                "the column {} gives the label away by itself; leave it out, unless it is known before the label is",
                quoted(column)
            ),
            Self::LabelsAreScores => format!(
                "the labels look like scores from 0 to 1, but are so few that each is taken as a class; {} predicts them as numbers",
                wording.name(Setting::Regression)
            ),
            Self::LabelsLookJoined { mark } => {
                let cure = wording.advise(Setting::LabelSeparator, |name| {
                    format!("; {name} splits them")
                });
                format!(
                    "some labels look like several joined by `{mark}`, but are kept whole{cure}"
                )
            }
            Self::StrangeTexts { texts } => format!(
                "texts with no term that the model knows, whose answers are only guesses: {texts}"
            ),
            Self::UnknownEntries { entries } => format!(
                "entries ignored, since their feature was never seen in training: {entries}"
            ),
            Self::UncountedEntries {
                entries,
                counted_terms,
            } => {
                let cure = wording.advise(Setting::MaxVocabulary, |name| {
                    format!("; a larger {name} counts more")
                });
                format!(
                    "{entries} entries were ignored, as {counted_terms} terms came before \
                     them{cure}"
                )
            }
            Self::VocabularyCapped { kept, terms } => {
                let cure = wording.advise(Setting::MaxVocabulary, |name| {
                    format!("; {name} changes that")
                });
                format!("kept the {kept} commonest of {terms} terms{cure}")
            }
        }
    }
}

fn header_words(header: Option<usize>) -> String {
    match header {
        None => "no header".into(),
        Some(0) => "a header".into(),
        Some(title) => format!("a header below {title} title line(s)"),
    }
}
