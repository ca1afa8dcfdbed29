//! Restates a tour with a variable for the successor of each node, which looks up what its arcs
//! cost and how far they make the numbers rise. Moving a node is then as cheap as on a `circuit`.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::Numbers;
use super::matrix::Matrix;
use super::rises::Rises;
use crate::model::{
    Constraint, INFINITY, Linear, Literal, Model, Origin, Relation, Var, Variable, View,
};
use crate::presolve::idioms::meanings::{LARGEST, Meanings};
use crate::presolve::idioms::sums;

/// The arcs of a node become one term of a sum if it has this many of them.
const FEWEST_TABULATED_ARCS: usize = 3;

/// A circuit that the model implies.
pub struct Tour {
    arcs: Vec<Vec<(usize, Literal)>>,
    /// By node, the number that rises along the arcs into it.
    arrivals: Vec<View>,
    legs: Vec<Leg>,
    prices: Vec<Price>,
    /// The constraints that all this implies in turn.
    pub implied: Vec<usize>,
}

/// The arrival at a node's successor is at least `departure` and the gap to that successor.
struct Leg {
    node: usize,
    departure: Var,
    gaps: Vec<i128>,
}

/// The terms of a sum that are arcs out of one node, and their total by successor.
struct Price {
    sum: usize,
    node: usize,
    variables: Vec<Var>,
    amounts: Vec<i128>,
}

impl Tour {
    pub fn new(
        model: &Model,
        meanings: &Meanings,
        matrix: Matrix,
        rises: &Rises,
        [departures, arrivals]: &Numbers,
    ) -> Self {
        let arrival = |number: &Option<Var>| View::from(number.unwrap_or(Var::ZERO));
        let mut tour = Self {
            prices: prices(model, meanings, &matrix),
            arrivals: arrivals.iter().map(arrival).collect(),
            legs: Vec::new(),
            arcs: matrix.arcs,
            implied: matrix.sums,
        };
        for (node, departure) in departures.iter().enumerate() {
            if let Some(departure) = *departure {
                tour.add_leg(&meanings.space, rises, node, departure);
            }
        }
        tour
    }

    pub fn nodes(&self) -> usize {
        self.arcs.len()
    }

    fn add_leg(&mut self, space: &Model, rises: &Rises, node: usize, departure: Var) {
        // An arc without a rise gets a gap that always holds.
        let vacuous = |&arrival: &View| space.lower(arrival) - space.upper(departure);
        let mut gaps: Vec<i128> = self.arrivals.iter().map(vacuous).collect();
        let is_unbounded = |&arrival: &View| space.upper(arrival) > LARGEST;
        if gaps.iter().any(|gap| gap.abs() > LARGEST) || self.arrivals.iter().any(is_unbounded) {
            return;
        }
        for &(to, arc) in &self.arcs[node] {
            let ends = [departure, self.arrivals[to].var.var()];
            for rise in rises.of(arc).iter().filter(|rise| rise.ends == ends) {
                gaps[to] = gaps[to].max(rise.gap);
                self.implied.extend(rise.source);
            }
        }
        self.legs.push(Leg {
            node,
            departure,
            gaps,
        });
    }

    pub fn post(&self, model: &mut Model) {
        let last = self.nodes() as i128 - 1;
        let mut successors = Vec::new();
        for arcs in &self.arcs {
            let view = View::from(model.add_variable(Variable::integer(0, last)));
            let runs = arcs.chunk_by(|a, b| a.0 + 1 == b.0);
            let ranges = runs.map(|run| (run[0].0 as i128, run[run.len() - 1].0 as i128));
            let ranges = ranges.collect();
            model.post(Constraint::Member { view, ranges }, Origin::Derived);
            for &(to, literal) in arcs {
                let view = Box::new(view + -(to as i128));
                model.post(Constraint::IsZero { literal, view }, Origin::Derived);
            }
            successors.push(view);
        }
        let constants = |all: &[i128]| all.iter().copied().map(View::constant).collect();
        for leg in &self.legs {
            let gap = look_up(model, successors[leg.node], constants(&leg.gaps));
            let arrival = look_up(model, successors[leg.node], self.arrivals.clone());
            let lag = Linear {
                condition: Literal::TRUE,
                terms: vec![(1, leg.departure), (1, gap), (-1, arrival)],
                relation: Relation::AtMost,
                bound: 0,
            };
            model.post(Constraint::Linear(Box::new(lag)), Origin::Derived);
        }
        for prices in self.prices.chunk_by(|a, b| a.sum == b.sum) {
            let total = |price: &Price| {
                (
                    1,
                    look_up(model, successors[price.node], constants(&price.amounts)),
                )
            };
            let totals: Vec<(i128, Var)> = prices.iter().map(total).collect();
            let mut replaced: Vec<Var> = prices
                .iter()
                .flat_map(|price| &price.variables)
                .copied()
                .collect();
            replaced.sort_unstable();
            if let Constraint::Linear(sum) = &mut model.constraints[prices[0].sum].0 {
                sum.terms
                    .retain(|term| replaced.binary_search(&term.1).is_err());
                sum.terms.extend(totals);
            }
        }
        model.post(Constraint::Circuit(successors), Origin::Derived);
    }
}

fn prices(model: &Model, meanings: &Meanings, matrix: &Matrix) -> Vec<Price> {
    let places: FxHashMap<Literal, [usize; 2]> =
        matrix.each_arc().map(|(ends, arc)| (arc, ends)).collect();
    let mut prices = Vec::new();
    let is_priced = |&(index, sum): &(usize, &Linear)| {
        sum.terms.len() > FEWEST_TABULATED_ARCS && !matrix.sums.contains(&index)
    };
    for (index, sum) in sums(model).filter(is_priced) {
        let mut by_node: IndexMap<usize, Vec<(usize, i128, Var)>> = IndexMap::new();
        for &(coefficient, var) in &sum.terms {
            if let Some(&[from, to]) = meanings.indicator(var).and_then(|arc| places.get(&arc)) {
                by_node
                    .entry(from)
                    .or_default()
                    .push((to, coefficient, var));
            }
        }
        by_node.retain(|_, terms| terms.len() >= FEWEST_TABULATED_ARCS);
        for (node, terms) in by_node {
            let mut amounts = vec![0; matrix.arcs.len()];
            terms.iter().for_each(|term| amounts[term.0] += term.1);
            prices.push(Price {
                sum: index,
                variables: terms.iter().map(|term| term.2).collect(),
                node,
                amounts,
            });
        }
    }
    prices
}

/// A variable for an entry of an array. Presolve will bound it.
fn look_up(model: &mut Model, index: View, array: Vec<View>) -> Var {
    let result = model.add_variable(Variable::integer(-INFINITY, INFINITY));
    let element = Constraint::Element {
        index: Box::new(index),
        array: array.into(),
        result: Box::new(result.into()),
    };
    model.post(element, Origin::Derived);
    result
}
