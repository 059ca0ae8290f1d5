//! Checkpoints, signals, damaged files and failed writes.

use std::process::Command;
use std::time::Duration;

use crate::support::Scratch;

#[test]
fn any_checkpoint_resumes_to_the_same_bytes_and_a_finished_run_extends() {
    let scratch = Scratch::with_synthetic_data();
    for (run, flags) in [
        "",
        "--sampling iid --penalty sampled",
        "--sampling blocks --loss hinge --binary",
    ]
    .iter()
    .enumerate()
    {
        let longer = scratch.trained(&format!("--data train.svm --steps 300000 {flags}"));
        let wanted = scratch.trained(&format!(
            "--data train.svm --steps 250000 --checkpoint-dir {run} --checkpoint-every 44444 {flags}"
        ));
        for checkpoint in scratch.list(&run.to_string()) {
            assert!(
                scratch.trained(&format!("--data train.svm --resume {run}/{checkpoint}")) == wanted,
                "{flags} {checkpoint}"
            );
        }
        assert!(
            scratch.trained(&format!("--data train.svm --resume {run} --steps 300000")) == longer,
            "{flags}"
        );
    }
}

#[test]
fn a_checkpoint_holds_the_exact_average_and_a_folder_is_scored_in_order() {
    let scratch = Scratch::with_synthetic_data();
    scratch.trained(
        "--data train.bin --steps 100000 --keep-all --checkpoint-dir run --checkpoint-every 9000",
    );
    let lines = scratch.run("eval --model run --data test.svm --json");
    let steps: Vec<u64> = lines
        .lines()
        .map(|line| {
            serde_json::from_str::<serde_json::Value>(line).unwrap()["step"]
                .as_u64()
                .unwrap()
        })
        .collect();
    assert_eq!(
        steps,
        (1..12)
            .map(|n| n * 9000)
            .chain([100_000])
            .collect::<Vec<_>>()
    );
    let scores =
        |model: &str| scratch.run(&format!("predict --model {model} --data test.svm --scores"));
    assert_eq!(
        scores("m"),
        scores(&format!("run/{}", scratch.list("run").last().unwrap()))
    );
}

#[test]
fn resuming_passes_over_damage_and_refuses_other_data_and_flags() {
    let scratch = Scratch::with_synthetic_data();
    let wanted = scratch.trained("--data train.bin --checkpoint-dir run");
    let last = format!("run/{}", scratch.list("run").last().unwrap());
    let mut bytes = scratch.read(&last);
    // The model comes first, and is all that `eval` reads.
    bytes[100] ^= 1;
    scratch.write(&last, bytes);
    scratch.refuses("eval --model run --data test.svm", 1, &last);
    assert!(
        scratch
            .notes("train --data train.svm --resume run -o m --seed 1")
            .contains("warning: passing over")
    );
    assert!(scratch.read("m") == wanted);

    scratch.refuses("train --data test.svm --resume run", 1, "not the data");
    scratch.refuses(
        "train --data train.bin --resume run --loss hinge",
        2,
        "--loss conflicts",
    );
    scratch.refuses(
        "train --data train.svm --resume run --binary",
        2,
        "--binary conflicts",
    );
    scratch.refuses(
        "train --data train.bin --resume run --steps 5",
        2,
        "past the 5 steps",
    );
    scratch.refuses(
        "train --data train.bin --seed 2 --checkpoint-dir run",
        1,
        "another run",
    );
}

#[cfg(unix)]
#[test]
fn a_signal_checkpoints_even_without_flags() {
    use std::io::{BufRead, BufReader, Read};
    let scratch = Scratch::with_synthetic_data();
    for signal in ["-INT", "-TERM"] {
        let mut child = scratch
            .command("train --data train.bin --valid test.svm -o cut --steps 9000000000 -v")
            .spawn()
            .unwrap();
        let (mut errors, mut text) = (BufReader::new(child.stderr.take().unwrap()), String::new());
        while !text.contains("training for") {
            assert!(errors.read_line(&mut text).unwrap() > 0, "{text}");
        }
        std::thread::sleep(Duration::from_millis(30));
        assert!(
            Command::new("sh")
                .args(["-c", &format!("kill {signal} {}", child.id())])
                .status()
                .unwrap()
                .success()
        );
        errors.read_to_string(&mut text).unwrap();
        assert_eq!(child.wait().unwrap().code(), Some(130));
        assert!(
            text.contains(
                "irsmd-train --data train.bin --valid test.svm --resume cut.checkpoints -o cut"
            ),
            "{text}"
        );

        let steps =
            scratch.number("eval --model cut.checkpoints --data test.svm", "step") + 300_000.0;
        let resumed = scratch.trained(&format!(
            "--data train.bin --resume cut.checkpoints --steps {steps}"
        ));
        assert!(resumed == scratch.trained(&format!("--data train.bin --steps {steps}")));
    }
}

#[test]
fn a_run_that_overflows_gives_advice_and_keeps_its_last_checkpoint() {
    let scratch = Scratch::new();
    scratch.write(
        "a.svm",
        "1 1:1\n-1 2:1\n".repeat(500) + "1 3:1e30\n-1 3:1e30\n",
    );
    let call = "train --data a.svm -o m --loss hinge --gamma0 1 --lambda0 0.001 --mu 1 --checkpoint-dir run --checkpoint-every 100";
    scratch.refuses(
        call,
        1,
        "lower --gamma0, set a --bound, or use --loss squared-hinge. The last good checkpoint is run/",
    );
    assert!(
        scratch
            .number("eval --model run --data a.svm", "penalty")
            .is_finite()
    );
    assert!(!scratch.path("m").exists());
}

#[test]
fn a_change_to_any_byte_of_any_file_is_noticed() {
    let scratch = Scratch::new();
    scratch.write("a.svm", "1 1:1 2:0.5\n-1 2:1\n");
    scratch.run("ingest a.svm -o a.bin");
    scratch.trained("--data a.bin --steps 10 --checkpoint-dir run");
    let hurt = scratch.path("hurt");
    let opens: [(String, &dyn Fn() -> bool); 3] = [
        ("a.bin".into(), &|| irsmd::Dataset::open(&hurt).is_ok()),
        ("m".into(), &|| irsmd::Model::load(&hurt).is_ok()),
        (format!("run/{}", scratch.list("run")[0]), &|| {
            irsmd::Checkpoint::open(&hurt, |_| ()).is_ok()
        }),
    ];
    for (name, opens) in opens {
        let whole = scratch.read(&name);
        scratch.write("hurt", &whole);
        assert!(opens());
        for at in 0..whole.len() {
            for content in [
                whole[..at].to_vec(),
                [&whole[..at], &[whole[at] ^ 1], &whole[at + 1..]].concat(),
            ] {
                scratch.write("hurt", content);
                assert!(!opens(), "{name} at byte {at}");
            }
        }
        scratch.write("hurt", [&whole[..12], &[99], &whole[13..]].concat());
        scratch.refuses("inspect hurt", 1, "hurt: written in format version 99");
    }
    scratch.refuses(
        "eval --model a.bin --data a.svm",
        1,
        "this is an irsmd data file",
    );
    scratch.refuses("train --data m", 1, "this is an irsmd model");
}

#[cfg(unix)]
#[test]
fn a_failed_write_keeps_the_earlier_file() {
    let scratch = Scratch::with_synthetic_data();
    let (earlier, files) = (scratch.trained("--data train.bin"), scratch.list(""));
    let script = format!(
        "ulimit -f 2; exec '{}' train --data train.bin --seed 2 -o m",
        env!("CARGO_BIN_EXE_irsmd")
    );
    let done = Command::new("sh")
        .args(["-c", &script])
        .current_dir(scratch.path(""))
        .output()
        .unwrap();
    assert!(
        done.status.code() == Some(1)
            && String::from_utf8_lossy(&done.stderr).contains("m: cannot write")
    );
    assert!(scratch.read("m") == earlier && scratch.list("") == files);
}

#[test]
fn an_output_never_overwrites_an_input() {
    let scratch = Scratch::with_synthetic_data();
    let before = scratch.read("train.svm");
    for call in [
        "ingest train.svm -o ./train.svm",
        "train --data train.svm -o train.svm",
        "train --data train.bin --valid train.svm -o train.svm",
    ] {
        scratch.refuses(call, 1, "would overwrite an input");
    }
    assert!(scratch.read("train.svm") == before);
}

#[test]
fn a_run_in_parts_has_the_same_bytes_for_any_threads_and_stops() {
    let scratch = Scratch::new();
    scratch.run("synth --rows 30001 --columns 2000 --entries 100 -o a.svm");
    scratch.run("synth --rows 5000 --columns 2000 --entries 100 --seed 2 -o test.svm");
    let relabel = |(row, line): (usize, &str)| match line.strip_prefix("+1") {
        Some(entries) if row % 2 == 0 => format!("2{entries} 9999:1\n"),
        _ => format!("{line}\n"),
    };
    let three: String = scratch
        .text("a.svm")
        .lines()
        .enumerate()
        .map(relabel)
        .collect();
    scratch.write("three.svm", three);
    let cases = [
        "a.svm",
        "a.svm --class-weight 1=2.5 --sampling blocks",
        "three.svm",
    ];
    for (run, data) in cases.iter().enumerate() {
        let said = scratch.json(&format!("train --data {data} -o m --threads 1"));
        assert!(said["settings"]["parts"].as_u64().unwrap() > 1, "{data}");
        let wanted = scratch.read("m");
        let stops = format!("--checkpoint-dir {run} --checkpoint-every 23457");
        assert!(
            scratch.trained(&format!("--data {data} --threads 3 {stops}")) == wanted,
            "{data}"
        );
        let more = said["steps"].as_u64().unwrap() + 30_001;
        let longer = scratch.trained(&format!("--data {data} --steps {more}"));
        for checkpoint in scratch.list(&run.to_string()) {
            let resume =
                format!("--data {data} --resume {run}/{checkpoint} --checkpoint-dir again{run}");
            assert!(scratch.trained(&resume) == wanted, "{resume}");
            assert!(
                scratch.trained(&format!("{resume} --steps {more}")) == longer,
                "{resume}"
            );
        }
    }
    // A sampled penalty keeps the run serial.
    let serial = scratch.accuracy("--data a.svm --penalty sampled", "test.svm");
    assert!(scratch.accuracy("--data a.svm", "test.svm") > serial - 0.005);
}
