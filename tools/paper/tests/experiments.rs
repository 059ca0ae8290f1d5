//! Each experiment, in a short form.

use std::process::Command;

use serde_json::Value;

/// Each figure of the key, a row at a time; and the plot, if one was drawn.
fn run(words: &str) -> (impl Fn(&str) -> Vec<f64> + use<>, String) {
    let folder = tempfile::tempdir().unwrap();
    let mut synth = irsmd_data::synth::Synth::default();
    (synth.rows, synth.columns, synth.entries) = (60, 300, 20);
    synth
        .write(irsmd_data::DatasetWriter::create(&folder.path().join("rows.bin")).unwrap())
        .unwrap();
    let done = Command::new(env!("CARGO_BIN_EXE_irsmd-paper"))
        .args(words.split(' '))
        .arg("--json")
        .current_dir(&folder)
        .output()
        .unwrap();
    assert!(
        done.status.success(),
        "{}",
        String::from_utf8_lossy(&done.stderr)
    );
    let rows: Vec<Value> = String::from_utf8(done.stdout)
        .unwrap()
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    let plot = std::fs::read_to_string(
        folder
            .path()
            .join(words.split(' ').next().unwrap())
            .with_extension("svg"),
    )
    .unwrap_or_default();
    (
        move |key: &str| {
            rows.iter()
                .map(|row| row[key].as_f64().unwrap_or(f64::NAN))
                .collect()
        },
        plot,
    )
}

#[test]
fn inverse_reaches_the_papers_gaps() {
    let (of, _) = run("inverse --problem foxgood --n 20 --x0 -10 --steps 1000000");
    assert!(of("f_gap")[0] <= 3.48e-6 && of("h_gap")[0] <= 0.07);
}

#[test]
fn two_stage_matches_the_interior_point_solution() {
    let (of, _) = run("two-stage --scenarios 5");
    assert!(of("relative_gap")[0] < 0.005 && of("worst_violation")[0] < 1e-3);
}

#[test]
fn the_slopes_are_within_the_theorems_bound() {
    let (of, plot) = run("rate --paths 2 --decades 4");
    assert!(
        of("slope").len() == 10
            && of("slope")
                .iter()
                .zip(of("bound"))
                .all(|(&slope, bound)| slope < bound)
    );
    assert!(plot.contains("δ = 0.4"));
}

#[test]
fn both_ways_of_lowering_the_penalty_reach_a_loose_tolerance() {
    let (of, _) = run("sequential --samples 6000");
    assert!(
        of("best_samples")[..2]
            .iter()
            .all(|&samples| samples <= 6000.0)
    );
}

#[test]
fn the_figure_has_every_curve_and_the_defaults_fit_best() {
    let (of, plot) = run("rcv1 --data rows.bin --paths 1 --steps 200");
    assert!(of("loss").len() == 38 && of("loss")[..36].iter().all(|&loss| loss > of("loss")[37]));
    assert_eq!(plot.matches("x₀ =").count(), 9);
}

#[test]
fn the_penalty_of_a_long_run_nears_the_certified_optimum() {
    let (of, _) = run("hinge-gap --data rows.bin --epochs 5000");
    assert!(
        of("f")
            .iter()
            .zip(of("ratio"))
            .any(|(&f, ratio)| f < 0.01 && (0.95..1.5).contains(&ratio))
    );
}
