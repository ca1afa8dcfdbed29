//! Distinct values, by a matching (Régin): where some variables need all of some values, no other
//! can take one. It is redundant beside "at most one for each value".

use crate::engine::core::{Cost, Domains, Lit, Outcome, Propagator, Reason, Subscriptions, Word};
use crate::model::Literal;

const NOBODY: usize = usize::MAX;

/// Variables, each a list of the numbers of its values with their literals.
pub struct Matching<W> {
    options: Vec<Vec<(usize, Lit<W>)>>,
    /// By variable, the place of its matched option; by value, its variable. Both last between runs.
    matched: Vec<usize>,
    owners: Vec<usize>,
    /// The variables that the last walk reached, and by variable whence it came and by which option.
    reached: Vec<usize>,
    came_from: Vec<(usize, usize)>,
    /// By variable, the first of its component; [`NOBODY`] if it can give way for a free value.
    components: Vec<usize>,
    ranks: Vec<usize>,
    path: Vec<(usize, usize, usize)>,
    /// By component, why its values are needed.
    reasons: Vec<Option<Reason>>,
}

impl<W: Word> Matching<W> {
    pub fn new(options: &[Vec<(usize, Literal)>]) -> Self {
        let values = options.iter().flatten().map(|option| option.0 + 1).max();
        let narrow = |options: &Vec<(usize, Literal)>| {
            options
                .iter()
                .map(|&(value, lit)| (value, lit.into()))
                .collect()
        };
        Self {
            matched: vec![NOBODY; options.len()],
            owners: vec![NOBODY; values.unwrap_or(0)],
            reached: Vec::new(),
            came_from: vec![(NOBODY, 0); options.len()],
            components: vec![0; options.len()],
            ranks: vec![0; options.len()],
            path: Vec::new(),
            reasons: vec![None; options.len()],
            options: options.iter().map(narrow).collect(),
        }
    }

    /// Walks from a variable to the owners of its values, until one has an option that is free.
    fn walk(&mut self, start: usize, domains: &mut Domains<W>) -> Option<(usize, usize)> {
        self.reached
            .drain(..)
            .for_each(|var| self.came_from[var].0 = NOBODY);
        self.reached.push(start);
        self.came_from[start].0 = start;
        let mut next = 0;
        while let Some(&var) = self.reached.get(next) {
            next += 1;
            domains.ticks += self.options[var].len() as u64;
            for (place, &(value, lit)) in self.options[var].iter().enumerate() {
                match self.owners[value] {
                    _ if domains.is_false(lit) => {}
                    NOBODY => return Some((var, place)),
                    owner if self.came_from[owner].0 == NOBODY => {
                        self.came_from[owner] = (var, place);
                        self.reached.push(owner);
                    }
                    _ => {}
                }
            }
        }
        None
    }

    /// After a walk that found nothing, why the variables reached have only each other's values.
    fn confinement(&self, domains: &mut Domains<W>) -> Reason {
        let is_outside = |value: usize| {
            let owner = self.owners[value];
            owner == NOBODY || self.came_from[owner].0 == NOBODY
        };
        let mut causes = Vec::new();
        for options in self.reached.iter().map(|&var| &self.options[var]) {
            match options.iter().find(|option| domains.is_true(option.1)) {
                Some(taken) => causes.push(taken.1),
                None => causes.extend(options.iter().filter(|o| is_outside(o.0)).map(|o| !o.1)),
            }
        }
        domains.store(causes)
    }

    fn repair(&mut self, domains: &mut Domains<W>) -> Outcome {
        for (options, place) in self.options.iter().zip(&mut self.matched) {
            if let Some(&(value, _)) = options.get(*place).filter(|o| domains.is_false(o.1)) {
                (self.owners[value], *place) = (NOBODY, NOBODY);
            }
        }
        for start in 0..self.options.len() {
            if self.matched[start] != NOBODY {
                continue;
            }
            let Some((mut var, mut place)) = self.walk(start, domains) else {
                let reason = self.confinement(domains);
                return domains.set(!Lit::TRUE, reason);
            };
            loop {
                (self.owners[self.options[var][place].0], self.matched[var]) = (var, place);
                if var == start {
                    break;
                }
                (var, place) = self.came_from[var];
            }
        }
        Ok(())
    }

    /// Tarjan's algorithm on "can take the value of". A search that meets a free value stops, since
    /// every variable that it still has open leads there too.
    fn find_components(&mut self, domains: &Domains<W>) {
        const CLOSED: usize = usize::MAX;
        self.ranks.fill(0);
        let mut open = Vec::new();
        for root in 0..self.options.len() {
            let mut next = (self.ranks[root] == 0).then_some(root);
            loop {
                if let Some(var) = next.take() {
                    open.push(var);
                    self.ranks[var] = open.len();
                    self.path.push((var, 0, open.len()));
                }
                let Some((var, place, entered)) = self.path.last_mut() else {
                    break;
                };
                let Some(&(value, lit)) = self.options[*var].get(*place) else {
                    if self.ranks[*var] == *entered {
                        for member in open.drain(*entered - 1..) {
                            (self.ranks[member], self.components[member]) = (CLOSED, *var);
                        }
                    }
                    self.path.pop();
                    continue;
                };
                let owner = self.owners[value];
                if domains.is_false(lit) {
                    *place += 1;
                } else if owner == NOBODY
                    || (self.ranks[owner], self.components[owner]) == (CLOSED, NOBODY)
                {
                    for member in open.drain(..) {
                        (self.ranks[member], self.components[member]) = (CLOSED, NOBODY);
                    }
                    self.path.clear();
                } else if self.ranks[owner] == 0 {
                    next = Some(owner);
                } else {
                    self.ranks[*var] = self.ranks[*var].min(self.ranks[owner]);
                    *place += 1;
                }
            }
        }
    }
}

impl<W: Word> Propagator<W> for Matching<W> {
    fn cost(&self) -> Cost {
        Cost::Optional
    }

    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        let options = self.options.iter().flatten();
        options.for_each(|option| subscriptions.truth(!option.1));
    }

    fn propagate(&mut self, domains: &mut Domains<W>) -> Outcome {
        self.repair(domains)?;
        self.find_components(domains);
        self.reasons.fill(None);
        for var in 0..self.options.len() {
            domains.ticks += 3 * self.options[var].len() as u64;
            for place in 0..self.options[var].len() {
                let (value, lit) = self.options[var][place];
                let component = *self.components.get(self.owners[value]).unwrap_or(&NOBODY);
                if component == NOBODY || component == self.components[var] || domains.is_false(lit)
                {
                    continue;
                }
                let reason = self.reasons[component].unwrap_or_else(|| {
                    self.walk(component, domains);
                    self.confinement(domains)
                });
                self.reasons[component] = Some(reason);
                domains.set(!lit, reason)?;
            }
        }
        Ok(())
    }
}
