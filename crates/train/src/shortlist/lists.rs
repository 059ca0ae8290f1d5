//! Many short lists in one allocation.

pub(super) struct Lists<T> {
    starts: Vec<usize>,
    items: Vec<T>,
}

impl<T: Copy + Default> Lists<T> {
    /// `count` lists, from a walk that gives each item with its list. It is walked twice, and the
    /// items keep its order.
    pub(super) fn collect(count: usize, walk: impl Fn(&mut dyn FnMut(usize, T))) -> Self {
        // Each list's cursor starts one place on, and ends as the start of the next list.
        let mut starts = vec![0; count + 2];
        walk(&mut |list, _| starts[list + 2] += 1);
        for at in 1..starts.len() {
            starts[at] += starts[at - 1];
        }
        let mut items = vec![T::default(); starts[count + 1]];
        walk(&mut |list, item| {
            items[starts[list + 1]] = item;
            starts[list + 1] += 1;
        });
        starts.pop();
        Self { starts, items }
    }

    #[inline]
    pub(super) fn get(&self, list: usize) -> &[T] {
        &self.items[self.starts[list]..self.starts[list + 1]]
    }

    /// Leaves each list with at most `most` items: the first by `order`.
    pub(super) fn truncate_each(
        &mut self,
        most: usize,
        order: impl Fn(&T, &T) -> std::cmp::Ordering,
    ) {
        let mut kept = 0;
        for list in 0..self.starts.len() - 1 {
            let start = self.starts[list];
            let length = self.starts[list + 1] - start;
            if length > most {
                self.items[start..start + length].select_nth_unstable_by(most, &order);
            }
            self.items
                .copy_within(start..start + length.min(most), kept);
            self.starts[list] = kept;
            kept += length.min(most);
        }
        self.starts.pop();
        self.starts.push(kept);
        self.items.truncate(kept);
    }
}
