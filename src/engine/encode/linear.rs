//! Linear constraints. Short and Boolean ones become edges and clauses, which explain better.

use super::labels::Labels;
use super::{Encoder, Post, Tally};
use crate::model::{Constraint, Linear, Literal, Model, Relation, SignedVar, Var, View};
use crate::tuning::{
    LARGEST_CHANNELLED_DOMAIN, LARGEST_CLAUSAL_DISEQUALITY, LARGEST_PAIRWISE_CHOICE,
    LARGEST_PUNCTURED_DOMAIN, MOST_CHANNELLED_VALUES,
};

/// Up to what size the model's equalities can be afforded value by value.
pub(super) fn largest_channelled(model: &Model, labels: &Labels) -> i128 {
    let size = |view: View| model.upper(view) - model.lower(view) + 1;
    let mut sizes = Vec::new();
    for (constraint, _) in &model.constraints {
        match constraint {
            Constraint::Linear(linear) if linear.relation == Relation::Equal => {
                if let [(_, x), (_, y)] = linear.terms[..] {
                    sizes.push(size(x.into()).max(size(y.into())));
                }
            }
            Constraint::Element { array, result, .. } => {
                let linked = array
                    .iter()
                    .filter(|&&entry| size(entry) > 1 && labels.has(entry));
                sizes.extend(linked.map(|&entry| size(entry).max(size(**result))));
            }
            _ => {}
        }
    }
    let mut largest = LARGEST_CHANNELLED_DOMAIN;
    while sizes.iter().filter(|&&size| size <= largest).sum::<i128>() > MOST_CHANNELLED_VALUES {
        largest /= 2;
    }
    largest
}

impl Encoder<'_> {
    pub(super) fn linear(&mut self, linear: &Linear) {
        let terms: Vec<(i128, View)> = linear.terms.iter().map(|&(a, x)| (a, x.into())).collect();
        self.sum(linear.condition, &terms, linear.relation, linear.bound);
    }

    /// Posts `condition -> sum relation bound`, where variables may repeat or be fixed.
    pub(super) fn sum(
        &mut self,
        condition: Literal,
        terms: &[(i128, View)],
        relation: Relation,
        mut bound: i128,
    ) {
        if self.truth(condition) == Some(false) {
            return;
        }
        let mut merged: Vec<(i128, Var)> = Vec::new();
        for &(coefficient, view) in terms {
            let fixed = self.fixed(view);
            bound -= coefficient * fixed.unwrap_or(view.offset);
            if fixed.is_none() {
                merged.push((
                    if view.var.is_negated() {
                        -coefficient
                    } else {
                        coefficient
                    },
                    view.var.var(),
                ));
            }
        }
        merged.sort_by_key(|term| term.1);
        merged.dedup_by(|next, last| {
            if next.1 == last.1 {
                last.0 += next.0;
            }
            next.1 == last.1
        });
        merged.retain(|term| term.0 != 0);
        match relation {
            Relation::AtMost => self.sum_at_most(condition, &merged, 1, bound),
            Relation::Equal => self.sum_equal(condition, &merged, bound),
            Relation::NotEqual => self.sum_not_equal(condition, merged, bound),
        }
    }

    /// A new variable that equals a sum.
    pub(super) fn new_sum(&mut self, sides: &[SignedVar]) -> View {
        let mut terms: Vec<(i128, View)> = sides.iter().map(|&side| (1, side.into())).collect();
        let sum = self.new_integer(
            terms.iter().map(|term| self.lower(term.1)).sum(),
            terms.iter().map(|term| self.upper(term.1)).sum(),
        );
        terms.push((-1, sum));
        self.sum(Literal::TRUE, &terms, Relation::Equal, 0);
        sum
    }

    /// Posts `condition -> sign * sum <= sign * bound`.
    fn sum_at_most(&mut self, condition: Literal, terms: &[(i128, Var)], sign: i128, bound: i128) {
        let bound = sign * bound;
        let terms: Vec<(i128, SignedVar)> = terms
            .iter()
            .map(|&(a, x)| (a.abs(), SignedVar::of_term(sign * a, x)))
            .collect();
        let least: i128 = terms.iter().map(|&(a, x)| a * self.lower(x.into())).sum();
        let most: i128 = terms.iter().map(|&(a, x)| a * self.upper(x.into())).sum();
        let all_boolean = terms.iter().all(|term| self.out.is_boolean(term.1.var()));
        let smallest = terms.iter().map(|term| term.0).min().unwrap_or(0);
        let largest = terms.iter().map(|term| term.0).max().unwrap_or(0);
        let raised = terms
            .iter()
            .map(|&(_, x)| View::from(x).at_least(self.upper(x.into())));
        let raised: Vec<Literal> = raised.collect();
        match terms[..] {
            _ if most <= bound => {}
            _ if least > bound => self.clause([!condition]),
            [(a, x)] => self.clause([!condition, View::from(x).at_most(bound.div_euclid(a))]),
            _ if all_boolean && most - smallest <= bound => {
                self.clause(
                    raised
                        .into_iter()
                        .chain([condition])
                        .map(|literal| !literal),
                );
            }
            [(a, x), (b, y)] if a == b => {
                self.at_most_if(condition, x.into(), View::from(-y) + bound.div_euclid(a));
            }
            [(1, x), (1, y), (1, z)]
                if self.truth(condition).is_none()
                    && self.orderings.shorten([x, y, z]).is_some() =>
            {
                let (sum, rest) = self.orderings.shorten([x, y, z]).expect("just found");
                self.at_most_if(condition, sum, View::from(-rest) + bound);
            }
            _ if all_boolean
                && self.truth(condition) == Some(true)
                && (largest..2 * smallest).contains(&(bound - least)) =>
            {
                self.at_most_one(raised);
            }
            _ => self.post(Post::AtMost {
                condition,
                terms,
                bound,
            }),
        }
    }

    fn sum_equal(&mut self, condition: Literal, terms: &[(i128, Var)], value: i128) {
        if let [(a @ (1 | -1), x), (b @ (1 | -1), y)] = *terms {
            return self.equal_if(
                condition,
                SignedVar::of_term(a, x).into(),
                View::from(SignedVar::of_term(-b, y)) + value,
            );
        }
        self.sum_at_most(condition, terms, 1, value);
        self.sum_at_most(condition, terms, -1, value);
        if self.truth(condition) == Some(true) {
            self.tabulate_index(terms, value);
        }
    }

    /// Posts `condition -> left = right`.
    pub(super) fn equal_if(&mut self, condition: Literal, left: View, right: View) {
        self.at_most_if(condition, left, right);
        self.at_most_if(condition, right, left);
        let sizes = [self.size(left), self.size(right)];
        // Against a constant, one literal is enough.
        let limit = if sizes.contains(&1) {
            LARGEST_PUNCTURED_DOMAIN
        } else {
            self.largest_channelled
        };
        if !(3..=limit).contains(&sizes[0].max(sizes[1])) || self.truth(condition) == Some(false) {
            return;
        }
        for (from, to) in [(left, right), (right, left)] {
            if self.fixed(to).is_none() {
                for value in self.domain(from) {
                    let clause = [
                        !condition,
                        !self.equals(from, value),
                        self.equals(to, value),
                    ];
                    self.clause(clause);
                }
            }
        }
    }

    fn sum_not_equal(&mut self, condition: Literal, mut terms: Vec<(i128, Var)>, value: i128) {
        let sizes: Vec<i128> = terms.iter().map(|term| self.size(term.1.into())).collect();
        let widest = sizes.iter().copied().max().unwrap_or(1);
        let combinations = sizes.iter().copied().fold(1, i128::saturating_mul);
        match terms[..] {
            [] if value == 0 => self.clause([!condition]),
            [] => {}
            _ if combinations / widest <= LARGEST_CLAUSAL_DISEQUALITY => {
                terms.sort_by_key(|term| self.size(term.1.into()));
                self.forbid_sum(&mut vec![!condition], &terms, value);
            }
            _ if sizes.iter().all(|&size| size <= LARGEST_PUNCTURED_DOMAIN) => {
                for view in terms.iter().map(|term| View::from(term.1)) {
                    self.encode_values(view);
                }
                self.post(Post::NotEqual {
                    condition,
                    terms,
                    value,
                });
            }
            _ => {
                let (below, above) = (self.new_boolean(), self.new_boolean());
                self.clause([!condition, below, above]);
                self.sum_at_most(below, &terms, 1, value - 1);
                self.sum_at_most(above, &terms, -1, value + 1);
            }
        }
    }

    /// Adds to `clause` each way in which the terms reach `value`, denied. The last is solved for.
    fn forbid_sum(&mut self, clause: &mut Vec<Literal>, terms: &[(i128, Var)], value: i128) {
        let Some((&(coefficient, var), rest)) = terms.split_first() else {
            return self.clause(clause.iter().copied());
        };
        let values = match rest {
            [] => Vec::from_iter((value % coefficient == 0).then(|| value / coefficient)),
            _ => self.domain(var.into()),
        };
        for at in values {
            clause.push(!self.equals(var.into(), at));
            self.forbid_sum(clause, rest, value - coefficient * at);
            clause.pop();
        }
    }

    fn encode_values(&mut self, view: View) {
        if (self.values.literals(view.var.var()).count() as i128) + 2 < self.size(view) {
            for value in self.domain(view) {
                self.equals(view, value);
            }
        }
    }

    pub(super) fn at_most_one(&mut self, mut literals: Vec<Literal>) {
        literals.retain(|&literal| self.truth(literal) != Some(false));
        if literals.len() > LARGEST_PAIRWISE_CHOICE {
            return self.post(Post::AtMostOne(literals));
        }
        let known = self.out.clause_ends.len();
        for (index, &first) in literals.iter().enumerate() {
            literals[..index]
                .iter()
                .for_each(|&second| self.clause([!first, !second]));
        }
        if literals.len() > 2 {
            self.note_tallied(known);
            self.out.tallies.push(Tally::AtMostOne(literals));
        }
    }
}
