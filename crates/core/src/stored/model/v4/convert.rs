//! Between version 4's types and the working ones.

use crate::Threshold;
use std::io::{self, Write};

use super::{Fact, Model};
use crate::container::{Reader, Writer};
use crate::stored::model::streams::packing::{self, Compress, Decoder};
use crate::stored::model::streams::{Contents, NameKind, pack_contents};
use crate::stored::model::v4;
use crate::text::TermKind;
use crate::{ColumnStatistics, Error, LinearModel, Loss, Names, Result, RowFilter, Task, Training};

impl Model {
    /// Writes the streams, and returns the metadata that points at them.
    pub fn store(
        model: &LinearModel,
        file: &mut Writer<impl Write>,
        compress: Compress,
    ) -> Result<Self> {
        let failed =
            |fault: io::Error| Error::Invalid(format!("the model cannot be compressed: {fault}"));
        let mut packed = Vec::new();
        let lengths = pack_contents(model, &mut packed, compress).map_err(failed)?;
        let training = &model.training;
        let mut facts = facts_of(training, &mut packed, compress).map_err(failed)?;
        facts.extend(model.threshold.map(
            |Threshold {
                 precision,
                 min_probability,
             }| Fact::Threshold {
                precision,
                min_probability,
            },
        ));
        Ok(Self {
            task: model.task.into(),
            loss: model.loss.code(),
            calibration: model.calibration.into(),
            steps: training.steps,
            rows: training.rows,
            mu: training.mu,
            settings: training.settings.clone(),
            reading: (&model.features).into(),
            name_kind: match model.features.names {
                Names::Indices(_) => NameKind::Indices,
                Names::Terms(_) => NameKind::Terms,
            },
            streams: file.array(&packed)?,
            lengths,
            facts,
        })
    }

    pub(in crate::stored::model) fn load<D: Decoder>(self, file: &Reader) -> Result<LinearModel> {
        let mut packed = file.array(&self.streams)?;
        let contents = Contents::unpack::<D>(&mut packed, &self.lengths, &self.name_kind, file)?;
        let mut training = Training {
            steps: self.steps,
            rows: self.rows,
            mu: self.mu,
            seen: contents.seen,
            settings: self.settings,
            ..Training::default()
        };
        let mut unpack = |length| {
            let stream = packing::take(&length, &mut packed);
            let bytes = stream.and_then(|stream| packing::unpack::<D>(&stream));
            bytes.ok_or_else(|| file.damaged("its packed streams are not valid"))
        };
        let mut threshold = None;
        for fact in self.facts {
            match fact {
                Fact::Threshold {
                    precision,
                    min_probability,
                } => {
                    threshold = Some(Threshold {
                        precision,
                        min_probability,
                    })
                }
                Fact::MaxWeights(size) => training.max_weights = Some(size as usize),
                Fact::NoIntercept => training.no_intercept = true,
                Fact::ChosenPositive => training.is_positive_chosen = true,
                Fact::UnusedTerms(kind) => training.unused_terms.push(kind.into()),
                Fact::ColumnStatistics {
                    shares,
                    sizes,
                    row_length,
                } => {
                    training.column_statistics = Some(ColumnStatistics {
                        shares: unpack(shares)?,
                        sizes: unpack(sizes)?,
                        row_length,
                    });
                }
                Fact::LearnedRows(length) => {
                    training.learned_rows = Some(RowFilter(unpack(length)?))
                }
            }
        }
        Ok(LinearModel {
            threshold,
            task: self.task.into(),
            labels: contents.labels,
            loss: Loss::from_code(self.loss)
                .ok_or_else(|| file.damaged("its loss is not valid"))?,
            calibration: self.calibration.into(),
            features: self.reading.features(contents.names, contents.idf, file)?,
            classifiers: contents.classifiers,
            training,
        })
    }
}

/// Appends their streams to `packed`.
fn facts_of(
    training: &Training,
    packed: &mut Vec<u8>,
    compress: Compress,
) -> io::Result<Vec<Fact>> {
    let mut facts = Vec::new();
    facts.extend(
        training
            .max_weights
            .map(|size| Fact::MaxWeights(size as u64)),
    );
    facts.extend(training.no_intercept.then_some(Fact::NoIntercept));
    facts.extend(training.is_positive_chosen.then_some(Fact::ChosenPositive));
    for &kind in &training.unused_terms {
        facts.push(Fact::UnusedTerms(kind.into()));
    }
    let mut pack = |bytes: &[u8]| packing::pack(&[bytes], packed, compress);
    if let Some(statistics) = &training.column_statistics {
        facts.push(Fact::ColumnStatistics {
            shares: pack(&statistics.shares)?,
            sizes: pack(&statistics.sizes)?,
            row_length: statistics.row_length,
        });
    }
    if let Some(filter) = &training.learned_rows {
        facts.push(Fact::LearnedRows(pack(&filter.0)?));
    }
    Ok(facts)
}

/// Converts both ways between a stored and a working enum that have the same variants.
macro_rules! same_variants {
    ($stored:ty, $working:ty: $($variant:ident $({ $field:ident })?),*) => {
        same_variants!(@one $stored, $working: $($variant $({ $field })?),*);
        same_variants!(@one $working, $stored: $($variant $({ $field })?),*);
    };
    (@one $from:ty, $to:ty: $($variant:ident $({ $field:ident })?),*) => {
        impl From<$from> for $to {
            fn from(given: $from) -> Self {
                type Given = $from;
                match given {
                    $(Given::$variant $({ $field })? => Self::$variant $({ $field })?,)*
                }
            }
        }
    };
}

same_variants!(v4::Task, Task: TwoClasses, OneAgainstRest, Multiclass, Multilabel { at_least_one }, Regression);
same_variants!(v4::TermKind, TermKind: Token, Run, Prefix, Suffix, Inner, Syllables, Characters);
