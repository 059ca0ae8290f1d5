//! Tells an input's format from its first lines, and gives it a reader.

use super::signs::markup;
use std::path::Path;
use std::sync::Arc;

use irsmd_core::{Names, Weighting};

use super::lines::filled_lines;
use super::readers::plain::{BlankLines, PlainLines};
use super::readers::qrels::Qrels;
use super::readers::table::{Sample, Table};
use super::readers::{Reader, fasttext, jsonl, libsvm, rcv1, vw};
use super::signs::{foreign_text, is_wrapped_json};
use crate::error::Result;
use crate::format::Format;
use crate::messages::{Fault, Foreign, Note};
use crate::options::Options;

const SAMPLED_LINES: usize = 200;

pub(super) struct Detected {
    pub format: Format,
    /// The first records, if it took reading them as a table to tell the format.
    sample: Option<Sample>,
}

/// The format of `input`, which starts with `head`, and whose name has the `ending` of that table.
/// Fails if the options do not suit it.
pub(super) fn format_of(
    input: &Path,
    ending: Option<Format>,
    head: &str,
    options: &Options,
) -> Result<Detected> {
    let wording = options.wording;
    let markup = || markup(head, input).filter(|_| options.format.is_none());
    if let Some(kind) = foreign_text(head).or_else(markup) {
        return Err(Fault::Foreign(kind).in_input(input, wording));
    }
    let known = match options.format {
        Some(given) => Some(given),
        None => self_evident(head, options).map_err(|fault| fault.in_input(input, wording))?,
    };
    let detected = match known {
        Some(format) => Detected {
            format,
            sample: None,
        },
        None => table_or_lines(input, ending, head, options)?,
    };
    let format = detected.format;
    tracing::debug!(
        format = format.name(),
        given = options.format.is_some(),
        "chose the format"
    );
    if options.qrels.is_some() && !matches!(format, Format::Rcv1Tokens | Format::Rcv1Vectors) {
        return Err(Fault::QrelsWithoutRcv1.in_options(wording));
    }
    if let Some(setting) = options.setting_lost_on(format) {
        return Err(Fault::DoesNotApply {
            setting,
            input: input.into(),
            format,
        }
        .in_options(wording));
    }
    Ok(detected)
}

/// Makes the reader for a format, and tells the user how the input is read.
pub(super) fn reader_for<'a>(
    detected: Detected,
    input: &Path,
    head: &str,
    qrels: Option<&'a Qrels>,
    options: &Options,
) -> Result<Arc<dyn Reader + 'a>, Fault> {
    let format = detected.format;
    let is_blank = filled_lines(head).next().is_none();
    let reader: Arc<dyn Reader> = match format {
        Format::Csv | Format::Tsv | Format::JsonLines if is_blank => Arc::new(BlankLines),
        Format::Csv | Format::Tsv => {
            let implied = (format == Format::Tsv).then_some(b'\t');
            let sample = match detected.sample {
                Some(sample) => sample,
                None => Sample::as_earlier(head, options).unwrap_or_else(|| {
                    match options.separator.or(implied) {
                        None => Sample::with_ending(head, Format::table_named(input), options),
                        given => Sample::best(head, given, options),
                    }
                }),
            };
            Arc::new(Table::new(input, head, &sample, options)?)
        }
        Format::JsonLines => Arc::new(jsonl::JsonLines::new(input, head, options)?),
        Format::Libsvm => Arc::new(libsvm::Libsvm),
        Format::FastText => Arc::new(fasttext::FastText::new(head, options)?),
        Format::Vw => Arc::new(vw::Vw::new(head, options)?),
        Format::Lines => Arc::new(PlainLines),
        Format::Rcv1Tokens => Arc::new(rcv1::Tokens { qrels }),
        Format::Rcv1Vectors => Arc::new(rcv1::Vectors { qrels }),
    };
    // A reader with columns has told of its choice already.
    let is_news = options.like.is_none() && options.format.is_none();
    if is_news && !is_blank && reader.column_choice().is_none() {
        options.note(Note::ReadAs { input, format });
    }
    Ok(reader)
}

/// The format, unless it is a table or plain lines. The surest signs are tried first.
fn self_evident(head: &str, options: &Options) -> Result<Option<Format>, Fault> {
    let lines: Vec<&str> = filled_lines(head).take(SAMPLED_LINES).collect();
    let most =
        |holds: fn(&str) -> bool| 2 * lines.iter().filter(|line| holds(line)).count() > lines.len();
    if rcv1::looks_like_tokens(head) {
        return Ok(Some(Format::Rcv1Tokens));
    }
    if options.qrels.is_some() || rcv1::looks_like_vectors(head) {
        return Ok(Some(Format::Rcv1Vectors));
    }
    if is_wrapped_json(head) {
        return Err(Fault::Foreign(Foreign::WrappedJson));
    }
    if most(jsonl::looks_like_row) {
        return Ok(Some(Format::JsonLines));
    }
    if most(fasttext::has_label) {
        return Ok(Some(Format::FastText));
    }

    let (entries, others) = libsvm::count_entries(head, SAMPLED_LINES);
    tracing::debug!(
        lines = lines.len(),
        entries,
        others,
        "counted the words that look like index:value"
    );
    let like = options.like.as_ref();
    let wants_text = like.is_some_and(|like| like.has_text());
    if wants_text {
        // A time of day is no entry, but a whole file of them was given by mistake.
        return Ok((entries > 3 + 10 * others).then_some(Format::Libsvm));
    }
    if most(vw::looks_like_row) {
        return Ok(Some(Format::Vw));
    }
    let wants_indices = like.is_some_and(|like| matches!(like.names, Names::Indices(_)));
    if wants_indices || (entries > 0 && entries >= others) {
        return Ok(Some(Format::Libsvm));
    }
    if let Some(like) = like {
        // Only these two formats have named features.
        let has_own_values = like.encoding().recipe.weighting == Weighting::Given;
        return Ok(Some(if has_own_values {
            Format::Vw
        } else {
            Format::Rcv1Tokens
        }));
    }
    let has_only_labels =
        libsvm::rows(head).all(|line| libsvm::is_count_header(line) || line.parse::<f64>().is_ok());
    Ok(has_only_labels.then_some(Format::Libsvm))
}

fn table_or_lines(
    input: &Path,
    ending: Option<Format>,
    head: &str,
    options: &Options,
) -> Result<Detected> {
    if let Some(sample) = Sample::as_earlier(head, options) {
        return Ok(Detected {
            format: Format::Csv,
            sample: Some(sample),
        });
    }
    let mut sample = Sample::with_ending(head, ending, options);
    if sample.width == 1 && options.separator.is_none() && ending == Some(Format::Csv) {
        // One column shows no separator, but answers that are added to it need one.
        sample = Sample::best(head, Some(b','), options);
    }
    let is_left_to_detection = options.separator.is_none() && options.label_column.is_none();
    if is_left_to_detection
        && options.like.is_none()
        && !options.labels_are_optional
        && !options.labels_are_in_paths
        && let Some(separator) = sample.unusual_separator(head, options)
    {
        return Err(Fault::UnusualSeparator(separator.into()).in_input(input, options.wording));
    }
    let is_table = if options.labels_are_optional || options.labels_are_in_paths {
        ending.is_some() || is_table_without_labels(&sample, options)
    } else {
        sample.is_table()
    };
    if is_table {
        return Ok(Detected {
            format: Format::Csv,
            sample: Some(sample),
        });
    }
    if options.labels_are_optional || options.labels_are_in_paths || options.like.is_some() {
        return Ok(Detected {
            format: Format::Lines,
            sample: None,
        });
    }
    let mut numbered_lines = head.lines().zip(1..);
    let (line, number) = numbered_lines
        .find(|(line, _)| !line.trim().is_empty())
        .unwrap_or(("", 1));
    let fault = Fault::UnknownFormat {
        first_line: line.into(),
    };
    Err(fault.at_line(input, number, options.wording))
}

/// Whether rows that need no label are a table. Prose has commas too, so that takes more than
/// separators.
fn is_table_without_labels(sample: &Sample, options: &Options) -> bool {
    let is_asked_for = options.header.is_some()
        || options.separator.is_some()
        || options.label_column.is_some()
        || !options.text_columns.is_empty();
    if is_asked_for {
        return true;
    }
    if !sample.is_table() {
        return false;
    }
    has_sure_header(sample, options)
        || sample
            .columns()
            .iter()
            .any(|column| column.has_known_labels(options))
}

/// One known name is not enough: a line such as "Review, please" is more likely text.
fn has_sure_header(sample: &Sample, options: &Options) -> bool {
    if !sample.header_is_known {
        return false;
    }
    let earlier_names = match options.earlier_choice() {
        Some(earlier) => &earlier.texts[..],
        None => &[],
    };
    let names = sample.header_cells().unwrap_or_default();
    if names
        .iter()
        .any(|name| earlier_names.contains(name) || name == "text")
    {
        return true;
    }
    sample.regularity() == 1.0 && names.iter().all(|name| !name.contains(' '))
}
