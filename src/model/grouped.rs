//! Lists indexed by a small key, in one flat array, for the adjacency that the hot loops scan.

use std::ops::{Index, Range};

/// For each key, the items that were given with it, in their order.
pub struct Grouped<T> {
    starts: Vec<u32>,
    pub items: Vec<T>,
}

impl<T: Copy> Default for Grouped<T> {
    fn default() -> Self {
        Self::new(0, std::iter::empty())
    }
}

impl<T: Copy> Grouped<T> {
    pub fn new(keys: usize, pairs: impl Iterator<Item = (usize, T)> + Clone) -> Self {
        let mut starts = vec![0u32; keys + 2];
        pairs.clone().for_each(|(key, _)| starts[key + 2] += 1);
        for key in 2..starts.len() {
            starts[key] += starts[key - 1];
        }
        let total = starts[keys + 1] as usize;
        let mut items = pairs
            .clone()
            .next()
            .map_or(Vec::new(), |(_, item)| vec![item; total]);
        for (key, item) in pairs {
            items[starts[key + 1] as usize] = item;
            starts[key + 1] += 1;
        }
        Self { starts, items }
    }

    pub fn keys(&self) -> usize {
        self.starts.len() - 2
    }

    /// Each item with its key.
    pub fn pairs(&self) -> impl Iterator<Item = (usize, T)> + Clone {
        (0..self.keys()).flat_map(|key| self[key].iter().map(move |&item| (key, item)))
    }

    /// Where the items of `key` lie in `items`.
    #[inline]
    pub fn range(&self, key: usize) -> Range<usize> {
        self.starts[key] as usize..self.starts[key + 1] as usize
    }
}

impl<T: Copy> Index<usize> for Grouped<T> {
    type Output = [T];

    #[inline]
    fn index(&self, key: usize) -> &[T] {
        &self.items[self.range(key)]
    }
}
