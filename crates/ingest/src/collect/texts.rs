//! Hands on the rows of text inputs as they are, without making features of them.

use std::path::Path;

use irsmd_core::Features;

use crate::error::Result;
use crate::messages::Fault;
use crate::options::Options;
use crate::records::input::{Input, Opener};

/// A row whose text is not cut into terms.
#[derive(Clone, Debug, Default)]
pub struct TextRow {
    /// One for each text column.
    pub pieces: Vec<String>,
    /// In their one spelling.
    pub labels: Vec<String>,
    /// How much it counts in training.
    pub weight: f32,
}

/// Visits each row of the `inputs`, in order. Returns features without columns, which tell how the
/// first input was read.
pub fn for_each_text(
    inputs: &[impl AsRef<Path>],
    options: &Options,
    mut visit: impl FnMut(TextRow) + Send,
) -> Result<Features> {
    let opener = Opener::new(options, false)?;
    let mut features = super::text_features(Default::default(), options);
    for file in opener.files(inputs)? {
        let (name, text) = match opener.open(&file)? {
            Some((_, input)) if input.is_blank() => continue,
            Some((name, Input::Text(text))) => {
                (name, Some(text).filter(|text| text.format().is_raw_text()))
            }
            Some((name, Input::Packed(_))) => (name, None),
            None => continue,
        };
        let text = text.ok_or_else(|| Fault::NoRawText.in_input(&name, options.wording))?;
        if let Some(roles) = text.roles().filter(|_| features.table.is_none()) {
            features.table = Some(roles.choice.clone());
            features.reading = roles.facts.clone();
        }
        text.for_each_block(
            |_, _: &mut ()| {},
            |block, ()| -> Result<()> {
                for row in block.rows() {
                    let spelled =
                        |&label: &u32| options.spell(block.label_names.terms().get(label)).into();
                    visit(TextRow {
                        pieces: row.texts().map(String::from).collect(),
                        labels: row.labels.iter().map(spelled).collect(),
                        weight: row.weight,
                    });
                }
                Ok(())
            },
        )?;
    }
    opener.finish();
    Ok(features)
}
