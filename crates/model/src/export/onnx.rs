//! An ONNX `LinearClassifier` or `LinearRegressor`. The field numbers are those of `onnx.proto`.

use irsmd_core::Names;

use super::Exported;
use super::protobuf::Message;
use crate::Model;
use crate::fault::Unsupported;
use irsmd_core::used_columns;

/// A protocol buffer holds 2 GiB, and a coefficient takes 4 bytes.
const MAX_COEFFICIENTS: usize = 500_000_000;
// `TensorProto.DataType`
const FLOAT: i64 = 1;
const INT64: i64 = 7;
const STRING: i64 = 8;
// `AttributeProto.AttributeType`
const FLOATS: i64 = 6;
const INTS: i64 = 7;
const STRINGS: i64 = 8;

pub(super) fn write(model: &Model) -> Result<Exported, Unsupported> {
    super::require_plain(model)?;
    let table = DenseWeights::of(model)?;
    let names = &model.features.names;
    let columns: Vec<String> = table
        .columns
        .iter()
        .map(|&column| names.get(column).into())
        .collect();

    let standard_operators = Message::new().integer(2, 13);
    let ml_operators = Message::new().bytes(1, "ai.onnx.ml").integer(2, 1);
    let column_names = Message::new()
        .bytes(1, "columns")
        .bytes(2, columns.join("\n"));
    let file = Message::new()
        .integer(1, 7)
        .bytes(2, "irsmd")
        .message(7, graph(model, &table))
        .message(8, standard_operators)
        .message(8, ml_operators)
        .message(14, column_names);
    Ok(Exported {
        bytes: file.into_bytes(),
        columns: Some(columns),
    })
}

/// The weights, dense over the columns that have one.
struct DenseWeights {
    /// The model's column behind each of the table's.
    columns: Vec<u32>,
    /// A row for each label.
    coefficients: Vec<f32>,
    intercepts: Vec<f32>,
}

impl DenseWeights {
    fn of(model: &Model) -> Result<Self, Unsupported> {
        let names = &model.features.names;
        let (mut columns, mut place_of) = used_columns(&model.classifiers, names.len());
        if let Names::Indices(indices) = names {
            columns.sort_by_key(|&column| indices[column as usize]);
            for (place, &column) in columns.iter().enumerate() {
                place_of[column as usize] = place as u32;
            }
        }
        let labels = model.labels().len();
        if columns.is_empty() || columns.len() * labels > MAX_COEFFICIENTS {
            return Err(Unsupported::DenseTable {
                columns: columns.len(),
                labels,
            });
        }

        // Two classes get a row each, with opposite signs, so that the scores read the same way for
        // any number.
        let mut coefficients = vec![0.0; columns.len() * labels];
        let mut intercepts = Vec::new();
        for (label, row) in coefficients.chunks_mut(columns.len()).enumerate() {
            let (classifier, sign) = model.side_of(label as u32);
            let classifier = &model.classifiers[classifier];
            for (column, weight) in classifier.entries() {
                row[place_of[column as usize] as usize] = sign * weight;
            }
            intercepts.push(sign * classifier.intercept);
        }
        Ok(Self {
            columns,
            coefficients,
            intercepts,
        })
    }
}

fn graph(model: &Model, table: &DenseWeights) -> Message {
    let mut graph = Message::new();
    let mut input = "features";
    if model.features.is_binary() {
        graph = graph.message(1, node("Sign", "features", "signs"));
        graph = graph.message(1, node("Abs", "signs", "ones"));
        input = "ones";
    }
    if model.is_regression() {
        let regressor = node("LinearRegressor", input, "predicted")
            .bytes(7, "ai.onnx.ml")
            .message(5, floats("coefficients", &table.coefficients))
            .message(5, floats("intercepts", &table.intercepts));
        return graph
            .message(1, regressor)
            .bytes(2, "irsmd")
            .message(11, tensor("features", FLOAT, Some(table.columns.len())))
            .message(12, tensor("predicted", FLOAT, Some(1)));
    }
    let (label_type, classes) = classes(model.labels());
    let classifier = node("LinearClassifier", input, "label")
        .bytes(2, "scores")
        .bytes(7, "ai.onnx.ml")
        .message(5, classes)
        .message(5, floats("coefficients", &table.coefficients))
        .message(5, floats("intercepts", &table.intercepts));
    graph
        .message(1, classifier)
        .bytes(2, "irsmd")
        .message(11, tensor("features", FLOAT, Some(table.columns.len())))
        .message(12, tensor("label", label_type, None))
        .message(12, tensor("scores", FLOAT, Some(model.labels().len())))
}

/// The labels' data type, and the attribute that lists them: as integers if they all are.
fn classes(labels: &[String]) -> (i64, Message) {
    let numbers: Result<Vec<i64>, _> = labels.iter().map(|label| label.parse()).collect();
    if let Ok(numbers) = numbers {
        let mut list = attribute("classlabels_ints", INTS);
        for number in numbers {
            list = list.integer(8, number);
        }
        return (INT64, list);
    }
    let mut list = attribute("classlabels_strings", STRINGS);
    for label in labels {
        list = list.bytes(9, label);
    }
    (STRING, list)
}

fn attribute(name: &str, kind: i64) -> Message {
    Message::new().bytes(1, name).integer(20, kind)
}

fn floats(name: &str, numbers: &[f32]) -> Message {
    attribute(name, FLOATS).bytes(7, bytemuck::cast_slice(numbers))
}

fn node(operator: &str, input: &str, output: &str) -> Message {
    Message::new()
        .bytes(1, input)
        .bytes(2, output)
        .bytes(4, operator)
}

/// A tensor of any number of rows, with `width` columns if it has a second axis.
fn tensor(name: &str, element: i64, width: Option<usize>) -> Message {
    let mut shape = Message::new().message(1, Message::new().bytes(2, "rows"));
    if let Some(width) = width {
        shape = shape.message(1, Message::new().integer(1, width as i64));
    }
    let tensor_type = Message::new().integer(1, element).message(2, shape);
    let value_type = Message::new().message(1, tensor_type);
    Message::new().bytes(1, name).message(2, value_type)
}
