//! Why an encoder cannot be used.

/// Why an encoder cannot be used, and what to do.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages document the fields")]
pub enum Error {
    #[error(
        "`{0}` is neither a folder nor a name on the hub; give one such as Xenova/all-MiniLM-L6-v2"
    )]
    BadName(String),
    #[error(
        "{teacher}: the hub has no {file} under this name ({status}); check the name, set HF_TOKEN if the model is private, or choose an ONNX export such as Xenova/all-MiniLM-L6-v2"
    )]
    NotOnHub {
        teacher: String,
        file: String,
        status: u16,
    },
    #[error(
        "{teacher}: it is not in the cache, and cannot be fetched ({cause}); check the network and HF_ENDPOINT, or give a folder that holds the model"
    )]
    NoNetwork { teacher: String, cause: String },
    #[error("{}: cannot write: {cause}; free some space, or set HF_HOME to another folder", path.display())]
    Cache {
        path: std::path::PathBuf,
        cause: std::io::Error,
    },
    #[error(
        "{teacher}: the folder has no {file}; make one with `optimum-cli export onnx --model NAME FOLDER`"
    )]
    MissingFile { teacher: String, file: String },
    #[error(
        "{teacher}: this is not a sentence encoder that can be run ({cause}); choose one in the ONNX format, such as Xenova/all-MiniLM-L6-v2"
    )]
    Unsupported { teacher: String, cause: String },
}
