//! Prints rows of figures.

use serde_json::Value;

/// JSON lines, or a Markdown table that leaves out the arrays.
pub(crate) fn render(rows: &[Value], json: bool) -> String {
    if json {
        return rows.iter().map(|row| format!("{row}\n")).collect();
    }
    let mut keys = Vec::new();
    if let Some(Value::Object(fields)) = rows.first() {
        for (key, value) in fields {
            if !value.is_array() {
                keys.push(key);
            }
        }
    }
    let mut table = line(keys.iter().map(|key| key.replace('_', " ")));
    table += &line(keys.iter().map(|_| "---".to_owned()));
    for row in rows {
        table += &line(keys.iter().map(|&key| cell(&row[key])));
    }
    table
}

fn line(cells: impl Iterator<Item = String>) -> String {
    let cells: Vec<String> = cells.collect();
    format!("| {} |\n", cells.join(" | "))
}

fn cell(value: &Value) -> String {
    if let Some(number) = value.as_f64() {
        return figure(number);
    }
    match value {
        Value::String(text) => text.clone(),
        Value::Null => "-".into(),
        _ => value.to_string(),
    }
}

fn figure(number: f64) -> String {
    if number.fract() == 0.0 {
        format!("{number}")
    } else if number.abs() < 0.01 {
        format!("{number:.1e}")
    } else {
        let rounded = format!("{number:.3}");
        rounded.trim_end_matches('0').trim_end_matches('.').into()
    }
}
