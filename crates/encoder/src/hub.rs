//! Downloads from the Hugging Face hub into its usual cache, which Python's `huggingface_hub` shares.
//!
//! As there, a HEAD request finds the commit. The `hf-hub` crate asks with a ranged GET instead, which
//! some mirrors do not answer with it.

use irsmd_data::AtomicFile;
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{env, fs, io};

use indicatif::{ProgressBar, ProgressStyle};
use ureq::{AgentBuilder, RedirectAuthHeaders, Response};

use crate::Error;

const REDIRECTS: u32 = 8;

pub(crate) struct Repository<'a> {
    name: &'a str,
    /// In the cache.
    folder: PathBuf,
    token: Option<String>,
    shows_progress: bool,
}

fn variable(name: &str) -> Option<String> {
    env::var(name).ok().filter(|value| !value.is_empty())
}

fn is_commit(text: &str) -> bool {
    text.len() == 40 && text.bytes().all(|byte| byte.is_ascii_hexdigit())
}

impl<'a> Repository<'a> {
    /// `name` is `owner/model`.
    pub(crate) fn named(name: &'a str, shows_progress: bool) -> Result<Self, Error> {
        let is_word = |part: &str| {
            part.starts_with(|c: char| c.is_ascii_alphanumeric())
                && part
                    .bytes()
                    .all(|byte| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte))
        };
        if !name
            .split_once('/')
            .is_some_and(|(owner, model)| is_word(owner) && is_word(model))
        {
            return Err(Error::BadName(name.into()));
        }
        let folder_in = |name| variable(name).map(PathBuf::from);
        let caches = folder_in("XDG_CACHE_HOME")
            .unwrap_or_else(|| env::home_dir().unwrap_or_default().join(".cache"));
        let home = folder_in("HF_HOME").unwrap_or_else(|| caches.join("huggingface"));
        let cache = folder_in("HF_HUB_CACHE").unwrap_or_else(|| home.join("hub"));
        let token = variable("HF_TOKEN").or_else(|| fs::read_to_string(home.join("token")).ok());
        Ok(Self {
            name,
            folder: cache.join(format!("models--{}", name.replace('/', "--"))),
            token,
            shows_progress,
        })
    }

    /// The files of the commit that was fetched last.
    pub(crate) fn cached(&self) -> Option<PathBuf> {
        let commit = fs::read_to_string(self.folder.join("refs/main")).ok()?;
        is_commit(commit.trim()).then(|| self.snapshot(commit.trim()))
    }

    pub(crate) fn latest_commit(&self, file: &str) -> Result<String, Error> {
        // A large file is redirected to a store that names no commit, and a renamed model to one that does.
        for redirects in [0, REDIRECTS] {
            if let Some(commit) = self
                .request("HEAD", "main", file, redirects)?
                .header("x-repo-commit")
                .filter(|own| is_commit(own))
            {
                return Ok(commit.into());
            }
        }
        Err(self.unreachable("the server names no commit"))
    }

    /// Does nothing if the cache has the file.
    pub(crate) fn download(&self, commit: &str, file: &str) -> Result<(), Error> {
        let path = self.snapshot(commit).join(file);
        if path.is_file() {
            return Ok(());
        }
        let response = self.request("GET", commit, file, REDIRECTS)?;
        let length = response
            .header("content-length")
            .and_then(|length| length.parse().ok());
        let bar = if self.shows_progress {
            ProgressBar::new(length.unwrap_or(0))
        } else {
            ProgressBar::hidden()
        };
        bar.set_style(
            ProgressStyle::with_template(
                "fetching {msg} {wide_bar} {decimal_bytes} of {decimal_total_bytes}",
            )
            .unwrap_or_else(|_| ProgressStyle::default_bar()),
        );
        bar.set_message(file.to_owned());
        // The reader fails if fewer bytes come than were announced.
        let written = write_whole(&path, &mut bar.wrap_read(response.into_reader()));
        bar.finish_and_clear();
        written.map_err(|cause| match cause.kind() {
            io::ErrorKind::PermissionDenied
            | io::ErrorKind::StorageFull
            | io::ErrorKind::ReadOnlyFilesystem => Error::Cache { path, cause },
            _ => self.unreachable(cause),
        })
    }

    /// Returns the folder of its files.
    pub(crate) fn make_current(&self, commit: &str) -> Result<PathBuf, Error> {
        let path = self.folder.join("refs/main");
        write_whole(&path, &mut commit.as_bytes()).map_err(|cause| Error::Cache { path, cause })?;
        Ok(self.snapshot(commit))
    }

    fn snapshot(&self, commit: &str) -> PathBuf {
        self.folder.join("snapshots").join(commit)
    }

    fn unreachable(&self, cause: impl ToString) -> Error {
        Error::NoNetwork {
            teacher: self.name.into(),
            cause: cause.to_string(),
        }
    }

    fn request(
        &self,
        method: &str,
        revision: &str,
        file: &str,
        redirects: u32,
    ) -> Result<Response, Error> {
        if variable("HF_HUB_OFFLINE")
            .is_some_and(|value| ["1", "on", "yes", "true"].contains(&&*value.to_lowercase()))
        {
            return Err(self.unreachable("HF_HUB_OFFLINE is set"));
        }
        let patience = Duration::from_secs(
            variable("HF_HUB_DOWNLOAD_TIMEOUT")
                .and_then(|seconds| seconds.parse().ok())
                .unwrap_or(30),
        );
        let agent = AgentBuilder::new()
            .redirects(redirects)
            .redirect_auth_headers(RedirectAuthHeaders::SameHost)
            .timeout_connect(patience)
            .timeout_read(patience)
            .try_proxy_from_env(true)
            .build();
        let endpoint = variable("HF_ENDPOINT").unwrap_or_else(|| "https://huggingface.co".into());
        let mut request = agent.request(
            method,
            &format!(
                "{}/{}/resolve/{revision}/{file}",
                endpoint.trim_end_matches('/'),
                self.name
            ),
        );
        if let Some(token) = &self.token {
            request = request.set("Authorization", &format!("Bearer {}", token.trim()));
        }
        request.call().map_err(|fault| match fault {
            ureq::Error::Status(status @ (401 | 403 | 404), _) => Error::NotOnHub {
                teacher: self.name.into(),
                file: file.into(),
                status,
            },
            other => self.unreachable(other),
        })
    }
}

/// The file gets its name only once it is whole.
fn write_whole(path: &Path, content: &mut impl io::Read) -> io::Result<()> {
    fs::create_dir_all(path.parent().unwrap_or(path))?;
    let mut file = AtomicFile::create(path).map_err(as_io)?;
    io::copy(content, &mut file)?;
    file.commit().map(drop).map_err(as_io)
}

fn as_io(fault: irsmd_core::Error) -> io::Error {
    match fault {
        irsmd_core::Error::Write { source, .. } => source,
        other => io::Error::other(other),
    }
}
