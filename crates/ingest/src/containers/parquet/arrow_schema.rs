//! The schema that Arrow stores beside Parquet's own. It alone holds time zones, durations and
//! categories, and readers ignore or refuse it if it lacks a column.

use arrow_schema::{DataType, Field, Schema};
use base64::Engine;
use base64::prelude::BASE64_STANDARD;

use super::added::{AddedColumn, CellKind};

/// The key of the schema among a file's metadata.
pub(super) const KEY: &str = parquet::arrow::ARROW_SCHEMA_META_KEY;

/// The `encoded` schema with the `added` fields at its end, unless it is damaged.
pub(super) fn with_fields(encoded: &str, added: &[AddedColumn]) -> Option<String> {
    let schema = decode(encoded)?;
    let mut fields = schema.fields().to_vec();
    for column in added {
        let item = match column.kind {
            CellKind::Text => DataType::Utf8,
            CellKind::Number => DataType::Float64,
        };
        let field = match column.is_list {
            true => Field::new_list(&column.name, Field::new("element", item, false), false),
            false => Field::new(&column.name, item, true),
        };
        fields.push(field.into());
    }
    Some(parquet::arrow::encode_arrow_schema(
        &Schema::new_with_metadata(fields, schema.metadata),
    ))
}

/// What only this schema says of the columns. Rows can share a file only if it is the same.
pub(super) fn own_types(encoded: &str) -> Option<Vec<String>> {
    let schema = decode(encoded)?;
    let own = |field: &Field| match field.data_type() {
        DataType::Duration(unit) => Some(format!("{unit:?}")),
        DataType::Timestamp(_, Some(zone)) => Some(zone.to_string()),
        DataType::Dictionary(index, _) => Some(format!("{index} {:?}", field.dict_is_ordered())),
        _ => None,
    };
    Some(
        schema
            .flattened_fields()
            .into_iter()
            .filter_map(own)
            .collect(),
    )
}

fn decode(encoded: &str) -> Option<Schema> {
    arrow_ipc::convert::try_schema_from_ipc_buffer(&BASE64_STANDARD.decode(encoded).ok()?).ok()
}
