//! A set of small numbers that gives up its lowest first, for sweeps in topological order.

/// Two levels of bits, so that a sparse set of many numbers is quick to scan.
pub struct Worklist {
    words: Vec<u64>,
    /// One bit for each word that is not empty.
    summary: Vec<u64>,
}

impl Worklist {
    pub fn new(count: usize) -> Self {
        Self {
            words: vec![0; count.div_ceil(64)],
            summary: vec![0; count.div_ceil(64 * 64)],
        }
    }

    #[inline]
    pub fn insert(&mut self, number: u32) {
        let word = number as usize / 64;
        self.words[word] |= 1 << (number % 64);
        self.summary[word / 64] |= 1 << (word % 64);
    }

    #[inline]
    pub fn contains(&self, number: u32) -> bool {
        self.words[number as usize / 64] & 1 << (number % 64) != 0
    }

    #[inline]
    pub fn pop(&mut self) -> Option<u32> {
        let group = self.summary.iter().position(|&bits| bits != 0)?;
        let index = 64 * group + self.summary[group].trailing_zeros() as usize;
        let word = self.words[index];
        self.words[index] = word & (word - 1);
        self.summary[group] ^= u64::from(word & (word - 1) == 0) << (index % 64);
        Some(64 * index as u32 + word.trailing_zeros())
    }
}
