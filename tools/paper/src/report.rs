//! Prints rows of figures.

use serde_json::Value;

/// JSON lines, or a Markdown table that leaves out the arrays.
pub(crate) fn render(rows: &[Value], json: bool) -> String {
    if json {
        return rows.iter().map(|row| format!("{row}\n")).collect();
    }
    let fields = rows
        .first()
        .and_then(Value::as_object)
        .into_iter()
        .flatten();
    let keys: Vec<&String> = fields
        .filter(|(_, value)| !value.is_array())
        .map(|(key, _)| key)
        .collect();
    let line = |cell: &dyn Fn(&String) -> String| {
        format!(
            "| {} |\n",
            keys.iter()
                .map(|key| cell(key))
                .collect::<Vec<_>>()
                .join(" | ")
        )
    };
    let body: String = rows
        .iter()
        .map(|row| line(&|key| cell(&row[key])))
        .collect();
    line(&|key| key.replace('_', " ")) + &line(&|_| "---".into()) + &body
}

fn cell(value: &Value) -> String {
    match (value, value.as_f64()) {
        (Value::String(text), _) => text.clone(),
        (Value::Null, _) => "-".into(),
        (_, Some(number)) if number.fract() == 0.0 => format!("{number}"),
        (_, Some(number)) if number.abs() < 0.01 => format!("{number:.1e}"),
        (_, Some(number)) => format!("{number:.3}")
            .trim_end_matches('0')
            .trim_end_matches('.')
            .into(),
        _ => value.to_string(),
    }
}
