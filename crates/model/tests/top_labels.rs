//! Holds the shortlist against the scores of all labels.

use irsmd_core::{
    Calibration, Classifier, Features, LinearModel, Loss, Names, Row, Task, Training, WeightTable,
};
use irsmd_model::{Model, TopLabelBuffers, TopLabelIndex};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

const COLUMNS: u32 = 200;
const ROWS: usize = 200;

/// Half of the labels have a weight in each of the first `common` columns, and few in the others.
/// As in a trained model, most weights are small.
fn model(task: Task, labels: usize, common: u32, threshold: f32) -> Model {
    let mut random = Random::seed_from_u64(1);
    let mut classifiers = vec![Classifier::default(); labels];
    for classifier in &mut classifiers {
        classifier.intercept = random.random_range(-1.1..-0.9);
        classifier.threshold = threshold + random.random_range(-0.1..0.1);
        for column in 0..COLUMNS {
            if random.random_bool(if column < common { 0.5 } else { 0.02 }) {
                classifier.columns.push(column);
                let weight = random.random_range(-1.0f32..1.0).powi(7);
                classifier.weights.push(weight);
            }
        }
    }
    let terms: Vec<String> = (0..COLUMNS).map(|column| format!("w{column}")).collect();
    LinearModel {
        threshold: None,
        task,
        labels: (0..labels).map(|label| format!("{label:04}")).collect(),
        loss: Loss::Logistic,
        calibration: Calibration::with_slope(1.0),
        features: Features::new(Names::Terms(terms.iter().collect())),
        classifiers,
        training: Training::default(),
    }
    .into()
}

/// The random rows, with values of both signs, that get the same labels both ways.
fn agreeing_rows(model: &Model, top: Option<usize>) -> usize {
    let shortlist = TopLabelIndex::for_model(model).unwrap();
    let scorer = WeightTable::for_model(model);
    let mut random = Random::seed_from_u64(2);
    let mut agreeing = 0;
    let mut buffers = TopLabelBuffers::default();
    let mut scores = Vec::new();
    for _ in 0..ROWS {
        let columns: Vec<u32> = (0..COLUMNS).filter(|_| random.random_bool(0.1)).collect();
        let values: Vec<f32> = columns
            .iter()
            .map(|_| random.random_range(-1.0..1.0))
            .collect();
        let row = Row {
            columns: &columns,
            values: Some(&values),
            labels: &[],
            weight: 1.0,
        };
        let mut exact = Vec::new();
        let mut wanted = Vec::new();
        let mut found = Vec::new();
        scorer.score(row, &mut exact);
        if let Some(count) = top {
            model.top(&exact, count, &mut wanted);
            shortlist.top(row, count, &mut buffers, &mut scores, &mut found);
        } else {
            model.choose(&exact, &mut wanted);
            shortlist.choose(row, &mut buffers, &mut scores, &mut found);
        }
        for &label in &found {
            assert_eq!(scores[label as usize], exact[label as usize]);
        }
        agreeing += usize::from(found == wanted);
    }
    agreeing
}

#[test]
fn the_best_labels_are_found_with_their_exact_scores() {
    let model = model(Task::Multiclass, 2500, 60, 0.0);
    for top in [None, Some(5)] {
        assert!(agreeing_rows(&model, top) >= ROWS * 97 / 100, "{top:?}");
    }
    assert_eq!(agreeing_rows(&model, Some(3000)), ROWS);
}

#[test]
fn a_multilabel_row_gets_its_labels_whether_they_are_none_few_or_hundreds() {
    for at_least_one in [false, true] {
        for threshold in [9.0, 0.2, -0.8] {
            let model = model(Task::Multilabel { at_least_one }, 2500, 60, threshold);
            assert!(
                agreeing_rows(&model, None) >= ROWS * 95 / 100,
                "{threshold}"
            );
        }
    }
}

#[test]
fn few_labels_or_short_columns_get_no_shortlist() {
    assert!(TopLabelIndex::for_model(&model(Task::Multiclass, 900, 200, 0.0)).is_none());
    assert!(TopLabelIndex::for_model(&model(Task::Multiclass, 2500, 0, 0.0)).is_none());
}
