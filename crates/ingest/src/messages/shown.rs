//! How pieces of the user's input appear in a message.

use irsmd_core::wording::{Setting, Wording};
use irsmd_core::{LabelShape, labels};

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
    pub features: Vec<(String, irsmd_core::ColumnKind)>,
    /// Columns that could be features too.
    pub unused: Vec<ShownColumn>,
    /// The shape of the label cells, if some are lists or objects.
    pub lists: Option<LabelShape>,
    pub label_separator: Option<char>,
    /// Whether several text columns were taken without the user's word.
    pub texts_are_guessed: bool,
    /// Constant in the first rows, but perhaps the label of a sorted file.
    pub maybe_sorted: Vec<ShownColumn>,
}

impl ShownChoice {
    pub(super) fn words(&self, wording: Wording) -> String {
        let label_role = if self.label.len() > 1 {
            "a label for each 1"
        } else {
            "label"
        };
        let mut parts = Vec::new();
        for (role, columns) in [
            (label_role, &self.label),
            ("text", &self.texts),
            ("weight", &self.weight),
        ] {
            if !columns.is_empty() {
                parts.push(format!("{role} from {}", listed(columns)));
            }
        }
        if !self.features.is_empty() {
            let features: Vec<String> = self
                .features
                .iter()
                .map(|(name, kind)| format!("{} ({kind})", quoted(name)))
                .collect();
            parts.push(format!("features from {}", features.join(", ")));
        }
        match self.lists {
            Some(LabelShape::Positions) => {
                parts.push("the place of each 1 in a list is a label, counted from 0".into())
            }
            Some(_) => parts.push("labels taken out of lists or objects".into()),
            None => {}
        }
        if let Some(mark) = self.label_separator {
            parts.push(format!("several labels split at `{mark}`"));
        }
        let mut words = parts.join("; ");
        if !self.maybe_sorted.is_empty() {
            let constants = listed(&self.maybe_sorted);
            words += &format!("; {constants} passed over as constant in the first rows");
            words += &wording.advise(Setting::LabelColumn, |name| {
                format!("; if the file is sorted by its label, name that with {name}")
            });
        }
        if !self.unused.is_empty() {
            words += &wording.advise(Setting::FeatureColumn, |name| {
                format!(
                    "; not used: {}, which {name} would add",
                    listed(&self.unused)
                )
            });
        }
        if self.texts_are_guessed {
            words += &wording.advise(Setting::TextColumn, |name| {
                format!("; if a text gives the label away, name the others with {name}")
            });
        }
        words
    }
}
