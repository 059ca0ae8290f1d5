//! How pieces of the user's input appear in a message.

use std::fmt;

use irsmd_data::labels;

/// A piece of the user's input, short and free of control characters.
pub(super) fn quoted(text: &str) -> String {
    const SHOWN: usize = 40;
    match text.char_indices().nth(SHOWN) {
        Some((cut, _)) => format!("`{}…`", labels::printable(&text[..cut])),
        None => format!("`{}`", labels::printable(text)),
    }
}

/// A column, as the user can recognise it.
#[derive(Debug)]
pub(crate) enum ShownColumn {
    Named(String),
    Numbered { number: String, example: String },
}

pub(super) fn listed(columns: &[ShownColumn]) -> String {
    let mut names = Vec::new();
    for column in columns {
        names.push(match column {
            ShownColumn::Named(name) => quoted(name),
            ShownColumn::Numbered { number, example } => {
                format!("column {number} ({})", quoted(example))
            }
        });
    }
    labels::some_of(&names)
}

/// The columns that were chosen for each role.
pub(crate) struct ShownChoice {
    pub label: Vec<ShownColumn>,
    pub texts: Vec<ShownColumn>,
    pub weight: Vec<ShownColumn>,
}

impl fmt::Display for ShownChoice {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut parts = Vec::new();
        for (role, columns) in [
            ("label", &self.label),
            ("text", &self.texts),
            ("weight", &self.weight),
        ] {
            if !columns.is_empty() {
                parts.push(format!("{role} from {}", listed(columns)));
            }
        }
        out.write_str(&parts.join("; "))
    }
}
