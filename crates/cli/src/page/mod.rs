//! The report: one HTML page with no script and no outside file.

mod chart;
mod confusion;
mod curves;
mod html;
mod regression;
mod tables;
mod verdict;

use crate::format::measure;
use std::path::{Path, PathBuf};

use html::{Html, element, text};
use irsmd_core::{Error, Result, Terms, labels};
use irsmd_data::Dataset;
use irsmd_model::Model;

use crate::format::{count, percent};
use crate::rates::rates;
use crate::scoring::Scored;

pub(crate) struct Subject<'a> {
    pub model: &'a Model,
    pub data: &'a Dataset,
    /// Whether the model seems to have learned from some of those rows.
    pub is_training_data: bool,
    pub inputs: &'a [PathBuf],
    /// Any checkpoints, then the model.
    pub scored: &'a [Scored],
    /// The start of each row's text.
    pub excerpts: Option<&'a Terms>,
}

impl Subject<'_> {
    pub(crate) fn page(&self) -> Result<String> {
        let Some(last) = self.scored.last() else {
            return Err(Error::Invalid("no model could be scored".into()));
        };
        let title = text(file_name(&last.path));
        let inputs: Vec<String> = self.inputs.iter().map(|input| file_name(input)).collect();
        let about = format!(
            "Scored on {} rows of {}.",
            count(last.metrics.rows),
            labels::some_of(&inputs)
        );
        let mut body = vec![
            element("h1", [title.clone()]),
            verdict::verdict(last.task, &last.metrics, self.is_training_data),
            element("p", [text(about)]),
            tiles(self.model, last),
        ];
        body.extend(if self.model.is_regression() {
            self.on_numbers()?
        } else {
            self.on_classes(last)?
        });
        body.push(tables::settings(self.model));
        Ok(format!(
            "<!doctype html>\n<html lang=en><meta charset=utf-8><meta name=viewport content='width=device-width'>\
             <meta http-equiv=Content-Security-Policy content=\"default-src 'none'; style-src 'unsafe-inline'\">\
             <title>{title}: irsmd report</title><style>{}</style>{}</html>\n",
            include_str!("style.css"),
            element("body", body)
        ))
    }

    fn on_numbers(&self) -> Result<Vec<Html>> {
        let predictions = self.model.predictions(self.data)?;
        Ok(vec![
            regression::scatter(&predictions),
            regression::strongest(self.model),
            regression::worst(predictions, self.excerpts),
        ])
    }

    fn on_classes(&self, last: &Scored) -> Result<Vec<Html>> {
        let mistakes = self.model.mistakes(self.data, tables::MISTAKES)?;
        let rows = self.model.rows_for_curves(self.data);
        let sizes = curves::sizes(self.model, self.data, &rows)?;
        let precision_and_recall = curves::precision_and_recall(self.model, self.data, &rows)?;
        Ok(vec![
            element("div class=pair", [sizes, precision_and_recall]),
            curves::declining(self.model, self.data, &rows)?,
            curves::progress(self.scored),
            tables::labels(self.model, &last.metrics),
            confusion::confusion(&last.metrics, &mistakes),
            tables::worst(&mistakes, self.excerpts),
        ])
    }
}

fn file_name(path: &Path) -> String {
    let name = path.file_name().unwrap_or(path.as_os_str());
    name.to_string_lossy().into_owned()
}

fn tiles(model: &Model, scored: &Scored) -> Html {
    let metrics = &scored.metrics;
    let mut tiles = Vec::new();
    for rate in rates(scored.task, metrics) {
        if let Some(value) = rate.value {
            tiles.push(tile(rate.name, percent(value)));
        }
    }
    if let Some(errors) = &metrics.regression {
        let figures = [
            ("RMSE", errors.rmse),
            ("MAE", errors.mae),
            ("R²", errors.r2),
            ("Spearman", errors.spearman),
        ];
        tiles.extend(figures.map(|(name, value)| tile(name, measure(value))));
        tiles.push(tile("weights", count(scored.nonzeros)));
        return element("div class=tiles", tiles);
    }
    tiles.push(tile("log loss", format!("{:.3}", metrics.log_loss)));
    tiles.push(tile("weights", count(scored.nonzeros)));
    tiles.push(tile("labels", count(model.labels().len())));
    element("div class=tiles", tiles)
}

fn tile(name: &str, value: String) -> Html {
    element("div", [element("b", [text(value)]), text(name)])
}
