//! Texts that are in memory already.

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
