//! The set-ups that pairs spell, read off the constraints that keep two neighbours on a machine apart.
//!
//! The view's own set-ups are good enough for a heuristic, but may belong to another machine.

use rustc_hash::FxHashMap;

use super::Layout;
use crate::gantt::plan::{Kind, Row};
use crate::gantt::reading::Node;
use crate::gantt::rounded;
use crate::gantt::sum::Sum;
use crate::model::{Constraint, Literal, Var, Variable};

impl Layout<'_> {
    pub(super) fn add_setups(&mut self) {
        let rooms = self.rooms();
        let is_machine = |row: &&mut Row| row.kind == Kind::Machine;
        for Row { bars, .. } in self.plan.rows.iter_mut().filter(is_machine) {
            for position in 1..bars.len() {
                let two @ [before, after] = [&bars[position - 1], &bars[position]];
                if let Some(room) = rooms.get(&two.map(|bar| self.plan.tasks[bar.task].node)) {
                    let setup = rounded(after.start - room) - rounded(before.end);
                    bars[position].setup = after.setup.max(setup);
                }
            }
        }
    }

    /// By the nodes of two tasks, how much closer their order lets the second come to the first.
    fn rooms(&self) -> FxHashMap<[Node; 2], f64> {
        let (shop, reading) = (self.shop, self.reading);
        // Of tasks that move together, a constraint does not tell which it means.
        let is_single = |node: &Node| self.tasks_at(*node).count() == 1;
        let mut owners = FxHashMap::from_iter(
            self.tasks_of
                .keys()
                .filter(|node| is_single(node))
                .map(|&node| (node, node)),
        );
        for terms in shop
            .constraints()
            .filter_map(Constraint::equation)
            .filter(|terms| terms.len() == 3)
        {
            let nodes = terms.iter().map(|term| reading.node_of(term.1));
            if let Some(start) = nodes.clone().find(is_single) {
                nodes.for_each(|end| _ = owners.entry(end).or_insert(start));
            }
        }
        let mut rooms = FxHashMap::default();
        let mut add = |nodes: [Node; 2], room: f64| {
            let known: &mut f64 = rooms.entry(nodes).or_insert(room);
            *known = known.min(room);
        };
        let is_switch = |term: &(f64, Var)| {
            shop.model.variable(term.1) == Variable::BOOLEAN && term.0.abs() > 1.0
        };
        for sum in shop.constraints().filter_map(Sum::of) {
            let side = |weight: f64| {
                let terms = sum.terms.iter().filter(|term| term.0 == weight);
                let nodes = terms.map(|term| reading.node_of(term.1));
                // A start tells its task better than a duration does, which several may share.
                nodes
                    .clone()
                    .find(is_single)
                    .or_else(|| nodes.filter_map(|node| owners.get(&node).copied()).next())
            };
            let is_chosen = sum.condition != Literal::TRUE || sum.terms.iter().any(is_switch);
            if is_chosen
                && !sum.is_equation
                && let (Some(from), Some(to)) = (side(1.0), side(-1.0))
                && reading.is_in_force(sum.condition)
            {
                add([from, to], reading.room(&sum));
            }
        }
        // The view knows the lags to a successor that is looked up.
        let chosen = self
            .gaps
            .iter()
            .filter(|gap| gap.is_chosen && is_single(&gap.from) && is_single(&gap.to));
        chosen.for_each(|gap| add([gap.from, gap.to], gap.room));
        rooms
    }
}
