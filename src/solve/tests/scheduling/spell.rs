//! Writes a plan as a model, in any of the ways that modellers do.

use proptest::prelude::{Strategy, any};
use proptest::sample::select;

use super::plan::{LAST_START, Plan, Side};
use crate::model::*;
use crate::solve::tests::{clause, linear, precede, reified};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Machines {
    Disjunctive,
    /// `alternative`, with a start for each mode.
    Alternatives,
    UnitCumulative,
    EitherOr,
    OrderBooleans,
    BigM,
    /// `machine[a] != machine[b] \/ ...`
    Variable,
}

pub const MACHINES: [Machines; 7] = [
    Machines::Disjunctive,
    Machines::Alternatives,
    Machines::UnitCumulative,
    Machines::EitherOr,
    Machines::OrderBooleans,
    Machines::BigM,
    Machines::Variable,
];

#[derive(Clone, Copy, Debug)]
pub struct Spelling {
    pub machines: Machines,
    pub has_ends: bool,
    /// Whether costs are `max` of their terms, or only bounded by them.
    pub has_maxima: bool,
}

pub fn spellings() -> impl Strategy<Value = Spelling> {
    (select(&MACHINES[..]), any::<bool>(), any::<bool>()).prop_map(
        |(machines, has_ends, has_maxima)| Spelling {
            machines,
            has_ends,
            has_maxima,
        },
    )
}

const WIDE: Variable = Variable::integer(0, 40);

struct Written {
    start: Var,
    /// The machine that it is on, or one of its own.
    machine: Var,
    /// The terms of its end.
    end: Vec<(i128, Var)>,
    /// By mode.
    presences: Vec<Literal>,
}

struct Writer<'a> {
    plan: &'a Plan,
    spelling: Spelling,
    model: Model,
    jobs: Vec<Written>,
    costs: Vec<(i128, Var)>,
}

pub fn spell(plan: &Plan, spelling: Spelling) -> Model {
    let mut writer = Writer {
        plan,
        spelling,
        model: Model::default(),
        jobs: Vec::new(),
        costs: Vec::new(),
    };
    (0..plan.jobs.len()).for_each(|job| writer.job(job));
    writer.machines();
    writer.cumul();
    plan.sides.iter().for_each(|&side| writer.side(side));
    writer.cost();
    numbered(writer.model)
}

/// Gives each constraint an origin of its own, as a FlatZinc file does.
pub fn numbered(mut model: Model) -> Model {
    (0..)
        .zip(&mut model.constraints)
        .for_each(|(index, entry)| entry.1 = Origin::Constraint(index));
    model
}

pub fn post(model: &mut Model, constraint: Constraint) {
    model.post(constraint, Origin::Derived);
}

pub fn element(model: &mut Model, index: View, array: Vec<View>) -> Var {
    let result = model.add_variable(Variable::integer(0, 1000));
    post(
        model,
        Constraint::Element {
            index: index.into(),
            array: array.into(),
            result: View::from(result).into(),
        },
    );
    result
}

pub fn sum(model: &mut Model, terms: &[(i128, Var)], constant: i128) -> Var {
    let total = model.add_variable(Variable::integer(-1000, 1000));
    linear(
        model,
        Literal::TRUE,
        &[terms, &[(-1, total)]].concat(),
        Relation::Equal,
        -constant,
    );
    total
}

impl Writer<'_> {
    fn job(&mut self, index: usize) {
        let (job, model) = (&self.plan.jobs[index], &mut self.model);
        let start = model.add_variable(Variable::integer(job.release, LAST_START));
        let mut options: Vec<(i128, i128)> = job
            .modes
            .iter()
            .map(|mode| (mode.machine as i128, mode.duration))
            .collect();
        options.extend(job.skipping.map(|_| (2 + index as i128, 0)));
        options.sort_unstable();
        let machine = model.add_variable(Variable::integer(
            options[0].0,
            options[options.len() - 1].0,
        ));
        let is_variable = self.spelling.machines == Machines::Variable;
        let switches: Vec<Literal> = options.iter().map(|_| model.add_boolean()).collect();
        let terms = |value: fn(&(i128, i128)) -> i128| {
            options
                .iter()
                .zip(&switches)
                .map(|(option, switch)| (value(option), switch.var.var()))
                .collect::<Vec<_>>()
        };
        let duration = if is_variable {
            post(
                model,
                Constraint::Member {
                    view: machine.into(),
                    ranges: options.iter().map(|option| (option.0, option.0)).collect(),
                },
            );
            for (option, &literal) in options.iter().zip(&switches) {
                post(
                    model,
                    Constraint::IsZero {
                        literal,
                        view: (View::from(machine) + -option.0).into(),
                    },
                );
            }
            let length = |value| {
                options
                    .iter()
                    .find(|option| option.0 == value)
                    .map_or(0, |option| option.1)
            };
            element(
                model,
                machine.into(),
                (0..6).map(length).map(View::constant).collect(),
            )
        } else {
            model.variables[machine.index()] = Variable::integer(0, 0);
            linear(model, Literal::TRUE, &terms(|_| 1), Relation::Equal, 1);
            sum(model, &terms(|option| option.1), 0)
        };
        let mut end = vec![(1, start), (1, duration)];
        if self.spelling.has_ends {
            end = vec![(1, sum(model, &end, 0))];
        }
        self.costs.extend(
            job.skipping
                .zip(switches.last())
                .map(|(cost, switch)| (cost, switch.var.var())),
        );
        let presence = |machine: usize| {
            switches[options
                .iter()
                .position(|option| option.0 == machine as i128)
                .unwrap()]
        };
        let presences = job
            .modes
            .iter()
            .map(|mode| presence(mode.machine))
            .collect();
        self.jobs.push(Written {
            start,
            machine,
            end,
            presences,
        });
    }

    /// The modes on one machine or on all: the job, the task and the demand of each.
    fn tasks(&self, machine: Option<usize>) -> Vec<(usize, Task, i128)> {
        let mut tasks = Vec::new();
        for (index, (job, written)) in self.plan.jobs.iter().zip(&self.jobs).enumerate() {
            for (mode, &present) in job.modes.iter().zip(&written.presences) {
                let task = Task {
                    start: written.start.into(),
                    duration: View::constant(mode.duration),
                    present,
                };
                tasks.extend(
                    machine
                        .is_none_or(|machine| machine == mode.machine)
                        .then_some((index, task, mode.demand)),
                );
            }
        }
        tasks
    }

    /// `condition -> end[first] + gap <= start[second]`.
    fn follow(&mut self, condition: Literal, first: usize, gap: i128, second: usize) {
        let terms = [&self.jobs[first].end[..], &[(-1, self.jobs[second].start)]].concat();
        linear(&mut self.model, condition, &terms, Relation::AtMost, -gap);
    }

    fn machines(&mut self) {
        let style = match self.spelling.machines {
            Machines::Disjunctive | Machines::Alternatives | Machines::UnitCumulative
                if self.plan.setups.is_some() =>
            {
                Machines::EitherOr
            }
            style => style,
        };
        if style == Machines::Variable {
            for (a, b) in (0..self.jobs.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
                let guards = [(); 3].map(|()| self.model.add_boolean());
                let machines = [(1, self.jobs[a].machine), (-1, self.jobs[b].machine)];
                linear(&mut self.model, guards[0], &machines, Relation::NotEqual, 0);
                self.follow(guards[1], a, self.plan.setup(a, b), b);
                self.follow(guards[2], b, self.plan.setup(b, a), a);
                clause(&mut self.model, &guards);
            }
            return;
        }
        for machine in 0..2 {
            let modes = self.tasks(Some(machine));
            let mut tasks: Vec<Task> = modes.iter().map(|mode| mode.1).collect();
            match style {
                Machines::Disjunctive | Machines::Alternatives => {
                    for task in tasks.iter_mut().filter(|_| style == Machines::Alternatives) {
                        let own = self.model.add_variable(WIDE);
                        linear(
                            &mut self.model,
                            task.present,
                            &[(1, own), (-1, task.start.var.var())],
                            Relation::Equal,
                            0,
                        );
                        task.start = own.into();
                    }
                    post(
                        &mut self.model,
                        Constraint::Disjunctive(Disjunctive { tasks }),
                    );
                }
                Machines::UnitCumulative => {
                    let demands = tasks
                        .iter_mut()
                        .map(|task| {
                            std::mem::replace(&mut task.present, Literal::TRUE)
                                .var
                                .var()
                                .into()
                        })
                        .collect();
                    post(
                        &mut self.model,
                        Constraint::Cumulative(Box::new(Cumulative {
                            tasks,
                            demands,
                            capacity: View::constant(1),
                        })),
                    );
                }
                _ => (0..modes.len())
                    .for_each(|a| (0..a).for_each(|b| self.pair(style, [modes[a], modes[b]]))),
            }
        }
    }

    fn pair(&mut self, style: Machines, [(a, first, _), (b, second, _)]: [(usize, Task, i128); 2]) {
        let (x, y) = (self.jobs[a].start, self.jobs[b].start);
        let gaps = [
            first.duration.offset + self.plan.setup(a, b),
            second.duration.offset + self.plan.setup(b, a),
        ];
        let model = &mut self.model;
        let orders = match style {
            Machines::EitherOr => [reified(model, x, gaps[0], y), reified(model, y, gaps[1], x)],
            _ => [(); 2].map(|()| model.add_boolean()),
        };
        for (order, (gap, (x, y))) in orders
            .into_iter()
            .zip(gaps.into_iter().zip([(x, y), (y, x)]))
        {
            match style {
                Machines::OrderBooleans => precede(model, order, x, gap, y),
                Machines::BigM => linear(
                    model,
                    Literal::TRUE,
                    &[(1, x), (-1, y), (99, order.var.var())],
                    Relation::AtMost,
                    99 - gap,
                ),
                _ => {}
            }
        }
        clause(
            model,
            &[!first.present, !second.present, orders[0], orders[1]],
        );
    }

    fn cumul(&mut self) {
        if let Some(capacity) = self.plan.capacity.map(View::constant) {
            let (tasks, demands) = self
                .tasks(None)
                .into_iter()
                .map(|mode| (mode.1, View::constant(mode.2)))
                .unzip();
            post(
                &mut self.model,
                Constraint::Cumulative(Box::new(Cumulative {
                    tasks,
                    demands,
                    capacity,
                })),
            );
        }
    }

    fn side(&mut self, side: Side) {
        let starts: Vec<Var> = self.jobs.iter().map(|job| job.start).collect();
        match side {
            Side::Before(a, b, most) => {
                self.follow(Literal::TRUE, a, 0, b);
                most.inspect(|most| {
                    precede(&mut self.model, Literal::TRUE, starts[b], -most, starts[a])
                });
            }
            Side::Differ(a, b) => linear(
                &mut self.model,
                Literal::TRUE,
                &[(1, starts[a]), (-1, starts[b])],
                Relation::NotEqual,
                0,
            ),
            Side::Even(a) => {
                let views = [starts[a].into(), View::constant(2), View::constant(0)].into();
                post(
                    &mut self.model,
                    Constraint::Arithmetic {
                        operator: Operator::Remainder,
                        views,
                    },
                );
            }
            Side::SumAtLeast(a, b, least) => linear(
                &mut self.model,
                Literal::TRUE,
                &[(-1, starts[a]), (-1, starts[b])],
                Relation::AtMost,
                -least,
            ),
            Side::Break(a, from) => {
                let start = View::from(starts[a]);
                clause(
                    &mut self.model,
                    &[start.at_most(from - 1), start.at_least(from + 2)],
                );
            }
        }
    }

    /// A variable that is, or is at least, the highest of 0 and some sums.
    fn highest(&mut self, sums: Vec<(Vec<(i128, Var)>, i128)>) -> Var {
        let (result, model) = (self.model.add_variable(WIDE), &mut self.model);
        if self.spelling.has_maxima {
            let mut arguments: Vec<View> = sums
                .iter()
                .map(|(terms, constant)| sum(model, terms, *constant).into())
                .collect();
            arguments.push(View::constant(0));
            post(
                model,
                Constraint::Maximum {
                    result: result.into(),
                    arguments,
                },
            );
        } else {
            for (terms, constant) in sums {
                linear(
                    model,
                    Literal::TRUE,
                    &[&terms[..], &[(-1, result)]].concat(),
                    Relation::AtMost,
                    -constant,
                );
            }
        }
        result
    }

    fn cost(&mut self) {
        let ends: Vec<Vec<(i128, Var)>> = self.jobs.iter().map(|job| job.end.clone()).collect();
        if self.plan.is_makespan {
            let makespan = self.highest(ends.into_iter().map(|end| (end, 0)).collect());
            self.costs.push((1, makespan));
        } else {
            for (job, end) in self.plan.jobs.iter().zip(ends) {
                let early = self.highest(vec![(
                    end.iter().map(|term| (-1, term.1)).collect(),
                    job.due,
                )]);
                let late = self.highest(vec![(end, -job.due)]);
                self.costs
                    .extend([(job.weights[0], early), (job.weights[1], late)]);
            }
        }
        self.model.goal = Goal::Minimize(sum(&mut self.model, &self.costs, 0).into());
    }
}
