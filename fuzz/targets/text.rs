//! Every text reader, for training and with a model's recipe. The last byte picks a format or
//! leaves it to detection, and the byte before it picks what the rows are read for.

#![no_main]

use std::sync::LazyLock;

use irsmd_core::Features;
use irsmd_data::Dataset;
use irsmd_ingest::{Format, Options, TextRecipe};

const TABLE: &[u8] = b"label,text\na,one two\nb,two three\na,one\nb,three\n";

/// The features of a model of each kind: the text recipes, indices, names, and RCV1's tokens.
static MODELS: LazyLock<Vec<Features>> = LazyLock::new(|| {
    let samples: [(&[u8], Option<TextRecipe>); 6] = [
        (TABLE, Some(TextRecipe::Robust)),
        (TABLE, Some(TextRecipe::Compact)),
        (TABLE, Some(TextRecipe::TfIdf)),
        (b"a 1:1 2:1\nb 2:1 3:1\n", None),
        (b"a |f one two\nb |f two three\n", None),
        (b".I 1\n.W\none two\n\n.I 2\n.W\ntwo three\n", None),
    ];
    let mut models = Vec::new();
    for (text, recipe) in samples {
        let mut options = Options::default();
        options.recipe = recipe;
        let data = irsmd_ingest::load(&[irsmd_fuzz::file_of(text)], &options).unwrap();
        models.push(data.features().clone());
    }
    models
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let [text @ .., purpose, format] = bytes else {
        return;
    };
    let mut options = Options::default();
    options.format = Format::ALL.get(usize::from(format % 16)).copied();
    options.like = MODELS.get(usize::from(purpose % 8)).cloned();
    if options.like.is_some() {
        options.known_labels = vec!["a".into(), "b".into()];
        options.labels_are_optional = purpose & 8 != 0;
    } else if purpose & 8 != 0 {
        options.recipe = Some(TextRecipe::TfIdf);
    }
    options.skip_bad = purpose & 16 != 0;
    if let Ok(data) = irsmd_ingest::load(&[irsmd_fuzz::file_of(text)], &options) {
        check_columns(&data);
        irsmd_fuzz::use_data(&data);
    }
});

fn check_columns(data: &Dataset) {
    for row in data.iter() {
        let mut columns = row.columns.to_vec();
        columns.sort_unstable();
        assert!(
            columns.windows(2).all(|pair| pair[0] < pair[1]),
            "the solver needs distinct columns"
        );
    }
}
