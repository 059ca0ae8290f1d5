//! The field numbers are those of `onnx.proto`. So few messages are needed that they are written
//! directly.

use irsmd_data::{Names, Weighting};

use super::Exported;
use crate::{Model, used_columns};

/// A protocol buffer holds 2 GiB, and a coefficient takes 4 bytes.
const MAX_COEFFICIENTS: usize = 500_000_000;
// `TensorProto.DataType`
const FLOAT: i64 = 1;
const INT64: i64 = 7;
const STRING: i64 = 8;

#[derive(Default)]
struct Message(Vec<u8>);

impl Message {
    fn varint(mut self, number: u64) -> Self {
        irsmd_data::push_varint(&mut self.0, number);
        self
    }

    fn integer(self, field: u64, number: i64) -> Self {
        self.varint(field << 3).varint(number as u64)
    }

    fn bytes(self, field: u64, bytes: impl AsRef<[u8]>) -> Self {
        let mut message = self
            .varint(field << 3 | 2)
            .varint(bytes.as_ref().len() as u64);
        message.0.extend_from_slice(bytes.as_ref());
        message
    }

    fn message(self, field: u64, message: Self) -> Self {
        self.bytes(field, message.0)
    }
}

fn new() -> Message {
    Message::default()
}

fn attribute(name: &str, kind: i64) -> Message {
    new().bytes(1, name).integer(20, kind)
}

fn floats(name: &str, numbers: &[f32]) -> Message {
    attribute(name, 6).bytes(7, bytemuck::cast_slice(numbers))
}

fn node(operator: &str, input: &str, output: &str) -> Message {
    new().bytes(1, input).bytes(2, output).bytes(4, operator)
}

/// A tensor of any number of rows, with `width` columns if it has a second axis.
fn tensor(name: &str, element: i64, width: Option<usize>) -> Message {
    let rows = new().message(1, new().bytes(2, "rows"));
    let shape = width.into_iter().fold(rows, |shape, width| {
        shape.message(1, new().integer(1, width as i64))
    });
    new().bytes(1, name).message(
        2,
        new().message(1, new().integer(1, element).message(2, shape)),
    )
}

pub(super) fn write(model: &Model) -> Result<Exported, String> {
    super::require_plain(model)?;
    let (names, labels) = (&model.features.names, model.labels());
    let (mut kept, mut place_of) = used_columns(&model.classifiers, names.len());
    if let Names::Indices(indices) = names {
        kept.sort_by_key(|&column| indices[column as usize]);
        kept.iter()
            .zip(0..)
            .for_each(|(&column, place)| place_of[column as usize] = place);
    }
    if kept.is_empty() || kept.len() * labels.len() > MAX_COEFFICIENTS {
        return Err(format!(
            "a dense table of {} columns by {} labels",
            kept.len(),
            labels.len()
        ));
    }
    // Two classes get a row each, with opposite signs, so that the scores read the same way for any
    // number.
    let signs: &[f32] = if model.description.task.is_binary() {
        &[-1.0, 1.0]
    } else {
        &[1.0]
    };
    let (mut coefficients, mut intercepts) = (vec![0.0; kept.len() * labels.len()], Vec::new());
    let rows = model
        .classifiers
        .iter()
        .flat_map(|classifier| signs.iter().map(move |sign| (classifier, sign)));
    for ((classifier, sign), row) in rows.zip(coefficients.chunks_mut(kept.len())) {
        classifier
            .entries()
            .for_each(|(column, weight)| row[place_of[column as usize] as usize] = sign * weight);
        intercepts.push(sign * classifier.intercept);
    }
    let (label_type, classes) = match labels
        .iter()
        .map(|label| label.parse().ok())
        .collect::<Option<Vec<i64>>>()
    {
        Some(numbers) => (
            INT64,
            numbers
                .into_iter()
                .fold(attribute("classlabels_ints", 7), |list, label| {
                    list.integer(8, label)
                }),
        ),
        None => (
            STRING,
            labels
                .iter()
                .fold(attribute("classlabels_strings", 8), |list, label| {
                    list.bytes(9, label)
                }),
        ),
    };

    let (graph, input) = match model.features.recipe.weighting {
        Weighting::Binary => (
            new()
                .message(1, node("Sign", "features", "signs"))
                .message(1, node("Abs", "signs", "ones")),
            "ones",
        ),
        _ => (new(), "features"),
    };
    let classifier = node("LinearClassifier", input, "label")
        .bytes(2, "scores")
        .bytes(7, "ai.onnx.ml");
    let attributes = [
        classes,
        floats("coefficients", &coefficients),
        floats("intercepts", &intercepts),
    ];
    let graph = graph
        .message(
            1,
            attributes
                .into_iter()
                .fold(classifier, |node, attribute| node.message(5, attribute)),
        )
        .bytes(2, "irsmd")
        .message(11, tensor("features", FLOAT, Some(kept.len())))
        .message(12, tensor("label", label_type, None))
        .message(12, tensor("scores", FLOAT, Some(labels.len())));
    let columns: Vec<String> = kept
        .iter()
        .map(|&column| names.get(column).into())
        .collect();
    let file = new()
        .integer(1, 7)
        .bytes(2, "irsmd")
        .message(7, graph)
        .message(8, new().integer(2, 13))
        .message(8, new().bytes(1, "ai.onnx.ml").integer(2, 1))
        .message(14, new().bytes(1, "columns").bytes(2, columns.join("\n")));
    Ok(Exported {
        bytes: file.0,
        columns: Some(columns),
    })
}
