//! For training under a recipe with compact models: the keys of a text's terms.

use crate::Recipe;

use crate::text::compact::{Cutter, Keys};

/// The buffers of one thread.
#[derive(Default)]
pub struct KeyFinder {
    cutter: Cutter,
    keys: Keys,
}

impl KeyFinder {
    /// The keys of the terms of the text that comes in these `pieces`. A key may come several times.
    pub fn keys<'t>(
        &mut self,
        recipe: &Recipe,
        pieces: impl IntoIterator<Item = &'t str>,
    ) -> impl Iterator<Item = u64> {
        self.keys.clear();
        for text in pieces {
            self.cutter.cut(recipe, text, &mut self.keys);
        }
        self.keys.as_mut_slice().iter().map(|&(key, _)| key)
    }
}
