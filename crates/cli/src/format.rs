//! Numbers, tables and results, as text and as JSON.

use indicatif::HumanCount;
use irsmd_core::Evidence;
use irsmd_core::labels::printable;
use irsmd_model::Metrics;
use irsmd_model::RegressionMetrics;
use serde_json::{Value, json};

/// With thousands separators.
pub(crate) fn count(number: impl TryInto<u64>) -> String {
    HumanCount(number.try_into().unwrap_or(u64::MAX)).to_string()
}

pub(crate) fn percent(rate: f64) -> String {
    format!("{:.2}%", 100.0 * rate)
}

/// Lines of a name and its value, with the values aligned.
pub(crate) fn facts(lines: &[(&str, String)]) -> String {
    lines
        .iter()
        .map(|(name, value)| format!("{name:<10} {value}\n"))
        .collect()
}

/// Aligned columns: the first to the left, the others to the right.
pub(crate) fn table(rows: &[Vec<String>]) -> String {
    let columns = rows.iter().map(Vec::len).max().unwrap_or(0);
    let mut widths = vec![0; columns];
    for row in rows {
        for (width, cell) in widths.iter_mut().zip(row) {
            *width = cell.chars().count().max(*width);
        }
    }
    let mut text = String::new();
    for row in rows {
        for (column, cell) in row.iter().enumerate() {
            let width = widths[column];
            if column == 0 {
                text += &format!("{cell:<width$}");
            } else {
                text += &format!("  {cell:>width$}");
            }
        }
        text.push('\n');
    }
    text
}

/// Each feature with its amount. One that starts or ends in a space, or holds a comma, is put in
/// quotes.
pub(crate) fn evidence_line(evidence: &[Evidence<'_>]) -> String {
    let mut items = Vec::new();
    for (feature, amount) in evidence {
        let needs_quotes = feature.trim() != feature || feature.contains(',');
        let quote = if needs_quotes { "\"" } else { "" };
        items.push(format!("{quote}{}{quote} {amount:+.2}", printable(feature)));
    }
    items.join(", ")
}

pub(crate) fn evidence_json(evidence: &[Evidence<'_>], amount_key: &str) -> Value {
    evidence
        .iter()
        .map(|(feature, amount)| json!({ "feature": feature, amount_key: amount }))
        .collect()
}

/// `flag value` for each setting.
pub(crate) fn settings_line(settings: &[(String, String)]) -> String {
    shown_settings(settings)
        .map(|(flag, value)| format!("{flag} {value}"))
        .collect::<Vec<_>>()
        .join(", ")
}

/// Without what Python keeps to restore its estimator, which can name every column.
pub(crate) fn shown_settings(
    settings: &[(String, String)],
) -> impl Iterator<Item = &(String, String)> {
    settings
        .iter()
        .filter(|(key, _)| !key.starts_with("python-"))
}

pub(crate) fn settings_json(settings: &[(String, String)]) -> Value {
    let mut json = json!({});
    for (flag, value) in settings {
        // A label stays text, even if it looks like a number.
        let is_label = flag == "positive";
        json[flag.replace('-', "_")] = match serde_json::from_str(value) {
            Ok(typed) if !is_label => typed,
            _ => Value::from(value.as_str()),
        };
    }
    json
}

/// To four significant digits, or to the unit.
pub(crate) fn measure(number: f64) -> String {
    let decimals = if number == 0.0 {
        0.0
    } else {
        3.0 - number.abs().log10().floor()
    };
    format!("{number:.*}", decimals.clamp(0.0, 15.0) as usize)
}

pub(crate) fn regression_json(rows: u64, errors: &RegressionMetrics) -> Value {
    json!({ "rows": rows, "rmse": errors.rmse, "rmse_interval": errors.rmse_interval, "baseline_rmse": errors.baseline_rmse, "mae": errors.mae, "r2": errors.r2, "spearman": errors.spearman })
}

pub(crate) fn metrics_json(metrics: &Metrics) -> Value {
    if let Some(errors) = &metrics.regression {
        let mut json = regression_json(metrics.rows, errors);
        json["loss"] = metrics.loss.into();
        return json;
    }
    let mut per_label = Vec::new();
    for label in &metrics.labels {
        per_label.push(json!({
            "label": label.label,
            "support": label.support,
            "precision": label.precision(),
            "recall": label.recall(),
            "f1": label.f1(),
        }));
    }
    let mut confusion = Vec::new();
    for (&(truth, predicted), rows) in &metrics.confusion {
        confusion.push(json!({
            "label": metrics.labels[truth as usize].label,
            "predicted": metrics.labels[predicted as usize].label,
            "rows": rows,
        }));
    }
    json!({
        "rows": metrics.rows,
        "loss": metrics.loss,
        "accuracy": metrics.accuracy,
        "precision": metrics.precision,
        "recall": metrics.recall,
        "f1": metrics.f1,
        "micro_f1": metrics.micro_f1,
        "macro_precision": metrics.macro_precision,
        "macro_recall": metrics.macro_recall,
        "macro_f1": metrics.macro_f1,
        "precision_at_1": metrics.precision_at_1,
        "precision_at_3": metrics.precision_at_3,
        "precision_at_5": metrics.precision_at_5,
        "ndcg_at_5": metrics.ndcg_at_5,
        "auc": metrics.auc,
        "log_loss": metrics.log_loss,
        "calibration_error": metrics.calibration_error,
        "per_label": per_label,
        "confusion": confusion,
    })
}

/// The number of `labels`, then the first few.
pub(crate) fn labels_line(labels: &[String]) -> String {
    format!(
        "{}: {}",
        count(labels.len()),
        irsmd_core::labels::some_of(labels)
    )
}

/// Stands for the label at this `place`, from 0, in a confusion matrix. A label may be a number itself.
pub(crate) fn letter(place: usize) -> String {
    format!("({})", char::from(b'a' + place as u8))
}
