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

impl Consumer for AnswerLines<'_> {
    type Batch = Batch;
    type Error = Failure;

    fn row(&self, row: Row<'_>, _: Option<Record<'_>>, batch: &mut Batch) -> Result<(), String> {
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

    /// AnswerLines are matched to records by their lines.
    fn skipped(&self, batch: &mut Batch) {
        batch.text += if self.json {
            "{\"labels\":[],\"skipped\":true}\n"
        } else {
            "\n"
        };
    }
}
