//! What a run tells its observer.

use std::ops::ControlFlow;
use std::path::Path;

use irsmd_data::wording::Wording;
use irsmd_model::Metrics;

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

/// Speaks to the observer, in its front end's words.
pub(crate) struct Reporter<'a> {
    pub observer: Observer<'a>,
    pub wording: Wording,
}

impl Reporter<'_> {
    /// For events at which the run cannot be stopped.
    pub(crate) fn tell(&mut self, event: Event<'_>) {
        let _ = (self.observer)(event);
    }

    pub(crate) fn note(&mut self, note: Note<'_>) {
        let sentence = note.worded(self.wording);
        self.tell(Event::Note(&sentence));
    }

    /// Breaks if the observer asks to stop.
    pub(crate) fn progress(&mut self, done: u64, total: u64) -> ControlFlow<()> {
        (self.observer)(Event::Progress { done, total })
    }

    /// Announces a stage, which is timed for as long as the returned span lives.
    pub(crate) fn stage(
        &mut self,
        name: &'static str,
        span: tracing::Span,
    ) -> tracing::span::EnteredSpan {
        self.tell(Event::Stage(name));
        span.entered()
    }
}
