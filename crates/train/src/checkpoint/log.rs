//! The checkpoints that a run leaves behind, and the faults that point to the latest.

use std::path::PathBuf;

use super::file::{Checkpoint, Snapshot};
use super::folder::CheckpointWriter;
use crate::events::{Event, Reporter};
use crate::fault::{Fault, Result};

pub(crate) struct CheckpointLog<'a> {
    /// None if the run writes no checkpoints.
    writer: Option<&'a mut CheckpointWriter>,
    /// The one from which the run could go on.
    latest: Option<PathBuf>,
}

impl<'a> CheckpointLog<'a> {
    pub(crate) fn new(
        writer: Option<&'a mut CheckpointWriter>,
        resumed: Option<&Checkpoint>,
    ) -> Self {
        Self {
            writer,
            latest: resumed.map(|checkpoint| checkpoint.path().into()),
        }
    }

    /// If not, a snapshot is not worth making.
    pub(crate) fn is_kept(&self) -> bool {
        self.writer.is_some()
    }

    /// The first step after `step` at which a checkpoint is due by the count of steps.
    pub(crate) fn next_step(&self, step: u64) -> Option<u64> {
        self.writer.as_ref()?.next_step(step)
    }

    pub(crate) fn is_due(&self, since: u64, step: u64, is_last: bool) -> bool {
        self.writer
            .as_ref()
            .is_some_and(|writer| writer.is_due(since, step, is_last))
    }

    pub(crate) fn write(&mut self, snapshot: &Snapshot<'_>, reporter: &Reporter<'_>) -> Result<()> {
        if let Some(writer) = &mut self.writer {
            let path = writer.write(snapshot)?;
            reporter.tell(Event::Checkpointed(&path));
            self.latest = Some(path);
        }
        Ok(())
    }

    pub(crate) fn pointing_to_latest(&self, mut fault: Fault) -> Fault {
        if let Fault::Stopped { checkpoint, .. } | Fault::NotFinite { checkpoint, .. } = &mut fault
        {
            checkpoint.clone_from(&self.latest);
        }
        fault
    }
}
