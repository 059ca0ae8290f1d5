//! The compact text recipe: small files, readable terms, and models that hold different terms.

use crate::support::Scratch;

/// A seeded source of numbers and made-up words.
struct Dice(u64);

impl Dice {
    fn below(&mut self, limit: u64) -> u64 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005);
        self.0 = self.0.wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) % limit
    }

    fn letters(&mut self, count: u64) -> String {
        (0..count)
            .map(|_| char::from(b'a' + self.below(26) as u8))
            .collect()
    }
}

/// A table of two classes, whose rows have the texts that `text_of` gives for their class.
fn table(rows: u64, seed: u64, text_of: impl Fn(u64, &mut Dice) -> String) -> String {
    let mut dice = Dice(seed);
    let mut table = String::from("label\ttext\n");
    for row in 0..rows {
        let class = row % 2;
        let label = ["no", "yes"][class as usize];
        table += &format!("{label}\t{}\n", text_of(class, &mut dice));
    }
    table
}

/// Twelve of 3,000 words, of which each class favours one half.
fn post(class: u64, dice: &mut Dice) -> String {
    let mut words = Vec::new();
    for _ in 0..12 {
        let half = if dice.below(4) == 0 { 1 - class } else { class };
        let number = 2 * dice.below(1500) + half;
        words.push(Dice(number).letters(4 + number % 7));
    }
    words.join(" ")
}

/// With `train.tsv`, which is large enough for the trial of ℓ₂, and `test.tsv`.
fn with_posts() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("train.tsv", table(1500, 1, post));
    scratch.write("test.tsv", table(400, 2, post));
    scratch
}

#[test]
fn a_model_takes_at_most_16_bytes_a_weight_and_4_kb() {
    let scratch = with_posts();
    for limit in [50, 2000] {
        let model = scratch.trained(&format!("--data train.tsv --max-weights {limit}"));
        let weights = scratch.number("eval --model m --data test.tsv", "nonzeros") as usize;
        assert!((limit / 2..=limit).contains(&weights), "{weights}");
        assert!(
            model.len() <= 16 * weights + 4096,
            "{} bytes for {weights} weights",
            model.len()
        );
    }
}

#[test]
fn pairs_and_prefixes_are_shown_readably() {
    let scratch = Scratch::new();
    // One class shows only in the order of two words, or in how a word starts.
    let text_of = |class, dice: &mut Dice| match (class, dice.below(2)) {
        (0, 0) => "it is not good at all".into(),
        (0, _) => format!("it is {} at all", dice.letters(9)),
        (_, 0) => "it is good not at all".into(),
        _ => format!("it is beauti{} at all", dice.letters(3)),
    };
    scratch.write("a.tsv", table(400, 1, text_of));
    scratch.trained("--data a.tsv");
    let probes = b"good not\nbeautiful\n";
    for shown in [
        scratch.run("inspect m --top 20"),
        scratch.run("export --model m --format tsv -o -"),
        scratch
            .piped("predict --model m --data - --explain", probes)
            .0,
    ] {
        assert!(
            shown.contains("good not") && shown.contains("beauti…"),
            "{shown}"
        );
    }
}

#[test]
fn no_pair_spans_two_text_columns() {
    let scratch = Scratch::new();
    let rows = "yes,red,apple\nno,green,pear\n".repeat(3);
    scratch.write("a.csv", format!("label,title,body\n{rows}"));
    scratch.trained("--data a.csv --text-column title,body --keep-all");
    let terms = scratch.run("export --model m --format tsv -o -");
    assert!(
        terms.contains("\tred <end>\t") && terms.contains("\t<start> apple\t"),
        "{terms}"
    );
    assert!(!terms.contains("red apple"), "{terms}");
}

#[test]
fn a_run_resumes_from_text_to_the_same_bytes() {
    for flags in ["", "--tune", "--min-count 3"] {
        let scratch = with_posts();
        let wanted = scratch.trained(&format!("--data train.tsv --checkpoint-dir run {flags}"));
        let checkpoints = scratch.list("run");
        assert!(checkpoints.len() > 2);
        for checkpoint in [&checkpoints[0], &checkpoints[checkpoints.len() / 2]] {
            // The flags may be repeated, or left to the checkpoint.
            for repeated in ["", flags] {
                let resume = format!("--data train.tsv --resume run/{checkpoint} {repeated}");
                assert!(scratch.trained(&resume) == wanted, "{flags}: {resume}");
            }
        }
    }
}

#[test]
fn the_threads_do_not_change_the_model() {
    let scratch = with_posts();
    // Large enough to be read in several chunks.
    scratch.write("large.tsv", table(40_000, 3, post));
    for flags in ["--data large.tsv", "--data train.tsv --tune"] {
        let wanted = scratch.trained(&format!("{flags} --threads 1"));
        for threads in [2, 5] {
            let model = scratch.trained(&format!("{flags} --threads {threads}"));
            assert!(model == wanted, "{flags} --threads {threads}");
        }
    }
}

#[test]
fn tuning_chooses_character_ngrams_where_only_they_help() {
    let scratch = Scratch::new();
    // No word comes twice, and the class shows only past the longest prefix. The robust recipe
    // would find it among a word's inner runs.
    let text_of = |class, dice: &mut Dice| {
        let middle = ["qxz", "jvk"][class as usize];
        let word = format!("{}{middle}{}", dice.letters(7), dice.letters(3));
        format!("{} {word}", dice.letters(5))
    };
    scratch.write("train.tsv", table(600, 1, text_of));
    scratch.write("test.tsv", table(400, 2, text_of));
    assert!(scratch.accuracy("--data train.tsv --recipe compact", "test.tsv") < 0.65);

    let notes = scratch.notes("train --data train.tsv --recipe compact --tune -o m");
    assert!(notes.contains("character n-grams"), "{notes}");
    assert!(scratch.number("eval --model m --data test.tsv", "accuracy") > 0.95);
    assert!(scratch.run("inspect m").contains("…qxz…"));
}

/// With two models that each hold terms that the other lacks.
fn with_two_models() -> Scratch {
    let scratch = with_posts();
    scratch.write("other.tsv", table(1500, 3, post));
    scratch.run("train --data train.tsv --max-weights 100 -o small");
    scratch.run("train --data other.tsv --max-weights 1500 -o large");
    scratch
}

#[test]
fn models_with_different_terms_score_together_as_they_do_alone() {
    let scratch = with_two_models();
    let figures = |models: &str| {
        let lines = scratch.run(&format!("eval --model {models} --data test.tsv --json"));
        let mut figures = Vec::new();
        for line in lines.lines() {
            let scores: serde_json::Value = serde_json::from_str(line).unwrap();
            figures.push(["accuracy", "loss"].map(|key| scores[key].as_f64().unwrap()));
        }
        figures
    };
    for (first, second) in [("small", "large"), ("large", "small")] {
        let together = figures(&format!("{first} {second}")).concat();
        let alone = [figures(first), figures(second)].concat().concat();
        assert_near(&together, &alone);
    }
}

#[test]
fn a_data_file_made_like_one_model_serves_another() {
    let scratch = with_two_models();
    for (model, like) in [("small", "large"), ("large", "small")] {
        scratch.write("m", scratch.read(model));
        scratch.run(&format!("ingest test.tsv --like {like} -o like.bin"));
        assert_near(&scratch.scores("like.bin"), &scratch.scores("test.tsv"));
    }
}

#[test]
fn data_files_with_different_terms_are_joined() {
    let scratch = with_posts();
    scratch.run("ingest train.tsv -o train.bin");
    scratch.run("ingest test.tsv -o test.bin");
    let joined = scratch.json("ingest train.bin test.bin -o joined.bin");
    let direct = scratch.json("ingest train.tsv test.tsv -o direct.bin");
    for key in ["rows", "columns", "nonzeros", "label_rows"] {
        assert_eq!(joined[key], direct[key], "{key}");
    }
    scratch.trained("--data direct.bin");
    assert_near(&scratch.scores("joined.bin"), &scratch.scores("direct.bin"));
    assert!(scratch.accuracy("--data train.bin test.bin", "test.tsv") > 0.95);
}

/// Sums that are taken in another order round differently.
#[track_caller]
fn assert_near(got: &[f64], wanted: &[f64]) {
    assert!(!wanted.is_empty());
    assert_eq!(got.len(), wanted.len());
    for (got, wanted) in got.iter().zip(wanted) {
        assert!((got - wanted).abs() < 1e-4, "{got} is not {wanted}");
    }
}
