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

const IN_EVERY_VERSION: [&str; 2] = ["numbers.svm", "words.csv"];

/// Each of the `sources` has its data, model, checkpoint and scores beside it.
fn assert_predicts_and_resumes(scratch: &Scratch, sources: &[&str]) {
    for &source in sources {
        let (name, _) = source.split_once('.').unwrap();
        scratch.run(&format!(
            "train --data {name}.bin --resume {name}.ckpt --checkpoint-dir {name} -o resumed"
        ));
        for (model, data) in [
            (format!("{name}.model"), source.into()),
            (format!("{name}.model"), format!("{name}.bin")),
            ("resumed".into(), source.into()),
        ] {
            let (got, wanted) = (
                scratch.run(&format!("predict --model {model} --data {data} --scores")),
                scratch.text(&format!("{name}.scores")),
            );
            assert_eq!(got.lines().count(), wanted.lines().count());
            // Another instruction set rounds differently.
            for (got, wanted) in got
                .split([',', '\t', '\n'])
                .zip(wanted.split([',', '\t', '\n']))
            {
                let is_near = got
                    .parse::<f64>()
                    .ok()
                    .zip(wanted.parse::<f64>().ok())
                    .is_some_and(|(got, wanted)| (got - wanted).abs() < 1e-3);
                assert!(
                    got == wanted || is_near,
                    "{model} on {data}: {got} is not {wanted}"
                );
            }
        }
    }
}
