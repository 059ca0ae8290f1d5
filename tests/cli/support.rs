//! A scratch folder in which to run the commands.

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Output, Stdio};

use serde_json::Value;

pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With synthetic `train.bin`, `train.svm` and `test.svm`.
    pub fn with_synthetic_data() -> Self {
        let scratch = Self::new();
        for rest in [
            "--rows 4000 -o train.bin",
            "--rows 4000 -o train.svm",
            "--rows 1000 --seed 2 -o test.svm",
        ] {
            scratch.run(&format!("synth --columns 500 --entries 40 {rest}"));
        }
        scratch
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    /// The names in a folder, sorted.
    pub fn list(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).into_iter().flatten();
        let mut names: Vec<_> = entries
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    /// `irsmd` with these words, all its streams piped.
    pub fn command(&self, words: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_irsmd"));
        command.args(words.split_whitespace()).current_dir(&self.0);
        command.env_remove("RUST_LOG");
        command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    pub fn attempt(&self, words: &str, input: &[u8]) -> Output {
        let mut child = self.command(words).spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        std::thread::scope(|scope| {
            scope.spawn(move || stdin.write_all(input));
            child.wait_with_output().unwrap()
        })
    }

    /// Standard output and standard error of a command that must succeed.
    pub fn piped(&self, words: &str, input: &[u8]) -> (String, String) {
        let done = self.attempt(words, input);
        let errors = String::from_utf8(done.stderr).unwrap();
        assert!(done.status.success(), "{words}: {errors}");
        (String::from_utf8(done.stdout).unwrap(), errors)
    }

    pub fn run(&self, words: &str) -> String {
        self.piped(words, b"").0
    }

    pub fn notes(&self, words: &str) -> String {
        self.piped(words, b"").1
    }

    /// The last line of a command's JSON.
    pub fn json(&self, words: &str) -> Value {
        serde_json::from_str(self.run(&format!("{words} --json")).lines().last().unwrap()).unwrap()
    }

    pub fn number(&self, words: &str, key: &str) -> f64 {
        self.json(words)[key].as_f64().unwrap()
    }

    /// The bytes of the model `m` that these flags of `train` give.
    pub fn trained(&self, flags: &str) -> Vec<u8> {
        self.run(&format!("train -o m {flags}"));
        self.read("m")
    }

    /// The accuracy on `test` of the model that these flags of `train` give.
    pub fn accuracy(&self, flags: &str, test: &str) -> f64 {
        self.trained(flags);
        self.number(&format!("eval --model m --data {test}"), "accuracy")
    }

    /// The scores of the two-class model `m`.
    pub fn scores(&self, data: &str) -> Vec<f64> {
        let lines = self.run(&format!("predict --model m --scores --data {data}"));
        lines
            .lines()
            .map(|line| line.split('\t').nth(1).unwrap().parse().unwrap())
            .collect()
    }

    #[track_caller]
    pub fn refuses(&self, words: &str, status: i32, wanted: &str) {
        let done = self.attempt(words, b"");
        let errors = String::from_utf8_lossy(&done.stderr);
        assert!(
            done.status.code() == Some(status) && errors.contains(wanted),
            "{words}: {}, {errors}",
            done.status
        );
    }

    /// The name of the fourth of the ten checkpoints that a run keeps in `folder`.
    pub fn middle_checkpoint(&self, folder: &str) -> String {
        let names = self.list(folder).into_iter();
        names.filter(|name| name.ends_with(".ckpt")).nth(3).unwrap()
    }
}

/// A number below `end` that looks random, and follows from `key`.
pub fn hashed(key: u64, end: u64) -> u64 {
    let mut bits = key.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    (bits >> 32) % end
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn utf16(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

type Entries = Vec<(u64, f64)>;

/// The label and the `index:value` entries of each line of clean LIBSVM text.
pub fn parse_libsvm(text: &str) -> Vec<(&str, Entries)> {
    let entry = |word: &str| {
        word.split_once(':')
            .map(|(index, value)| (index.parse().unwrap(), value.parse().unwrap()))
    };
    text.lines()
        .map(|line| {
            (
                line.split(' ').next().unwrap(),
                line.split(' ').filter_map(entry).collect(),
            )
        })
        .collect()
}

/// Clean LIBSVM text with each entry changed.
pub fn with_entries(text: &str, change: impl Fn(usize, u64, f64) -> (u64, f64)) -> String {
    let line = |(row, (label, entries)): (usize, (&str, Entries))| {
        let entries = entries
            .into_iter()
            .map(|(index, value)| change(row, index, value));
        entries.fold(label.to_owned(), |line, (index, value)| {
            format!("{line} {index}:{value:e}")
        }) + "\n"
    };
    parse_libsvm(text)
        .into_iter()
        .enumerate()
        .map(line)
        .collect()
}

/// Rows of the `classes`. Each has three of its class's 60 words, among eight common ones.
pub fn table(rows: std::ops::Range<u64>, classes: std::ops::Range<u64>) -> String {
    let line = |row: u64| {
        let class = classes.start + row % (classes.end - classes.start);
        let word = |at: u64| match at {
            0..3 => format!(
                "{:x}",
                hashed(60 * class + hashed(16 * row + at, 60), 1 << 24)
            ),
            _ => format!("{:x}", hashed(!hashed(16 * row + at, 100), 1 << 24)),
        };
        format!(
            "c{class},{}\n",
            (0..11).map(word).collect::<Vec<_>>().join(" ")
        )
    };
    format!("label,text\n{}", rows.map(line).collect::<String>())
}
