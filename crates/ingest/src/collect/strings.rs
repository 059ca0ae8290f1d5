//! Texts that are in memory already.

use std::path::Path;

use irsmd_data::{Dataset, Features, Rows, Tokenizer};

use super::collector::Collector;
use super::space::{Placed, Space};
use crate::error::Result;
use crate::options::Options;
use crate::records::block::Block;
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

/// Turns texts into rows with the columns of a model. Building it once spares the vocabulary's
/// index.
pub struct Featurizer {
    space: Space,
    tokenizer: Tokenizer,
}

impl Featurizer {
    /// None unless the features come from raw text.
    pub fn new(features: &Features) -> Option<Self> {
        Some(Self {
            tokenizer: features.recipe.tokenizer?,
            space: Space::new(features.clone(), &Options::default()),
        })
    }

    /// Gives the rows of `texts` to `visit`.
    pub fn with_rows<T>(&self, texts: &[impl AsRef<str>], visit: impl FnOnce(Rows<'_>) -> T) -> T {
        let mut block = Block::default();
        for text in texts {
            block.add_text(self.tokenizer, text.as_ref());
            block.end_row(1.0);
        }
        let mut placed = Placed::default();
        self.space.place(&block, &mut placed);
        visit(placed.rows.view())
    }
}
