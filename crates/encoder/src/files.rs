//! Finds an encoder's files in a folder, in the hub's cache, or on the hub.

use std::env;
use std::path::{Path, PathBuf};

use hf_hub::Cache;
use hf_hub::api::sync::{ApiBuilder, ApiError};

use crate::Error;

const GRAPHS: [&str; 2] = ["onnx/model.onnx", "model.onnx"];
const TOKENIZER: &str = "tokenizer.json";
pub(crate) const POOLING: &str = "1_Pooling/config.json";
pub(crate) const LENGTH: &str = "sentence_bert_config.json";
pub(crate) const MODULES: &str = "modules.json";
pub(crate) const CONFIG: &str = "config.json";

pub(crate) struct Files {
    pub folder: PathBuf,
    pub graph: PathBuf,
    pub tokenizer: PathBuf,
}

impl Files {
    pub(crate) fn find(teacher: &str, shows_progress: bool) -> Result<Self, Error> {
        let folder = match Path::new(teacher) {
            folder if folder.is_dir() => folder.into(),
            _ => fetch(teacher, shows_progress)?,
        };
        let first_of = |files: &[&str]| {
            let found = files
                .iter()
                .map(|file| folder.join(file))
                .find(|path| path.is_file());
            found.ok_or_else(|| Error::MissingFile {
                teacher: teacher.into(),
                file: files.join(" or "),
            })
        };
        Ok(Self {
            graph: first_of(&GRAPHS)?,
            tokenizer: first_of(&[TOKENIZER])?,
            folder,
        })
    }
}

/// The folder of the model with this name in the cache. A file appears there only once it is whole.
fn fetch(teacher: &str, shows_progress: bool) -> Result<PathBuf, Error> {
    let is_word = |part: &str| {
        part.starts_with(|c: char| c.is_ascii_alphanumeric())
            && part
                .bytes()
                .all(|byte| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte))
    };
    if !teacher
        .split_once('/')
        .is_some_and(|(owner, model)| is_word(owner) && is_word(model))
    {
        return Err(Error::BadName(teacher.into()));
    }
    let cache = env::var_os("HF_HUB_CACHE")
        .map_or_else(Cache::from_env, |folder| Cache::new(folder.into()));
    let cached = cache.model(teacher.into());
    let folder_of = |tokenizer: PathBuf| tokenizer.with_file_name("");
    if GRAPHS.iter().any(|graph| cached.get(graph).is_some())
        && let Some(tokenizer) = cached.get(TOKENIZER)
    {
        return Ok(folder_of(tokenizer));
    }
    let unreachable = |cause: String| Error::NoNetwork {
        teacher: teacher.into(),
        cause,
    };
    if env::var("HF_HUB_OFFLINE")
        .is_ok_and(|value| ["1", "on", "yes", "true"].contains(&&*value.to_lowercase()))
    {
        return Err(unreachable("HF_HUB_OFFLINE is set".into()));
    }
    let token = env::var("HF_TOKEN")
        .ok()
        .or_else(|| Cache::from_env().token());
    let mut builder = ApiBuilder::from_cache(cache)
        .with_token(token)
        .with_progress(shows_progress);
    if let Ok(endpoint) = env::var("HF_ENDPOINT") {
        builder = builder.with_endpoint(endpoint.trim_end_matches('/').into());
    }
    let hub = builder
        .build()
        .map_err(|fault| unreachable(fault.to_string()))?
        .model(teacher.into());
    let get = |file: &str| {
        hub.get(file).map_err(|fault| match &fault {
            ApiError::RequestError(cause) => match **cause {
                ureq::Error::Status(status @ (401 | 403 | 404), _) => Error::NotOnHub {
                    teacher: teacher.into(),
                    file: file.into(),
                    status,
                },
                _ => unreachable(fault.to_string()),
            },
            _ => unreachable(fault.to_string()),
        })
    };
    // The graph comes last, since it marks the model as complete.
    let tokenizer = get(TOKENIZER)?;
    for optional in [CONFIG, LENGTH, MODULES, POOLING] {
        if let Err(fault @ Error::NoNetwork { .. }) = get(optional) {
            return Err(fault);
        }
    }
    get(GRAPHS[0]).or_else(|fault| get(GRAPHS[1]).or(Err(fault)))?;
    Ok(folder_of(tokenizer))
}
