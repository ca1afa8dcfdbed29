//! Which variables share constraints, for neighbourhoods of decisions that belong together.

use fastrand::Rng;

use crate::engine::Problem;
use crate::model::{Grouped, Var};
use crate::tuning::LONGEST_LINKING_CONSTRAINT;

/// The open variables and the constraints, but for those on the objective, which link everything.
pub struct Links {
    members: Grouped<Var>,
    uses: Grouped<u32>,
    is_decision: Vec<bool>,
    constraints: usize,
    pub ticks: u64,
}

impl Links {
    pub fn new(problem: &Problem, decisions: &[Var]) -> Self {
        let (model, count) = (problem.model, problem.encoding.space.variables.len());
        let mut is_decision = vec![false; count];
        decisions
            .iter()
            .for_each(|var| is_decision[var.index()] = true);
        let objective = model.goal.objective().map(|view| view.var.var());
        let mut mentions: Vec<(usize, Var)> = Vec::new();
        for (index, (constraint, _)) in model.constraints.iter().enumerate() {
            if constraint.variables().all(|var| Some(var) != objective) {
                let open = constraint
                    .variables()
                    .filter(|&var| model.fixed(var).is_none());
                mentions.extend(open.map(|var| (index, var)));
            }
        }
        let uses = mentions.iter().map(|&(at, var)| (var.index(), at as u32));
        Self {
            members: Grouped::new(model.constraints.len(), mentions.iter().copied()),
            uses: Grouped::new(count, uses),
            is_decision,
            constraints: model.constraints.len(),
            ticks: 20 * mentions.len() as u64,
        }
    }

    /// Marks the `count` decisions that are nearest to the first `roots` seeds. Where those lead no
    /// further, it goes on from the next seed.
    pub fn nearest(
        &mut self,
        seeds: &[Var],
        roots: usize,
        mut count: usize,
        rng: &mut Rng,
    ) -> Vec<bool> {
        let mut is_reached = vec![false; self.is_decision.len()];
        let mut is_near = is_reached.clone();
        let mut is_entered = vec![false; self.constraints];
        let mut queue: Vec<Var> = Vec::new();
        let mut reach = |var: Var, queue: &mut Vec<Var>| {
            if !std::mem::replace(&mut is_reached[var.index()], true) {
                queue.push(var);
            }
        };
        // A long constraint may be the structure, as a row of a matrix is, or hide it.
        let chance_of_long = [0.0, 0.3, 1.0][rng.usize(..3)];
        let mut seeds = seeds.iter().copied();
        seeds
            .by_ref()
            .take(roots)
            .for_each(|seed| reach(seed, &mut queue));
        let mut next = 0;
        while count > 0 {
            let Some(&var) = queue.get(next) else {
                let Some(seed) = seeds.next() else { break };
                reach(seed, &mut queue);
                continue;
            };
            next += 1;
            is_near[var.index()] = self.is_decision[var.index()];
            count -= usize::from(is_near[var.index()]);
            let known = queue.len();
            for &constraint in &self.uses[var.index()] {
                let members = &self.members[constraint as usize];
                self.ticks += 2;
                if !std::mem::replace(&mut is_entered[constraint as usize], true)
                    && (members.len() <= LONGEST_LINKING_CONSTRAINT || rng.f64() < chance_of_long)
                {
                    self.ticks += 3 * members.len() as u64;
                    members.iter().for_each(|&member| reach(member, &mut queue));
                }
            }
            rng.shuffle(&mut queue[known..]);
        }
        is_near
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::{Settings, encode::encode};
    use crate::model::{Constraint, Model, Origin, Stop};

    #[test]
    fn the_nearest_decisions_lie_beyond_the_variables_between_them() {
        let (mut model, settings) = (Model::default(), Settings::default());
        let chain: Vec<_> = (0..13).map(|_| model.add_boolean()).collect();
        for pair in chain.windows(2) {
            model.post(Constraint::Clause(pair.to_vec()), Origin::Derived);
        }
        let decisions: Vec<Var> = chain.iter().step_by(2).map(|lit| lit.var.var()).collect();
        let encoding = encode(&model, &settings, &Stop::default()).unwrap();
        let mut links = Links::new(&Problem::new(&model, encoding, &settings), &decisions);
        let is_near = links.nearest(&decisions[3..], 1, 3, &mut Rng::with_seed(0));
        let near = (0..is_near.len()).filter(|&var| is_near[var]).map(Var::new);
        assert_eq!(Vec::from_iter(near), decisions[2..5]);
    }
}
