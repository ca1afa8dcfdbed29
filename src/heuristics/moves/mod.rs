//! The kinds of move, and those of them that change choices and sequences.

mod choice;
mod holes;
mod permutation;
mod tour;

use fastrand::Rng;

use super::frame::NONE;
use super::invariants::{Culprit, Invariants, Operand};
use crate::model::Model;
use crate::model::schedule::Sequence;
use crate::tuning::PARTNER_DRAWS;
pub use choice::Alternatives;
use holes::Holes;
use permutation::Permutation;
use tour::Tour;

/// A choice with more options than this is not tried in full.
const MOST_TRIED: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Move {
    /// Gives a choice another value, or moves a member of a sequence a short way.
    Change,
    /// Exchanges the values of two choices, or two members of a sequence.
    Trade,
    /// Moves a member of a sequence, or a few, anywhere.
    Relocate,
    /// Turns part of a sequence round.
    Reverse,
    /// Gives a node of a tour one of its cheapest successors, or an item another position.
    Connect,
    /// Takes nodes that lie near each other off their tours, and puts each back where it costs least.
    Reroute,
    /// Changes a choice of a task that holds the culprit back.
    Reassign,
    /// Swaps such a task with its neighbour.
    Swap,
    /// Moves such a task past several others.
    Shift,
    /// Lets it change places with another.
    Exchange,
    /// Moves all tasks of its job.
    Slide,
    /// Lets its job change places with another.
    Switch,
    /// Takes out its job and some that are in its way, and puts them back among the rest.
    Ruin,
    /// Takes on an optional job at some point in time, whatever that displaces.
    Insert,
    /// Gives it another mode, or another member of its team.
    Remode,
    /// Makes a task wait although it could start, or stops that.
    Delay,
}

enum Decision {
    Alternatives(Alternatives),
    Tour(Tour),
    Permutation(Permutation),
}

/// The choices and sequences of a schedule. Their state is that of the inputs of the invariants.
pub struct Decisions {
    list: Vec<Decision>,
    /// By node, the decision that sets it and its place there.
    owners: Vec<(u32, u32)>,
    inputs: Vec<u32>,
    pub holes: Holes,
    /// By decision, whether the construction has yet to make it.
    is_untried: Vec<bool>,
    /// The decision that the last move changed.
    last: Option<usize>,
}

impl Decisions {
    /// Gives every decision a first value.
    pub fn new(model: &Model, invariants: &mut Invariants) -> Self {
        let schedule = &*model.schedule;
        let mut list: Vec<Decision> =
            (Alternatives::of_all(model, invariants).map(Decision::Alternatives)).collect();
        list.extend(schedule.sequences.iter().map(|sequence| match sequence {
            Sequence::Circuit(circuit) => Decision::Tour(Tour::new(model, circuit, invariants)),
            Sequence::Permutation { views, values } => {
                Decision::Permutation(Permutation::new(views, values, invariants))
            }
        }));
        let (mut owners, mut inputs) = (vec![(NONE, 0); invariants.count()], Vec::new());
        for (decision, number) in list.iter().zip(0..) {
            let operands = match decision {
                Decision::Alternatives(options) => options.operands(),
                Decision::Tour(tour) => &tour.successors,
                Decision::Permutation(permutation) => &permutation.places,
            };
            for (operand, place) in operands.iter().zip(0..) {
                owners[operand.node as usize] = (number, place);
                inputs.push(operand.node);
            }
        }
        inputs.sort_unstable();
        Self {
            is_untried: vec![true; list.len()],
            last: None,
            holes: Holes::new(model, invariants, &inputs),
            list,
            owners,
            inputs,
        }
    }

    pub fn choices(&self) -> Vec<&Alternatives> {
        let choices = self.list.iter().filter_map(|decision| match decision {
            Decision::Alternatives(choice) => Some(choice),
            _ => None,
        });
        choices.collect()
    }

    /// The successors of each circuit.
    pub fn tours(&self) -> impl Iterator<Item = &[Operand]> {
        self.list.iter().filter_map(|decision| match decision {
            Decision::Tour(tour) => Some(&tour.successors[..]),
            _ => None,
        })
    }

    /// Hears that a move of another kind has changed the tours.
    pub fn forget_tours(&mut self) {
        for decision in &mut self.list {
            if let Decision::Tour(tour) = decision {
                tour.forget();
            }
        }
    }

    /// Makes no more moves on the inputs that a decoder sets.
    pub fn leave(&mut self, is_set: impl Fn(u32) -> bool) {
        let inputs = (0..).zip(&self.owners).filter(|pair| pair.1.0 != NONE);
        self.inputs = inputs
            .map(|pair| pair.0)
            .filter(|&input| !is_set(input))
            .collect();
    }

    pub fn size(&self) -> usize {
        self.inputs.len()
    }

    pub fn moves(&self) -> &'static [Move] {
        match self.list.last() {
            _ if self.inputs.is_empty() => &[],
            None => &[],
            Some(Decision::Alternatives(_)) => &[Move::Change, Move::Trade],
            Some(_) => &[
                Move::Change,
                Move::Trade,
                Move::Relocate,
                Move::Reverse,
                Move::Connect,
            ],
        }
    }

    /// Gives all decisions values that they allow.
    pub fn start(&mut self, invariants: &mut Invariants) {
        for decision in &mut self.list {
            match decision {
                Decision::Alternatives(options) => options.take(0, invariants),
                Decision::Tour(tour) => tour.start(invariants, &self.holes),
                Decision::Permutation(permutation) => permutation.start(invariants),
            }
        }
    }

    /// How many options to try of the choice behind an input. Only the first call gives any.
    pub fn untried_options(&mut self, input: u32) -> usize {
        let number = self.owners[input as usize].0 as usize;
        match self.list.get(number) {
            Some(Decision::Alternatives(options))
                if std::mem::take(&mut self.is_untried[number]) =>
            {
                options.count().min(MOST_TRIED)
            }
            _ => 0,
        }
    }

    pub fn take_option(&self, input: u32, option: usize, invariants: &mut Invariants) {
        if let Decision::Alternatives(options) = &self.list[self.owners[input as usize].0 as usize]
        {
            options.take(option, invariants);
        }
    }

    pub fn take_last_option(&self, input: u32, invariants: &mut Invariants) {
        if let Some(Decision::Alternatives(options)) =
            self.list.get(self.owners[input as usize].0 as usize)
        {
            options.take(options.count() - 1, invariants);
        }
    }

    /// Changes the culprit's decision, or else any.
    pub fn perturb(
        &mut self,
        kind: Move,
        culprit: Option<Culprit>,
        invariants: &mut Invariants,
        rng: &mut Rng,
    ) {
        let is_owned = |culprit: &Culprit| self.inputs.binary_search(&culprit.node).is_ok();
        let culprit = culprit.filter(is_owned);
        let Some(input) = culprit
            .map(|culprit| culprit.node)
            .or_else(|| rng.choice(&self.inputs).copied())
        else {
            return;
        };
        let (number, place) = self.owners[input as usize];
        self.last = Some(number as usize);
        match &mut self.list[number as usize] {
            Decision::Alternatives(_) if kind == Move::Trade => {
                self.trade(number, culprit, invariants, rng)
            }
            Decision::Alternatives(options) => options.change(culprit, invariants, rng),
            Decision::Tour(tour) => tour.perturb(kind, place as usize, invariants, rng),
            Decision::Permutation(permutation) => {
                permutation.perturb(kind, place as usize, invariants, rng)
            }
        }
    }

    /// Changes a choice, and gives its old option to one that has the new, which keeps the count of each.
    /// If there is none, any other choice changes too.
    fn trade(
        &self,
        number: u32,
        culprit: Option<Culprit>,
        invariants: &mut Invariants,
        rng: &mut Rng,
    ) {
        let choice = |number: u32| match &self.list[number as usize] {
            Decision::Alternatives(choice) => Some(choice),
            _ => None,
        };
        let Some(own) = choice(number) else { return };
        let old = own.taken(invariants);
        own.change(culprit, invariants, rng);
        let (new, is_single) = (own.taken(invariants), own.takes() == 1);
        let numbers = std::iter::repeat_with(|| {
            self.owners[self.inputs[rng.usize(..self.inputs.len())] as usize].0
        });
        let (mut last, mut draws) = (None, 0);
        let partner = numbers
            .take(PARTNER_DRAWS)
            .filter(|&other| other != number)
            .filter_map(choice)
            .find(|other| {
                (last, draws) = (Some(*other), draws + 1);
                is_single && other.is_like(own) && other.taken(invariants) == new
            });
        invariants.ticks += 3 * draws;
        match (partner, last) {
            (Some(partner), _) => partner.take(old, invariants),
            (None, Some(any)) => any.change(None, invariants, rng),
            (None, None) => {}
        }
    }

    /// Hears that the last move stays.
    pub fn commit(&mut self, invariants: &Invariants) {
        if let Some(Decision::Tour(tour)) = self.last.take().map(|number| &mut self.list[number]) {
            tour.commit(invariants);
        }
    }

    pub fn undo(&mut self) {
        self.last = None;
    }

    /// Hears that the inputs were set from outside.
    pub fn reload(&mut self, invariants: &mut Invariants) {
        for decision in &mut self.list {
            if let Decision::Tour(tour) = decision {
                tour.reload(invariants);
            }
        }
    }
}

/// A distance from 1 to `longest`, of which each doubling is about as likely.
pub fn draw_distance(longest: i64, rng: &mut Rng) -> i64 {
    let scale = 1i64 << rng.u32(..=longest.max(1).ilog2());
    rng.i64(scale..2 * scale).min(longest.max(1))
}
