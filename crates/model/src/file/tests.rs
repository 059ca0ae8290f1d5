use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use irsmd_core::container::{Kind, Writer};
use irsmd_core::stored::model::{PureRust, open_bytes, read_model};
use irsmd_core::{
    Block, ColumnChoice, ColumnStatistics, Features, Loss, Names, Recipe, RowFilter, SeenIndices,
    Tokenizer, Weighting,
};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use crate::Model;
use irsmd_core::{Calibration, Classifier, LinearModel, Task, Training};

/// A multilabel model in which each label has a weight in about one of `one_in` columns.
fn model(features: &Features, labels: usize, one_in: u32) -> Model {
    let mut random = Random::seed_from_u64(1);
    let mut classifiers = vec![Classifier::default(); labels];
    for classifier in &mut classifiers {
        classifier.intercept = random.random_range(-2.0..2.0);
        classifier.threshold = random.random();
        let mut column = random.random_range(0..one_in);
        while (column as usize) < features.names.len() {
            classifier.columns.push(column);
            classifier
                .weights
                .push(random.random_range(-1.0f32..1.0).powi(3));
            column += random.random_range(1..2 * one_in);
        }
    }
    let shares: Vec<f32> = (0..features.names.len())
        .map(|_| random.random_range(0.0..0.1))
        .collect();
    let model = LinearModel {
        threshold: None,
        task: Task::Multilabel { at_least_one: true },
        labels: (0..labels).map(|label| format!("tag {label}")).collect(),
        loss: Loss::Logistic,
        calibration: Calibration::with_slope(1.0),
        features: features.clone(),
        classifiers,
        training: Training {
            steps: 77,
            rows: 30.0,
            mu: 0.3,
            max_weights: Some(1 << 20),
            no_intercept: true,
            is_positive_chosen: true,
            unused_terms: vec![irsmd_core::text::TermKind::Run],
            seen: SeenIndices::of(&features.names),
            column_statistics: Some(ColumnStatistics::new(&shares, &[], 20.0)),
            learned_rows: Some(RowFilter::new(64)),
            settings: vec![("seed".into(), "1".into())],
        },
    };
    model.without_unused_indices().into()
}

/// Words, prefixes and pairs of random `letters`, which compress worse than any language.
fn compact_features(count: usize, letters: RangeInclusive<char>, longest: usize) -> Features {
    let mut random = Random::seed_from_u64(2);
    let mut word = || -> String {
        let length = random.random_range(2..=longest);
        (0..length)
            .map(|_| random.random_range(letters.clone()))
            .collect()
    };
    let mut terms = BTreeSet::new();
    while terms.len() < count {
        terms.insert(match terms.len() % 4 {
            0 => word(),
            1 => format!("{}…", word()),
            2 => format!("<start> {}", word()),
            _ => format!("{} {}", word(), word()),
        });
    }
    let mut recipe = Recipe::default();
    recipe.weighting = Weighting::Compact;
    recipe.tokenizer = Some(Tokenizer::default());
    Features::of_block(
        Names::Terms(terms.iter().rev().collect()),
        Block::new(recipe, Vec::new()),
    )
}

/// Columns that the input names itself.
fn named_features(names: Names, weighting: Weighting, idf: Vec<f32>) -> Features {
    let mut recipe = Recipe::default();
    recipe.weighting = weighting;
    Features::of_block(names, Block::new(recipe, idf))
}

/// The size of the model's file, which must give the model back.
fn round_trip(model: &Model) -> usize {
    let bytes = model.to_bytes().unwrap();
    assert!(Model::from_bytes(&bytes).unwrap() == *model);
    let without_c = read_model::<PureRust>(&open_bytes(&bytes).unwrap());
    assert!(without_c.unwrap() == **model);
    bytes.len()
}

fn weights_by_name(model: &Model, label: usize) -> BTreeMap<String, f32> {
    let entries = model.classifiers[label].entries();
    entries
        .map(|(column, weight)| (model.features.names.get(column).into(), weight))
        .collect()
}

#[test]
fn any_model_comes_back_exactly() {
    let indices = Names::Indices(vec![7, u64::MAX, 0, 1 << 63, 8, 3]);
    round_trip(&model(&Features::new(indices), 3, 1));
    round_trip(&model(&Features::new(Names::Indices(Vec::new())), 1, 1));

    let long = "한".repeat(100);
    let terms = [
        "b",
        "",
        "\0",
        "é",
        "è",
        "\u{10ffff}",
        &long,
        &format!("{long}!"),
    ];
    let idf = vec![1.0, 2.7, f32::MAX, f32::from_bits(1), -3.0, 0.0, 0.1, 9.0];
    let mut features = named_features(Names::Terms(terms.iter().collect()), Weighting::TfIdf, idf);
    features.table = Some(ColumnChoice {
        texts: vec!["body".into()],
        ..ColumnChoice::default()
    });
    round_trip(&model(&features, 5, 3));
}

#[test]
fn a_compacted_model_takes_at_most_16_bytes_a_weight_in_any_script() {
    for (letters, longest) in [('a'..='z', 12), ('а'..='я', 14), ('가'..='힣', 5)] {
        for count in [1, 1000, 20_000] {
            let features = compact_features(count, letters.clone(), longest);
            let model = model(&features, 1, 1).compacted(true);
            assert_eq!(model.nonzeros(), count);
            let size = round_trip(&model);
            assert!(
                size <= 16 * count + 4096,
                "{size} for {count} of {letters:?}"
            );
        }
    }
}

#[test]
fn many_labels_cost_few_bytes_each() {
    let features = compact_features(1000, 'a'..='z', 8);
    let model = model(&features, 100_000, 500).compacted(true);
    assert!(round_trip(&model) <= 5 * model.nonzeros() + 10 * 100_000);
}

#[test]
fn compacting_keeps_each_weight_with_its_term_and_drops_the_other_terms() {
    let features = compact_features(500, 'a'..='z', 8);
    let whole = model(&features, 3, 10);
    let compacted = whole.clone().compacted(false);
    let mut weighted = BTreeSet::new();
    for label in 0..3 {
        assert_eq!(
            weights_by_name(&compacted, label),
            weights_by_name(&whole, label)
        );
        assert!(compacted.classifiers[label].columns.is_sorted());
        weighted.extend(weights_by_name(&whole, label).into_keys());
    }
    assert_eq!(
        compacted.features.names,
        Names::Terms(weighted.iter().collect())
    );
    assert!(compacted.features.is_pruned);

    let features = named_features(features.names, Weighting::Binary, Vec::new());
    let other = model(&features, 3, 10);
    assert_eq!(other.clone().compacted(true), other);
}

#[test]
fn every_changed_byte_is_noticed() {
    let bytes = model(&compact_features(20, 'a'..='z', 8), 2, 2)
        .to_bytes()
        .unwrap();
    for at in 0..bytes.len() {
        let mut changed = bytes.clone();
        changed[at] ^= 1;
        assert!(Model::from_bytes(&changed).is_err(), "byte {at}");
    }
}

#[test]
fn a_false_length_under_a_right_checksum_is_refused() {
    let model = model(&compact_features(20, 'a'..='z', 8), 2, 2);
    for length in [0, 1, 1 << 20, 1 << 40, u64::MAX] {
        let mut file = Writer::new(Vec::new(), Kind::Model, "scratch".as_ref()).unwrap();
        let mut stored = model.store(&mut file).unwrap();
        stored.lengths.weights.unpacked = length;
        assert!(Model::from_bytes(&file.finish(&stored).unwrap()).is_err());
    }
}
