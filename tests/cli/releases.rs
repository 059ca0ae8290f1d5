//! Files of every released format version still open, whole. `tests/files/v*` must never be made
//! again.

use crate::support::Scratch;

fn with_files_of(version: u32) -> Scratch {
    let scratch = Scratch::new();
    let folder = format!("{}/tests/files/v{version}", env!("CARGO_MANIFEST_DIR"));
    for entry in std::fs::read_dir(folder).unwrap().flatten() {
        std::fs::copy(
            entry.path(),
            scratch.path(entry.file_name().to_str().unwrap()),
        )
        .unwrap();
    }
    scratch
}

#[test]
fn the_tf_idf_recipe_gives_the_rows_of_version_1() {
    let scratch = with_files_of(1);
    scratch.run("ingest words.csv --recipe tf-idf --word-ngrams 2 --weight-column w -o new.bin");
    let [new, old] = ["new.bin", "words.bin"].map(|name| {
        let data = irsmd::Dataset::open(scratch.path(name)).unwrap();
        data.to_csr().unwrap()
    });
    assert_eq!(new, old);
    // The model knows its terms by name, so this also compares the names of the columns.
    let scores = |data| {
        scratch.run(&format!(
            "predict --model words.model --data {data} --scores"
        ))
    };
    assert_eq!(scores("new.bin"), scores("words.bin"));
}

#[test]
fn version_1_predicts_and_resumes_as_it_did() {
    assert_predicts_and_resumes(&with_files_of(1), &IN_EVERY_VERSION);
}

#[test]
fn version_2_predicts_and_resumes_as_it_did() {
    let scratch = with_files_of(2);
    assert_predicts_and_resumes(&scratch, &IN_EVERY_VERSION);
    assert_predicts_and_resumes(&scratch, &["margins.svm"]);
}

/// `further` learns from the model of `words`, and its checkpoint holds that.
#[test]
fn version_3_predicts_and_resumes_as_it_did() {
    let scratch = with_files_of(3);
    assert_predicts_and_resumes(&scratch, &IN_EVERY_VERSION);
    assert_predicts_and_resumes(&scratch, &["further.csv"]);
}

#[test]
fn version_4_predicts_and_resumes_as_it_did() {
    let scratch = with_files_of(4);
    assert_predicts_and_resumes(&scratch, &IN_EVERY_VERSION);
    assert_predicts_and_resumes(&scratch, &["further.csv"]);
}

/// Each was stopped past the middle of its run, on synthetic rows that have many copies.
#[test]
fn every_kind_of_run_of_version_2_resumes_as_it_did() {
    let scratch = with_files_of(2);
    for name in ["rounds", "shortlist", "batches", "blocks"] {
        scratch.run(&format!(
            "train --data {name}.svm.xz --resume {name}.ckpt --checkpoint-dir {name} -o resumed"
        ));
        for model in [&format!("{name}.model"), "resumed"] {
            assert_scores(&scratch, model, &format!("{name}.test.svm"), name);
        }
    }
}

#[test]
fn released_models_learn_further() {
    for version in [1, 2, 3, 4] {
        let scratch = with_files_of(version);
        scratch.write(
            "new.csv",
            "label,text,w\nfresh,ripe mangoes,1\nb,green pears,1\n",
        );
        scratch.trained("--data new.csv --from words.model");
        let labels_of = |text: &[u8]| scratch.piped("predict --model m --data -", text).0;
        assert!(labels_of(b"mangoes").starts_with("fresh"));
        assert!(labels_of(b"red apples").contains('a'));
        let call = "eval --data numbers.svm --model";
        let before = scratch.number(&format!("{call} numbers.model"), "loss");
        scratch.trained("--data numbers.svm --from numbers.model");
        assert!(scratch.number(&format!("{call} m"), "loss") < before);
    }
}

#[test]
fn only_a_model_without_statistics_gets_a_note_on_rows_that_lean() {
    for (version, is_noted) in [(3, true), (4, false)] {
        let scratch = with_files_of(version);
        scratch.write("new.csv", "label,text,w\nb,ripe plums,1\nb,green pears,1\n");
        let notes = scratch.notes("train --data new.csv --from words.model -o m");
        assert_eq!(notes.contains("lean to `b`"), is_noted, "{notes}");
    }
}

const IN_EVERY_VERSION: [&str; 2] = ["numbers.svm", "words.csv"];

/// Each of the `sources` has its data, model, checkpoint and scores beside it.
fn assert_predicts_and_resumes(scratch: &Scratch, sources: &[&str]) {
    for &source in sources {
        let (name, _) = source.split_once('.').unwrap();
        scratch.run(&format!(
            "train --data {name}.bin --resume {name}.ckpt --checkpoint-dir {name} -o resumed"
        ));
        let model = format!("{name}.model");
        assert_scores(scratch, &model, source, name);
        assert_scores(scratch, &model, &format!("{name}.bin"), name);
        assert_scores(scratch, "resumed", source, name);
    }
}

/// Holds the answers of `model` to those that were stored under `name`.
fn assert_scores(scratch: &Scratch, model: &str, data: &str, name: &str) {
    let got = scratch.run(&format!("predict --model {model} --data {data} --scores"));
    let wanted = scratch.text(&format!("{name}.scores"));
    assert_eq!(got.lines().count(), wanted.lines().count());
    let separators = [',', '\t', '\n'];
    for (got, wanted) in got.split(separators).zip(wanted.split(separators)) {
        // Another instruction set rounds differently.
        let is_near = match (got.parse::<f64>(), wanted.parse::<f64>()) {
            (Ok(got), Ok(wanted)) => (got - wanted).abs() < 1e-3,
            _ => false,
        };
        assert!(
            got == wanted || is_near,
            "{model} on {data}: {got} is not {wanted}"
        );
    }
}
