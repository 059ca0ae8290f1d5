//! Choosing a model: by size, by tuning, by cross-validation and by patience; and its
//! probabilities.

use crate::labels::many_labels;
use crate::support::{Scratch, parse_libsvm, with_entries};

#[test]
fn a_size_is_met_exactly_from_a_run_or_from_its_checkpoint() {
    let scratch = Scratch::with_synthetic_data();
    let full = scratch.accuracy("--data train.bin --checkpoint-dir run", "test.svm");
    let wanted = scratch.trained("--data train.bin --max-weights 250");
    let small = scratch.json("eval --model m --data test.svm");
    assert!(small["nonzeros"] == 250 && small["accuracy"].as_f64().unwrap() > full - 0.04);
    assert!(scratch.trained("--data train.bin --resume run --max-weights 250") == wanted);

    scratch.write("many.svm", many_labels(true));
    let wanted = scratch.trained("--data many.svm --max-weights 40");
    assert!(scratch.number("eval --model m --data many.svm", "accuracy") > 0.99);
    assert!(scratch.trained("--data many.svm --max-weights 40 --memory 0 --threads 1") == wanted);
    scratch.refuses("train --data many.svm --max-weights 0", 2, "at least 1");
}

#[test]
fn tuning_follows_the_noise_and_resumes() {
    let scratch = Scratch::new();
    // Noisy labels want far more ℓ₂ than the default.
    scratch.run("synth --rows 3000 --columns 2000 --noise 0.2 -o a.svm");
    scratch.run("synth --rows 10000 --columns 2000 --noise 0.2 --seed 2 -o test.svm");
    assert!(
        scratch.accuracy("--data a.svm --tune", "test.svm")
            > scratch.accuracy("--data a.svm", "test.svm") + 0.02
    );
    let wanted = scratch.trained("--data a.svm --tune --valid a.svm --checkpoint-dir run");
    assert!(
        scratch.trained(&format!(
            "--data a.svm --resume run/{}",
            scratch.list("run")[3]
        )) == wanted
    );
    scratch.refuses("train --data a.svm --tune --mu 1", 2, "--tune chooses");
}

#[test]
fn folds_score_each_row_once_with_a_model_that_never_saw_it() {
    let scratch = Scratch::new();
    // Each row has a column of its own, so only a model that saw the row can beat chance.
    scratch.write(
        "a.svm",
        (0..601)
            .map(|n| format!("{} {n}:1\n", n % 2))
            .collect::<String>(),
    );
    let found = &scratch.json("train --data a.svm -o m --folds 4 --keep-all")["cross_validation"];
    assert_eq!(
        found["folds"]
            .as_array()
            .unwrap()
            .iter()
            .map(|fold| fold["rows"].as_u64().unwrap())
            .sum::<u64>(),
        601
    );
    assert!(found["accuracy"].as_f64().unwrap() < 0.6);
    // The final model learns all rows, those that sat out for calibration too.
    assert_eq!(
        scratch.number("eval --model m --data a.svm", "accuracy"),
        1.0
    );
}

#[test]
fn patience_stops_early_and_at_the_same_step_after_a_resume() {
    let scratch = Scratch::with_synthetic_data();
    for (run, valid) in ["", "--valid test.svm"].iter().enumerate() {
        let call = format!("train --data train.bin -o m {valid}");
        let steps = scratch.number(
            &format!("{call} --patience 2 --steps 90000000 --checkpoint-dir {run} --checkpoint-every 70000"),
            "steps",
        );
        assert!(steps < 5e6);
        let wanted = scratch.read("m");
        for checkpoint in scratch.list(&run.to_string()).iter().rev().take(3) {
            scratch.run(&format!("{call} --resume {run}/{checkpoint}"));
            assert!(scratch.read("m") == wanted, "{checkpoint}");
        }
    }
    scratch.refuses("train --data train.bin --resume 1", 2, "the same --valid");
}

#[test]
fn probabilities_are_calibrated_for_every_loss() {
    let scratch = Scratch::with_synthetic_data();
    scratch.run("synth --columns 500 --entries 40 --rows 10000 --seed 3 -o large.svm");
    let text = scratch.text("large.svm");
    // A thousand of these are held out, so that chance is well within the tolerance.
    scratch.run("synth --columns 500 --entries 40 --rows 20000 -o train.bin");
    for loss in ["hinge", "squared-hinge", "logistic"] {
        scratch.trained(&format!("--data train.bin --loss {loss}"));
        let (mut log_loss, mut confidence, mut right) = (0.0, 0.0, 0.0);
        for (line, (truth, _)) in scratch
            .run("predict --model m --data large.svm --probabilities")
            .lines()
            .zip(parse_libsvm(&text))
        {
            let (label, probability) = line
                .split_once('\t')
                .map(|(label, number)| (label, number.parse::<f64>().unwrap()))
                .unwrap();
            assert_eq!(label == "1", probability > 0.5);
            log_loss -= if truth == "+1" {
                probability
            } else {
                1.0 - probability
            }
            .ln()
                / 1e4;
            confidence += probability.max(1.0 - probability) / 1e4;
            right += f64::from((label == "1") == (truth == "+1")) / 1e4;
        }
        assert!(
            (confidence - right).abs() < 0.04,
            "{loss}: {confidence} against {right}"
        );
        assert!(
            (scratch.number("eval --model m --data large.svm", "log_loss") - log_loss).abs() < 1e-4
        );
    }
}

#[test]
fn refitting_and_tuning_keep_the_scale_of_a_wild_column() {
    let scratch = Scratch::with_synthetic_data();
    for name in ["train.svm", "test.svm"] {
        scratch.write(
            name,
            with_entries(&scratch.text(name), |_, index, value| {
                (index, if index < 3 { 1e6 } else { value })
            }),
        );
    }
    assert!(scratch.accuracy("--data train.svm --tune --max-weights 200", "test.svm") > 0.82);
}

#[test]
fn held_out_rows_stay_out_of_the_mirror_map() {
    let scratch = Scratch::new();
    // The labels are noise, and rare columns can learn them by heart.
    scratch.run("synth --rows 12000 --columns 100000 --entries 30 --noise 0.5 -o a.svm");
    let said = scratch.json("train --data a.svm -o m --folds 3");
    assert!(scratch.number("eval --model m --data a.svm", "accuracy") > 0.9);
    assert!(said["cross_validation"]["accuracy"].as_f64().unwrap() < 0.52);
    // Three standard errors. A leak would give over 0.9.
    let rows = said["estimate"]["rows"].as_f64().unwrap();
    assert!(said["estimate"]["accuracy"].as_f64().unwrap() < 0.5 + 1.5 / rows.sqrt());
}

#[test]
fn the_estimate_is_near_the_test_accuracy() {
    let scratch = Scratch::with_synthetic_data();
    let estimate = scratch.json("train --data train.bin -o m")["estimate"].clone();
    let accuracy = scratch.number("eval --model m --data test.svm", "accuracy");
    assert!((estimate["accuracy"].as_f64().unwrap() - accuracy).abs() < 0.06);
    assert!((0.5..0.6).contains(&estimate["baseline"].as_f64().unwrap()));

    let validated = scratch.json("train --data train.bin -o m --valid test.svm");
    assert_eq!(validated["estimate"]["accuracy"], accuracy);
    assert!(scratch.json("train --data train.bin -o m --no-calibration")["estimate"].is_null());
}
