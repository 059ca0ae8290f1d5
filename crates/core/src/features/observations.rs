//! The values in the other columns of some records, one after another.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::column::Observation;

#[derive(Clone, Debug, Serialize, Deserialize)]
enum Stored {
    /// Its bytes among the categories.
    Category(Range<u32>),
    Number(f64),
}

/// A list of observations, each with the number of its block.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Observations {
    items: Vec<(u32, Stored)>,
    categories: String,
}

impl Observations {
    /// Appends one.
    pub fn push(&mut self, block: u32, observation: Observation<'_>) {
        let stored = match observation {
            Observation::Number(number) => Stored::Number(number),
            Observation::Category(name) => {
                let start = self.categories.len() as u32;
                self.categories.push_str(name);
                Stored::Category(start..self.categories.len() as u32)
            }
        };
        self.items.push((block, stored));
    }

    /// How many there are.
    pub fn count(&self) -> usize {
        self.items.len()
    }

    /// Keeps the first so many.
    pub fn truncate(&mut self, count: usize) {
        self.items.truncate(count);
        if count == 0 {
            self.categories.clear();
        }
    }

    /// Those at these `places`.
    pub fn get(&self, places: Range<usize>) -> impl Iterator<Item = (u32, Observation<'_>)> {
        self.items[places]
            .iter()
            .map(|(block, stored)| match stored {
                Stored::Number(number) => (*block, Observation::Number(*number)),
                Stored::Category(bytes) => (
                    *block,
                    Observation::Category(
                        &self.categories[bytes.start as usize..bytes.end as usize],
                    ),
                ),
            })
    }
}
