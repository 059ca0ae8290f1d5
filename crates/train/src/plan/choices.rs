//! The record of what a run chose, and why.

use crate::note::Note;

/// Something that a run decided about its algorithm. The words are for people, and may change.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Choice {
    /// What was decided, such as `rounds`.
    pub topic: String,
    /// How it was decided, such as `off`.
    pub outcome: String,
    /// Why, as a clause that can follow "since".
    pub reason: String,
}

impl Choice {
    pub(crate) fn new(topic: &str, outcome: impl Into<String>, reason: impl Into<String>) -> Self {
        Self {
            topic: topic.into(),
            outcome: outcome.into(),
            reason: reason.into(),
        }
    }
}

impl std::fmt::Display for Choice {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            out,
            "{}: {}, since {}",
            self.topic, self.outcome, self.reason
        )
    }
}

/// What the data says of a mechanism, with the reason.
pub(super) enum Preference {
    On(String),
    Off(String),
}

#[derive(Default)]
pub(super) struct Choices {
    pub made: Vec<Choice>,
    /// Each obstacle, with the mechanisms that it has turned off against the data's preference.
    turned_off: Vec<(String, Vec<&'static str>)>,
}

impl Choices {
    pub(super) fn add(
        &mut self,
        topic: &str,
        outcome: impl Into<String>,
        reason: impl Into<String>,
    ) {
        self.made.push(Choice::new(topic, outcome, reason));
    }

    /// Whether a mechanism is on: if the data wishes it, and there is no `obstacle`.
    pub(super) fn gate(
        &mut self,
        topic: &'static str,
        preference: Preference,
        obstacle: Option<String>,
    ) -> bool {
        match (preference, obstacle) {
            (Preference::On(reason), None) => {
                self.add(topic, "on", reason);
                return true;
            }
            (Preference::On(_), Some(obstacle)) => self.turn_off(topic, obstacle),
            (Preference::Off(reason), _) => self.add(topic, "off", reason),
        }
        false
    }

    pub(super) fn turn_off(&mut self, topic: &'static str, obstacle: String) {
        self.add(topic, "off", &obstacle);
        match self.turned_off.iter_mut().find(|(own, _)| *own == obstacle) {
            Some((_, topics)) => topics.push(topic),
            None => self.turned_off.push((obstacle, vec![topic])),
        }
    }

    pub(super) fn notes(&self) -> impl Iterator<Item = Note<'_>> {
        let turned_off = self.turned_off.iter();
        turned_off.map(|(obstacle, topics)| Note::TurnedOff { obstacle, topics })
    }
}
