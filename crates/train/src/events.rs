//! What a run tells its observer.

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use irsmd_core::wording::Wording;
use irsmd_model::Metrics;
use tracing::span::{EnteredSpan, Span};

use crate::note::Note;

/// What a run tells its observer.
#[derive(Debug)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the variants document their fields")]
pub enum Event<'a> {
    /// Something that the user should know.
    Note(&'a str),
    /// The run starts, with these settings by flag name, and will end at `steps`.
    #[non_exhaustive]
    Started {
        settings: &'a [(String, String)],
        steps: u64,
    },
    /// Work of this kind starts, such as `tuning` or `training`.
    Stage(&'static str),
    /// In this stage, `done` of `total` steps are taken. Comes every few milliseconds; the observer
    /// may stop the run here.
    #[non_exhaustive]
    Progress { done: u64, total: u64 },
    /// The held-out rows were scored with the model of `step`.
    #[non_exhaustive]
    Validated {
        step: u64,
        nonzeros: usize,
        metrics: &'a Metrics,
    },
    /// A checkpoint was written.
    Checkpointed(&'a Path),
}

pub(crate) type Observer<'a> = Box<dyn FnMut(Event<'_>) -> ControlFlow<()> + Send + 'a>;

/// Speaks to the observer, in its front end's words. Runs that go side by side may share it.
pub(crate) struct Reporter<'a> {
    observer: Mutex<Observer<'a>>,
    pub wording: Wording,
}

impl<'a> Reporter<'a> {
    /// With nobody listening.
    pub(crate) fn new(wording: Wording) -> Self {
        Self {
            observer: Mutex::new(Box::new(|_| ControlFlow::Continue(()))),
            wording,
        }
    }

    pub(crate) fn set_observer(&mut self, observer: Observer<'a>) {
        self.observer = Mutex::new(observer);
    }

    /// For events at which the run cannot be stopped.
    pub(crate) fn tell(&self, event: Event<'_>) {
        let _ = self.ask(event);
    }

    pub(crate) fn note(&self, note: Note<'_>) {
        let sentence = note.worded(self.wording);
        self.tell(Event::Note(&sentence));
    }

    /// Breaks if the observer asks to stop.
    pub(crate) fn progress(&self, done: u64, total: u64) -> ControlFlow<()> {
        self.ask(Event::Progress { done, total })
    }

    /// Announces a stage, which is timed for as long as the returned span lives.
    pub(crate) fn stage(&self, name: &'static str, span: Span) -> EnteredSpan {
        self.tell(Event::Stage(name));
        span.entered()
    }

    fn ask(&self, event: Event<'_>) -> ControlFlow<()> {
        let mut observer = self.observer.lock().unwrap_or_else(PoisonError::into_inner);
        observer(event)
    }
}
