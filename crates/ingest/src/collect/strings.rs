//! Texts and records that are in memory already.

use crate::records::input::Opener;
use irsmd_core::Member;
use std::path::Path;

use irsmd_data::Dataset;

use super::collector::Collector;
use crate::error::Result;
use crate::options::Options;
use crate::records::documents::{Document, Documents, LabelledText};
use crate::records::input::{Input, Text};

/// Makes a data set as from a file of these rows. It has the `labels` even if no row does.
pub fn from_texts(
    rows: Vec<LabelledText<'_>>,
    labels: &[String],
    options: &Options,
) -> Result<Dataset> {
    options.check()?;
    let name = Path::new("the texts");
    let span = tracing::info_span!("read", texts = rows.len()).entered();
    let documents = rows.into_iter().map(Document::Given).collect();
    let input = Input::Text(Text::Documents(Documents { documents, options }));
    let mut collector = Collector::start(&input, None, options)?;
    collector.declare_labels(name, labels)?;
    collector.add(name, input)?;
    span.exit();
    collector.finish()
}

/// Makes a data set as from a table of these `records`. It has the `labels` even if no row does.
pub fn from_records(
    records: Vec<Vec<Member<'static>>>,
    labels: &[String],
    options: &Options,
) -> Result<Dataset> {
    let name = Path::new("the records");
    let opener = Opener::new(options, false)?;
    let input = opener.in_memory(name, records)?;
    let mut collector = Collector::start(&input, None, options)?;
    collector.declare_labels(name, labels)?;
    collector.add(name, input)?;
    collector.finish()
}
