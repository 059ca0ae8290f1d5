//! A line for each row, with the answer alone.

use std::fmt::Write;

use irsmd_core::Row;
use irsmd_ingest::{Consumer, Record};
use serde_json::json;

use super::batch::{Batch, join_texts};
use super::decision::Decider;
use crate::failure::Failure;
use crate::format::{evidence_json, evidence_line};

const EXPLAINING_WORDS: usize = 5;

/// What a line holds beside the labels.
#[derive(clap::Args, serde::Serialize)]
pub(super) struct Details {
    /// Add a tab and the score: the positive class's of two, else each printed label's
    #[arg(long)]
    scores: bool,
    /// As --scores, with a calibrated probability in place of the score
    #[arg(long, conflicts_with = "scores")]
    pub probabilities: bool,
    /// Add a tab and the words that spoke most for the first label
    #[arg(long)]
    explain: bool,
}

pub(super) struct AnswerLines<'a> {
    pub decider: &'a Decider<'a>,
    pub details: &'a Details,
    pub json: bool,
}

impl AnswerLines<'_> {
    fn write_number(&self, row: Row<'_>, batch: &mut Batch) {
        self.decider.decide(row, &mut batch.decision);
        let number = batch.decision.numbers[0];
        let evidence = self
            .details
            .explain
            .then(|| self.decider.model.explain(row, 0, EXPLAINING_WORDS));
        let _ = match (evidence, self.json) {
            (None, false) => writeln!(batch.text, "{number}"),
            (Some(evidence), false) => {
                writeln!(batch.text, "{number}\t{}", evidence_line(&evidence))
            }
            (None, true) => writeln!(batch.text, "{}", json!({ "predicted": number })),
            (Some(evidence), true) => writeln!(
                batch.text,
                "{}",
                json!({ "predicted": number, "because": evidence_json(&evidence, "contribution") })
            ),
        };
        batch.rows += 1;
        batch.written += 1;
    }
}

impl Consumer for AnswerLines<'_> {
    type Batch = Batch;
    type Error = Failure;

    fn row(&self, row: Row<'_>, _: Option<Record<'_>>, batch: &mut Batch) -> Result<(), String> {
        if self.decider.numbers.is_some() {
            self.write_number(row, batch);
            return Ok(());
        }
        let Batch { text, decision, .. } = batch;
        let details = self.details;
        let model = self.decider.model;
        self.decider.choose(row, decision);
        let answer = &decision.answer;
        let labels = self.decider.names(decision);
        let numbers = if details.probabilities {
            &answer.probabilities
        } else {
            &answer.scores
        };
        // Of two classes, the last number is the positive one's.
        let last = [numbers.len() as u32 - 1];
        let places = if model.task.is_binary() {
            &last
        } else {
            &answer.labels[..]
        };
        let numbers = places.iter().map(|&place| numbers[place as usize]);
        let mut evidence = Vec::new();
        if details.explain
            && let Some(&label) = answer.labels.first()
        {
            evidence = model.explain(row, label, EXPLAINING_WORDS);
        }
        if self.json {
            let key = if details.probabilities {
                "probabilities"
            } else {
                "scores"
            };
            let mut answer =
                json!({ "labels": labels.collect::<Vec<_>>(), key: numbers.collect::<Vec<_>>() });
            // A shortlist of the labels gives no probabilities.
            if !decision.answer.probabilities.is_empty() {
                let with_probability = |(name, &label): (&str, &u32)| json!({ "label": name, "probability": decision.answer.probabilities[label as usize] });
                answer["answers"] = self
                    .decider
                    .names(decision)
                    .zip(&decision.answer.labels)
                    .map(with_probability)
                    .collect();
            }
            if details.explain {
                answer["because"] = evidence_json(&evidence, "contribution");
            }
            let _ = write!(text, "{answer}");
        } else {
            join_texts(text, labels);
            if details.scores || details.probabilities {
                text.push('\t');
                for (at, number) in numbers.enumerate() {
                    let comma = if at > 0 { "," } else { "" };
                    let _ = write!(text, "{comma}{}", number as f32);
                }
            }
            if details.explain {
                text.push('\t');
                text.push_str(&evidence_line(&evidence));
            }
        }
        text.push('\n');
        batch.rows += 1;
        batch.written += 1;
        Ok(())
    }

    /// Answers are matched to records by their lines.
    fn skipped(&self, batch: &mut Batch) {
        batch.text += if self.json {
            "{\"labels\":[],\"skipped\":true}\n"
        } else {
            "\n"
        };
    }
}
