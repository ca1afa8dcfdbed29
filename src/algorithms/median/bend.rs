//! Bends, each seen as a map from one upper bound to another, and their residues (Lemma 4.1).

use crate::exact::{Limit, Number};
use crate::formula::{Atom, Clause, Line};

/// A point or its negation: twice the point, plus one if negated. So `side ^ 1` is the opposite side,
/// and a lower bound is an upper bound on the opposite side.
pub type Side = usize;

/// `slope * t + offset`, with a positive slope.
#[derive(Clone, Debug)]
pub struct Ramp {
    pub slope: Number,
    pub offset: Limit,
}

impl Ramp {
    pub fn at(&self, value: &Limit) -> Limit {
        value * &self.slope + &self.offset
    }

    /// Where the ramp reaches a value.
    pub fn reaching(&self, value: &Limit) -> Limit {
        &(value - &self.offset) * &(Number::ONE / &self.slope)
    }
}

/// `from >= gate`, or `to <= ramp(from)`, or `to <= floor`. A missing disjunct is false.
#[derive(Clone, Debug, Default)]
pub struct Bend {
    pub from: Side,
    pub to: Side,
    pub gate: Option<Limit>,
    pub ramp: Option<Ramp>,
    pub floor: Option<Limit>,
}

/// The least of two gates, where a missing one is infinite.
fn lowest(a: Option<Limit>, b: Option<Limit>) -> Option<Limit> {
    a.into_iter().chain(b).min()
}

impl Bend {
    pub fn bound(side: Side, limit: Limit) -> Self {
        Self {
            from: side,
            to: side,
            floor: Some(limit),
            ..Self::default()
        }
    }

    pub fn identity(side: Side) -> Self {
        let ramp = Some(Ramp {
            slope: Number::ONE,
            offset: Limit::default(),
        });
        Self {
            from: side,
            to: side,
            ramp,
            ..Self::default()
        }
    }

    /// Whether `from <= value` makes the first disjunct false.
    pub fn fires(&self, value: &Limit) -> bool {
        self.gate.as_ref().is_none_or(|gate| value < gate)
    }

    /// The bound on `to` if the bend fires for `from <= value`; `None` is minus infinity.
    pub fn image(&self, value: &Limit) -> Option<Limit> {
        self.ramp
            .as_ref()
            .map(|ramp| ramp.at(value))
            .max(self.floor.clone())
    }

    /// The same constraint, as a map from the opposite of `to` to the opposite of `from`.
    pub fn mirrored(&self) -> Self {
        let ramp = self.ramp.as_ref().map(|ramp| {
            let slope = Number::ONE / &ramp.slope;
            Ramp {
                offset: &ramp.offset * &slope,
                slope,
            }
        });
        let [gate, floor] =
            [&self.floor, &self.gate].map(|limit| limit.as_ref().map(|limit| -limit));
        Self {
            from: self.to ^ 1,
            to: self.from ^ 1,
            gate,
            ramp,
            floor,
        }
    }

    /// The residue of this bend and the next, or `None` if it is true.
    ///
    /// The paper overlooks that case, in which the two bounds on the shared variable overlap.
    pub fn then(&self, next: &Self) -> Option<Self> {
        let floor = match &self.floor {
            Some(floor) if !next.fires(floor) => return None,
            Some(floor) => next.image(floor),
            None => next.floor.clone(),
        };
        let gate = self
            .ramp
            .as_ref()
            .zip(next.gate.as_ref())
            .map(|(ramp, gate)| ramp.reaching(gate));
        let ramp = (self.ramp.as_ref().zip(next.ramp.as_ref())).map(|(first, second)| Ramp {
            slope: &first.slope * &second.slope,
            offset: second.at(&first.offset),
        });
        Some(Self {
            from: self.from,
            to: next.to,
            gate: lowest(self.gate.clone(), gate),
            ramp,
            floor,
        })
    }

    /// Solves the ramp of a bend within one variable, which leaves two bounds or `None` for true.
    pub fn without_loop(mut self) -> Option<Self> {
        if self.to == self.from ^ 1 {
            let ramp = self
                .ramp
                .map(|ramp| &ramp.offset * &(Number::ONE / (ramp.slope + Number::ONE)));
            let floor = self.floor.max(ramp).max(self.gate.map(|gate| -&gate));
            return Some(Self {
                from: self.to,
                to: self.to,
                floor,
                ..Self::default()
            });
        }
        if self.to == self.from
            && let Some(Ramp { slope, offset }) = self.ramp.take()
        {
            if slope.is_one() {
                return (offset < Limit::default()).then_some(self);
            }
            let fixpoint = Some(&offset * &(Number::ONE / (Number::ONE - &slope)));
            if slope < Number::ONE {
                self.floor = self.floor.max(fixpoint);
            } else {
                self.gate = lowest(self.gate, fixpoint);
            }
        }
        Some(self)
    }

    fn from_inequality(line: &Line) -> Self {
        let side = |(factor, point): &(Number, usize)| {
            if *factor < Number::ZERO {
                (2 * point + 1, -factor)
            } else {
                (2 * point, factor.clone())
            }
        };
        let (to, divisor) = side(&line.terms[0]);
        let epsilons = if line.strict {
            Number::NEG_ONE
        } else {
            Number::ZERO
        };
        let offset = Limit {
            real: &line.bound / &divisor,
            epsilons,
        };
        match line.terms.get(1).map(side) {
            Some((other, factor)) => {
                let ramp = Some(Ramp {
                    slope: factor / divisor,
                    offset,
                });
                Self {
                    from: other ^ 1,
                    to,
                    ramp,
                    ..Self::default()
                }
            }
            None => Self::bound(to, offset),
        }
    }

    /// The bend that is the disjunction of some inequalities, which must form one.
    fn from_disjuncts(mut disjuncts: Vec<Self>) -> Self {
        disjuncts.sort_by_key(|disjunct| disjunct.ramp.is_some());
        let mut bend = disjuncts.pop().unwrap_or_default();
        for bound in disjuncts {
            if bend.ramp.is_some() && bound.to == bend.to {
                bend.floor = bound.floor;
            } else {
                (bend.from, bend.gate) = (bound.to ^ 1, bound.floor.map(|limit| -&limit));
            }
        }
        bend
    }
}

/// The bends whose conjunction is a median-closed clause.
pub fn bends(clause: &Clause, scale: i128) -> Vec<Bend> {
    let mut conjunction = vec![Vec::new()];
    for atom in &clause.atoms {
        let mut factors: Vec<Vec<Bend>> = Vec::new();
        match atom {
            Atom::Line(line) => factors.push(vec![Bend::from_inequality(line)]),
            Atom::Simple(simple) => factors.extend(simple.cells.complement().iter().map(|gap| {
                simple
                    .sides(gap, scale)
                    .map(|side| Bend::from_inequality(&side.negated()))
                    .collect()
            })),
        }
        let extend = |start: &Vec<Bend>| {
            factors
                .iter()
                .map(|factor| [start.as_slice(), factor].concat())
                .collect::<Vec<_>>()
        };
        conjunction = if clause.atoms.len() == 1 {
            factors
        } else {
            conjunction.iter().flat_map(extend).collect()
        };
    }
    conjunction.into_iter().map(Bend::from_disjuncts).collect()
}
