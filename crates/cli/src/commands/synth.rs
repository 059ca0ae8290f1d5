use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use irsmd_core::Error;
use irsmd_data::synth::Synth;
use irsmd_data::{AtomicFile, DatasetWriter};
use serde_json::json;

use super::inspect;
use crate::failure::{Failure, Result};
use crate::output::Output;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  irsmd synth -o train.bin
  irsmd synth --rows 30000 --seed 2 -o test.svm")]
pub(crate) struct Arguments {
    /// A .bin file; LIBSVM text for any other name, or for - (standard output)
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The number of rows
    #[arg(long, value_name = "R", default_value_t = Synth::default().rows)]
    rows: usize,
    /// The number of columns
    #[arg(long, value_name = "C", default_value_t = Synth::default().columns)]
    columns: usize,
    /// The mean number of entries in a row
    #[arg(long, value_name = "N", default_value_t = Synth::default().entries)]
    entries: usize,
    /// The share of labels that are flipped
    #[arg(long, value_name = "SHARE", default_value_t = Synth::default().noise)]
    noise: f64,
    /// Chooses the rows; all seeds share the topics, so another gives a test set
    #[arg(long, value_name = "S", default_value_t = Synth::default().seed)]
    seed: u64,
}

pub(crate) fn run(arguments: Arguments, output: &Output) -> Result {
    let _stage = tracing::info_span!("synthesizing").entered();
    let path = arguments.output;
    let rows = arguments.rows;
    let mut synth = Synth::default();
    synth.rows = rows;
    synth.columns = arguments.columns;
    synth.entries = arguments.entries;
    synth.noise = arguments.noise;
    synth.seed = arguments.seed;
    synth
        .check()
        .map_err(|fault| Failure::WrongCall(fault.to_string()))?;
    let write_text = |to: &mut dyn Write| {
        let mut buffered = BufWriter::with_capacity(1 << 20, to);
        synth.write_libsvm(&mut buffered)?;
        buffered.flush()
    };
    if path == Path::new("-") {
        return write_text(&mut io::stdout()).map_err(Failure::printing);
    }
    output.busy("writing");
    if path.extension().is_some_and(|ending| ending == "bin") {
        let data = synth.write(DatasetWriter::create(&path)?)?;
        return inspect::print_data(&data, output);
    }
    let mut file = AtomicFile::create(&path)?;
    write_text(&mut file).map_err(Error::writing(&path))?;
    file.commit()?;
    output.result(
        &json!({ "rows": rows }),
        &format!("wrote {rows} synthetic rows to {}\n", path.display()),
    )
}
