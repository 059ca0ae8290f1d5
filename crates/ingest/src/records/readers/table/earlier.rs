//! Reads a table with the separator and the header that the user gave for an earlier one.

use super::sniff::Sample;
use crate::columns::same_name;
use crate::options::Options;

impl Sample {
    /// That reading, if it shows the earlier columns. A model also gets other tables and plain
    /// lines, on which it must not be forced.
    pub(crate) fn as_earlier(head: &str, options: &Options) -> Option<Self> {
        let earlier = options.earlier_choice()?;
        if earlier.separator.is_none() && earlier.header.is_none() {
            return None;
        }
        let repeated = Options {
            header: options.header.or(earlier.header),
            ..options.clone()
        };
        let sample = Self::best(head, options.separator.or(earlier.separator), &repeated);
        let fits = match (earlier.width, sample.header_cells()) {
            (None, Some(names)) => {
                let is_there = |text: &String| names.iter().any(|name| same_name(name, text));
                earlier.texts.iter().all(is_there)
            }
            (Some(width), None) => {
                let has_labels = sample
                    .columns()
                    .iter()
                    .any(|column| column.has_known_labels(options));
                let starts_with_names = options.header.is_none() && sample.header_is_known;
                sample.width == width
                    && !starts_with_names
                    && (has_labels || !options.labels_are_optional)
            }
            _ => false,
        };
        (fits && sample.is_table()).then_some(sample)
    }
}
