//! Hugging Face stores a `ClassLabel` as a number, and its names in the file's metadata.

use std::collections::HashMap;

use irsmd_core::labels::canonical;
use serde_json::Value;

/// For each such column. A model that knows the classes by their numbers gets no names.
pub(super) fn class_names(
    metadata: Option<&str>,
    known_labels: &[String],
) -> HashMap<String, Vec<String>> {
    let metadata: Value = metadata
        .and_then(|json| serde_json::from_str(json).ok())
        .unwrap_or_default();
    let is_known = |name: &String| known_labels.iter().any(|known| *known == canonical(name));
    let mut columns = HashMap::new();
    for (column, feature) in metadata["info"]["features"]
        .as_object()
        .into_iter()
        .flatten()
    {
        // A list of classes describes its items under `feature`, or as an array of one.
        let mut described = [feature, &feature["feature"], &feature[0]].into_iter();
        let Some(class_label) = described.find(|it| it["_type"] == "ClassLabel") else {
            continue;
        };
        let names: Vec<String> =
            serde_json::from_value(class_label["names"].clone()).unwrap_or_default();
        if known_labels.is_empty() || names.iter().any(is_known) {
            columns.insert(column.clone(), names);
        }
    }
    columns
}
