//! Small random models, with negative values, holes, constants and repeated variables.

use fastrand::Rng;

use crate::model::*;

pub const KINDS: usize = 18;

pub struct Generator {
    pub rng: Rng,
    pub model: Model,
    /// Views of small values. Their variables may lie far from zero, which calls for a wider word.
    views: Vec<View>,
}

impl Generator {
    pub fn new(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let shift = [0, 0, 0, 1 << 40, -1 << 90][rng.usize(..5)];
        let shapes: [&[i128]; 5] = [
            &[4, 4, 4, 4, 2, 2],
            &[5, 5, 5, 5, 4],
            &[18, 18, 8],
            &[10, 10, 10, 2],
            &[2; 10],
        ];
        let mut model = Model::default();
        let mut views = Vec::new();
        for &size in shapes[rng.usize(..shapes.len())] {
            let lower = if rng.bool() {
                0
            } else {
                rng.i128(-size / 2..=1)
            };
            let var =
                model.add_variable(Variable::integer(lower + shift, lower + shift + size - 1));
            views.push(View::from(var) + -shift);
            model.outputs.push(var);
        }
        Self { rng, model, views }
    }

    pub fn variable(&mut self) -> View {
        self.views[self.rng.usize(..self.views.len())]
    }

    pub fn view(&mut self) -> View {
        match self.rng.u8(..10) {
            0 => View::constant(self.rng.i128(-2..4)),
            1 => -self.variable() + self.rng.i128(0..4),
            2 => self.variable() + self.rng.i128(-2..3),
            _ => self.variable(),
        }
    }

    /// Mostly distinct views.
    fn views(&mut self, least: usize, most: usize) -> Vec<View> {
        let mut distinct = self.views.clone();
        self.rng.shuffle(&mut distinct);
        let count = self.rng.usize(least..=most);
        (0..count)
            .map(|_| {
                distinct
                    .pop()
                    .filter(|_| self.rng.u8(..6) > 0)
                    .unwrap_or_else(|| self.view())
            })
            .collect()
    }

    pub fn literal(&mut self) -> Literal {
        let view = self.variable();
        let literal = view.at_most(
            self.rng
                .i128(self.model.lower(view)..self.model.upper(view)),
        );
        if self.rng.bool() { literal } else { !literal }
    }

    pub fn condition(&mut self) -> Literal {
        if self.rng.bool() {
            Literal::TRUE
        } else {
            self.literal()
        }
    }

    fn amount(&mut self, most: i128) -> View {
        if self.rng.u8(..4) > 0 {
            return View::constant(self.rng.i128(0..=most));
        }
        let view = self.variable();
        view + (self.rng.i128(0..2) - self.model.lower(view))
    }

    fn tasks(&mut self) -> Vec<Task> {
        let starts = self.views(2, 5);
        let task = |start| Task {
            start,
            duration: self.amount(3),
            present: if self.rng.bool() {
                Literal::TRUE
            } else {
                self.condition()
            },
        };
        starts.into_iter().map(task).collect()
    }

    fn linear(&mut self, relation: Relation) -> Constraint {
        let unit = self.rng.bool();
        let mut views = self.views.clone();
        self.rng.shuffle(&mut views);
        views.truncate(self.rng.usize(1..=self.views.len()));
        let mut linear = Linear {
            condition: self.condition(),
            terms: Vec::new(),
            relation,
            bound: 0,
        };
        for view in views {
            let coefficient =
                if unit { 1 } else { self.rng.i128(1..4) } * if self.rng.bool() { 1 } else { -1 };
            linear.terms.push((coefficient, view.var.var()));
            linear.bound += coefficient
                * (self
                    .rng
                    .i128(self.model.lower(view)..=self.model.upper(view))
                    - view.offset);
        }
        Constraint::Linear(Box::new(linear))
    }

    pub fn post(&mut self, kind: usize) {
        let constraint = match kind {
            0 => Constraint::Clause((0..self.rng.usize(2..5)).map(|_| self.literal()).collect()),
            1 => {
                let (x, y) = (self.variable().var.var(), self.variable().var.var());
                Constraint::Difference(Difference {
                    condition: self.condition(),
                    x,
                    y,
                    bound: self.rng.i128(-2..3),
                })
            }
            2 => self.linear(Relation::AtMost),
            3 => self.linear(Relation::Equal),
            4 => self.linear(Relation::NotEqual),
            5 => Constraint::IsZero {
                literal: self.literal(),
                view: Box::new(self.view() + -1),
            },
            6 => {
                let ranges = (-9..18)
                    .filter(|_| self.rng.u8(..4) > 0)
                    .map(|value| (value, value))
                    .collect();
                Constraint::Member {
                    view: self.view(),
                    ranges,
                }
            }
            7 => Constraint::Maximum {
                result: self.view(),
                arguments: self.views(1, 4),
            },
            8 => {
                let operators = [
                    Operator::Times,
                    Operator::Divide,
                    Operator::Remainder,
                    Operator::Power,
                ];
                let views = self.views(3, 3).into_boxed_slice().try_into().unwrap();
                Constraint::Arithmetic {
                    operator: operators[self.rng.usize(..4)],
                    views,
                }
            }
            9 => {
                let mut array = self.views(1, 5);
                if self.rng.bool() {
                    array.fill_with(|| View::constant(self.rng.i128(-1..4)));
                }
                Constraint::Element {
                    index: Box::new(self.view()),
                    array: array.into(),
                    result: Box::new(self.view()),
                }
            }
            10 if self.rng.bool() => Constraint::AllDifferent(self.views(2, 5)),
            10 if self.rng.bool() => Constraint::Subcircuit(self.views(2, 5)),
            10 => Constraint::Circuit(self.views(2, 5)),
            11 => {
                let views = self.views(1, 3);
                let rows = (0..views.len() * self.rng.usize(..20))
                    .map(|_| self.rng.i128(-1..4))
                    .collect();
                Constraint::Table { views, rows }
            }
            12 => Constraint::Disjunctive(Disjunctive {
                tasks: self.tasks(),
            }),
            13 => {
                let across = self.tasks();
                let upright = |task: &Task| Task {
                    start: self.view(),
                    duration: self.amount(3),
                    ..*task
                };
                let up = across.iter().map(upright).collect();
                Constraint::Rectangles(Box::new(Rectangles { across, up }))
            }
            15 => {
                let tasks = self.tasks();
                let setups = Setups {
                    families: tasks.iter().map(|_| self.rng.usize(..2)).collect(),
                    family_count: 2,
                    lengths: (0..4).map(|_| self.rng.i128(0..3)).collect(),
                    allows_batches: self.rng.bool(),
                };
                Constraint::SetupMachine(Box::new(SetupMachine {
                    tasks,
                    setups: setups.into(),
                }))
            }
            16 => {
                let instant = |task| Task {
                    duration: View::constant(0),
                    ..task
                };
                let events = Vec::from_iter(self.tasks().into_iter().map(instant));
                let amounts = events.iter().map(|_| self.amount(4) + -2).collect();
                Constraint::Reservoir(Box::new(Reservoir {
                    events,
                    amounts,
                    initial: 1,
                    least: self.rng.i128(-1..=1),
                    most: self.rng.i128(1..4),
                }))
            }
            17 => {
                let mut values =
                    Vec::from_iter((0..self.rng.usize(1..9)).map(|_| self.rng.i128(-1..5)));
                values.sort_unstable();
                let function = Piecewise::through(&values).unwrap();
                assert!(
                    (0..)
                        .zip(&values)
                        .all(|(place, &value)| function.at(place) == value)
                );
                Constraint::Piecewise {
                    function,
                    views: Box::new([self.view(), self.view()]),
                }
            }
            _ => {
                let tasks = self.tasks();
                let demands = tasks.iter().map(|_| self.amount(3)).collect();
                Constraint::Cumulative(Box::new(Cumulative {
                    tasks,
                    demands,
                    capacity: self.amount(3) + 1,
                }))
            }
        };
        self.model.post(constraint, Origin::Derived);
    }

    pub fn annotate(&mut self) {
        use ValueChoice::*;
        use VariableChoice::*;
        let variable_choices = [
            InputOrder,
            FirstFail,
            AntiFirstFail,
            Smallest,
            Largest,
            Occurrence,
            MostConstrained,
            MaxRegret,
            DomWDeg,
            Impact,
            VariableChoice::Random,
        ];
        let value_choices = [
            Min,
            Max,
            Middle,
            Median,
            ValueChoice::Random,
            Split,
            ReverseSplit,
            SplitRandom,
            Interval,
            ExcludeMin,
            ExcludeMax,
            ExcludeMedian,
            ExcludeRandom,
        ];
        for _ in 0..self.rng.usize(..3) {
            let variable_choice = self.rng.choice(variable_choices).unwrap();
            let phase = Phase {
                views: self.views(0, 4),
                variable_choice,
                value_choice: self.rng.choice(value_choices).unwrap(),
            };
            self.model.strategy.phases.push(phase);
        }
        if self.rng.bool() {
            self.model.strategy.restart = Restart::Luby { scale: 1 };
        }
        for view in self.views(0, 2) {
            self.model
                .strategy
                .warm_start
                .push((view, Rational::from_integer(self.rng.i32(-3..9).into())));
        }
    }
}

/// A model with a few constraints of any kinds, and a search annotation.
pub fn mixed(seed: u64) -> Generator {
    let mut generator = Generator::new(seed);
    for _ in 0..generator.rng.usize(1..5) {
        let kind = generator.rng.usize(..KINDS);
        generator.post(kind);
    }
    generator.annotate();
    generator
}
