//! A folder of checkpoints leads back to the run that used it last.

use std::ops::ControlFlow;
use std::path::Path;

use irsmd::{Checkpoint, Checkpoints, ClassWeight, Dataset, Event, Settings, Trainer};

use crate::support::Scratch;

#[test]
fn a_new_run_of_another_length_or_size_is_refused_the_folder() {
    let scratch = Scratch::with_synthetic_data();
    let call = "train --data train.bin -o m --checkpoint-dir run";
    scratch.run(&format!("{call} --steps 40000"));
    scratch.run(&format!("{call} --steps 40000"));
    for flags in ["--steps 9000", "--steps 40000 --max-weights 50"] {
        scratch.refuses(&format!("{call} {flags}"), 1, "another run");
    }
}

#[test]
fn a_run_that_was_resumed_to_an_earlier_end_is_the_one_to_finish() {
    let scratch = Scratch::with_synthetic_data();
    scratch.trained("--data train.bin --steps 40000 --checkpoint-dir run");
    let first = &scratch.list("run")[0];
    let wanted = scratch.trained(&format!(
        "--data train.bin --resume run/{first} --steps 9000 --max-weights 50"
    ));
    assert!(scratch.trained("--data train.bin --resume run") == wanted);
}

/// Leaves one temporary checkpoint in `folder`.
fn stop_early(trainer: Trainer<'_>, folder: &Path) {
    let mut checkpoints = Checkpoints::in_folder(folder);
    checkpoints.temporary = true;
    let mut is_training = false;
    let stop_after_a_step = move |event: Event<'_>| match event {
        Event::Stage(stage) => {
            is_training = stage == "training";
            ControlFlow::Continue(())
        }
        Event::Progress { done, .. } if is_training && done > 0 => ControlFlow::Break(()),
        _ => ControlFlow::Continue(()),
    };
    let stopped = trainer.checkpoints(checkpoints).observe(stop_after_a_step);
    assert!(stopped.run().is_err());
}

#[test]
fn temporary_checkpoints_from_before_a_resume_go_but_a_renamed_one_stays() {
    let scratch = Scratch::with_synthetic_data();
    let data = Dataset::open(scratch.path("train.bin")).unwrap();
    stop_early(Trainer::new(&data), &scratch.path("run"));
    let first = scratch.read(&format!("run/{}", scratch.list("run")[0]));
    scratch.write("run/mine.ckpt", first);
    scratch.trained("--data train.bin --resume run");
    assert_eq!(scratch.list("run"), ["mine.ckpt"]);
}

#[test]
fn the_weight_of_any_label_survives_a_checkpoint() {
    let scratch = Scratch::new();
    let matrix = sprs::CsMat::new((3, 2), vec![0, 1, 2, 3], vec![0, 1, 0], vec![1.0; 3]);
    let data = Dataset::from_csr(matrix.view(), &["x=1,y", "z", "z"]).unwrap();
    let mut settings = Settings::default();
    settings.steps = Some(100_000);
    settings.class_weight = Some(ClassWeight::ByLabel(vec![("x=1,y".into(), 5.0)]));
    let trainer = || Trainer::new(&data).settings(settings.clone());
    stop_early(trainer(), &scratch.path("run"));
    let checkpoint = Checkpoint::open(scratch.path("run"), |_| ()).unwrap();
    let resumed = Trainer::new(&data).resume(&checkpoint).run().unwrap();
    assert_eq!(resumed.model, trainer().run().unwrap().model);
}
