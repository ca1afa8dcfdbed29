//! A max-heap of small integers whose scores change in place.

const ABSENT: u32 = u32::MAX;

/// Items by score. An item keeps its score while it is out of the heap.
#[derive(Default)]
pub struct Heap {
    scores: Vec<f32>,
    order: Vec<u32>,
    places: Vec<u32>,
}

impl Heap {
    /// Makes room for more items, which start outside the heap with no score.
    pub fn grow(&mut self, items: usize) {
        self.scores.resize(items, 0.0);
        self.places.resize(items, ABSENT);
    }

    pub fn score(&self, item: usize) -> f32 {
        self.scores[item]
    }

    pub fn top(&self) -> Option<usize> {
        self.order.first().map(|&item| item as usize)
    }

    #[inline]
    pub fn insert(&mut self, item: usize) {
        if self.places[item] == ABSENT {
            self.order.push(item as u32);
            self.sift_up(self.order.len() - 1);
        }
    }

    pub fn pop(&mut self) {
        self.places[self.order.swap_remove(0) as usize] = ABSENT;
        if !self.order.is_empty() {
            self.sift_down(0);
        }
    }

    #[inline]
    pub fn set_score(&mut self, item: usize, score: f32) {
        let old = std::mem::replace(&mut self.scores[item], score);
        match self.places[item] {
            ABSENT => {}
            place if score > old => self.sift_up(place as usize),
            place => self.sift_down(place as usize),
        }
    }

    pub fn scale(&mut self, factor: f32) {
        self.scores.iter_mut().for_each(|score| *score *= factor);
    }

    fn put(&mut self, item: u32, place: usize) {
        self.order[place] = item;
        self.places[item as usize] = place as u32;
    }

    fn score_at(&self, place: usize) -> f32 {
        self.scores[self.order[place] as usize]
    }

    fn sift_up(&mut self, mut place: usize) {
        let (item, score) = (self.order[place], self.score_at(place));
        while place > 0 && self.score_at((place - 1) / 2) < score {
            self.put(self.order[(place - 1) / 2], place);
            place = (place - 1) / 2;
        }
        self.put(item, place);
    }

    fn sift_down(&mut self, mut place: usize) {
        let (item, score) = (self.order[place], self.score_at(place));
        while 2 * place + 1 < self.order.len() {
            let left = 2 * place + 1;
            let right = (left + 1).min(self.order.len() - 1);
            let child = if self.score_at(right) > self.score_at(left) {
                right
            } else {
                left
            };
            if self.score_at(child) <= score {
                break;
            }
            self.put(self.order[child], place);
            place = child;
        }
        self.put(item, place);
    }
}
