//! The LIBSVM indices that training saw, so that a pruned feature can be told from an unknown one.

use super::columns::Names;

/// Sorted runs `[first, last]` of indices. Most files number their features with few gaps, so there
/// are few runs.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SeenIndices(Vec<[u64; 2]>);

impl SeenIndices {
    /// The indices among `names`. Terms get no record.
    pub fn of(names: &Names) -> Self {
        let Names::Indices(indices) = names else {
            return Self::default();
        };
        let mut seen = Self::default();
        let largest = indices.iter().copied().max().unwrap_or(0);
        if largest / 8 < indices.len() as u64 {
            // Dense enough that marking them is quicker than a sort.
            let mut occurs = vec![false; largest as usize + 1];
            for &index in indices {
                occurs[index as usize] = true;
            }
            for index in 0..=largest {
                if occurs[index as usize] {
                    seen.push(index);
                }
            }
        } else {
            let mut sorted = indices.clone();
            sorted.sort_unstable();
            for index in sorted {
                seen.push(index);
            }
        }
        seen
    }

    fn push(&mut self, index: u64) {
        match self.0.last_mut() {
            Some([_, last]) if index - *last <= 1 => *last = index,
            _ => self.0.push([index, index]),
        }
    }

    /// Adds those of `other`.
    pub fn join(&mut self, other: &Self) {
        let mut runs = [&self.0[..], &other.0].concat();
        runs.sort_unstable();
        self.0.clear();
        for [first, last] in runs {
            match self.0.last_mut() {
                Some([_, end]) if first.saturating_sub(*end) <= 1 => *end = last.max(*end),
                _ => self.0.push([first, last]),
            }
        }
    }

    /// How many they are.
    pub fn count(&self) -> f64 {
        let lengths = self
            .0
            .iter()
            .map(|[first, last]| (last - first) as f64 + 1.0);
        lengths.sum()
    }

    /// Whether `index` is among them.
    #[inline]
    pub fn contains(&self, index: u64) -> bool {
        self.contains_all(index, index)
    }

    /// Whether every index from `least` to `most` is among them.
    #[inline]
    pub fn contains_all(&self, least: u64, most: u64) -> bool {
        let run = self.0.partition_point(|&[_, last]| last < most);
        self.0.get(run).is_some_and(|&[first, _]| first <= least)
    }

    /// The gaps between the ends of the runs, as varints. Model files hold these bytes, so the
    /// encoding must not change.
    pub fn encode(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        let mut previous = 0;
        for &end in self.0.as_flattened() {
            push_varint(&mut bytes, end - previous);
            previous = end;
        }
        bytes
    }

    /// Undoes [`encode`](Self::encode).
    pub fn decode(bytes: &[u8]) -> Self {
        let mut ends = Vec::new();
        let mut end = 0u64;
        for varint in bytes.split_inclusive(|&byte| byte < 0x80) {
            let mut gap = 0;
            for &byte in varint.iter().rev() {
                gap = gap << 7 | u64::from(byte & 0x7f);
            }
            end = end.saturating_add(gap);
            ends.push(end);
        }
        Self(ends.as_chunks().0.to_vec())
    }
}

/// Appends `number`, 7 bits to a byte, lowest first (LEB128).
pub fn push_varint(bytes: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn holds_exactly_its_indices_after_a_round_trip() {
        for indices in [vec![3, 0, 1, 7, 8], vec![u64::MAX, 5, 300, 301, 1 << 40]] {
            let seen =
                SeenIndices::decode(&SeenIndices::of(&Names::Indices(indices.clone())).encode());
            for index in (0..400).chain([1 << 40, u64::MAX - 1, u64::MAX]) {
                assert_eq!(seen.contains(index), indices.contains(&index), "{index}");
            }
        }
    }
}
