//! Finds the job shop within a schedule.

use std::cmp::Reverse;

use super::shop::{Meaning, Mode, NONE, Shop};
use crate::heuristics::anneal::{Decoding, State};
use crate::heuristics::frame::length;
use crate::heuristics::invariants::{LONGEST, narrow};
use crate::model::schedule::{Amount, Interval, ORIGIN, Point, Time};
use crate::model::{Grouped, Literal, Model};
use crate::tuning::LEAST_SHARE_OF_SHOP;

/// A lag of the schedule or a line of its makespan, from one time to another or to the goal.
struct Tie<'a> {
    from: usize,
    to: usize,
    length: &'a Amount,
    /// The least that it is longer than the duration at `from`, where that is chosen.
    gap: Option<i64>,
}

/// There is none unless it is most of the schedule.
pub fn extract(model: &Model) -> Option<Shop> {
    let schedule = &*model.schedule;
    let lines = schedule
        .cost
        .makespan()
        .filter(|_| schedule.sequences.is_empty() && schedule.same_sequences.is_empty())?;
    let goal = schedule.times.len();
    let source = |time: &Time| Meaning {
        view: time.view,
        lead: 0,
        choice: None,
    };
    let mut sources: Vec<Meaning> = schedule.times.iter().map(source).collect();
    let lags = schedule
        .lags
        .iter()
        .filter_map(|lag| match (lag.condition, lag.from, lag.to) {
            (Literal::TRUE, Point::Time(from), Point::Time(to)) => {
                Some((from, to as usize, &lag.length))
            }
            _ => None,
        });
    // The makespan's own lower bound would end the critical path before it began.
    let ends = lines
        .iter()
        .filter(|line| line.time != ORIGIN && line.condition == Literal::TRUE);
    let ties = lags.chain(ends.map(|line| (line.time, goal, &line.shift)));
    let mut ties: Vec<Tie> = ties
        .map(|(from, to, length)| Tie {
            from: from as usize,
            to,
            length,
            gap: None,
        })
        .collect();

    let mut modes = plain_modes(model, &mut sources);
    if schedule
        .intervals()
        .any(|interval| !interval.present.is_empty())
    {
        add_chosen_modes(model, &mut sources, &mut ties, &mut modes);
    }
    let on_machines = modes.iter().flatten().count();
    let lead = |node: usize| sources.get(node).map_or(0, |source| source.lead);
    let mut lags = Vec::new();
    for Tie {
        from,
        to,
        length,
        gap,
    } in ties
    {
        let shortest = modes[from]
            .iter()
            .map(|mode| mode.duration)
            .min()
            .unwrap_or(0);
        let gap = gap.unwrap_or(narrow(length.lower(model)).max(-LONGEST) - shortest) + lead(to)
            - lead(from);
        lags.extend(
            (gap + shortest >= 0 || from == ORIGIN as usize || to == goal)
                .then_some((from, to, gap)),
        );
    }
    let kept = on_machines + lags.iter().filter(|lag| lag.1 != goal).count();
    let all = schedule.lags.len() + schedule.intervals().count();
    let on_cumuls: usize = schedule
        .cumuls
        .iter()
        .map(|cumul| cumul.intervals.len())
        .sum();
    if on_machines <= on_cumuls / 2
        || (kept as f64) < LEAST_SHARE_OF_SHOP * (all - on_cumuls) as f64
    {
        return None;
    }
    let instant = [Mode {
        machine: NONE,
        duration: 0,
    }];
    let of_node = |(node, modes): (usize, &Vec<Mode>)| {
        (if modes.is_empty() {
            &instant[..]
        } else {
            modes
        })
        .iter()
        .map(|&mode| (node, mode))
        .collect::<Vec<_>>()
    };
    let modes: Vec<(usize, Mode)> = modes.iter().enumerate().flat_map(of_node).collect();
    let release = sources
        .iter()
        .map(|source| narrow(model.lower(source.view)).max(-LONGEST) + source.lead);
    let shop = Shop::new(release.collect(), &modes, &lags, schedule.machines.len());
    let chosen = sources
        .iter()
        .filter(|source| source.choice.is_some())
        .count();
    shop.is_acyclic().then(|| Shop {
        scale: (schedule.cost.terms[0].weight, schedule.cost.constant),
        is_whole: kept == all
            && chosen == schedule.choices.len()
            && schedule.rest.is_empty()
            && schedule.windows.is_empty()
            && lines.iter().all(|line| line.condition == Literal::TRUE)
            && schedule.times.iter().all(|time| time.holes.is_empty()),
        sources,
        ..shop
    })
}

/// By time, its task on the largest machine that it is always on.
fn plain_modes(model: &Model, sources: &mut [Meaning]) -> Vec<Vec<Mode>> {
    let mut modes = vec![Vec::new(); sources.len()];
    let machines = (0..)
        .zip(&model.schedule.machines)
        .filter(|entry| entry.1.setups.is_none());
    let mut machines: Vec<_> = machines.collect();
    machines.sort_by_key(|entry| Reverse(entry.1.intervals.len()));
    for (machine, resource) in machines {
        for interval @ Interval { start, .. } in &resource.intervals {
            let node = start.time as usize;
            if let Some(duration) = interval.plain_duration().filter(|_| modes[node].is_empty()) {
                modes[node].push(Mode {
                    machine,
                    duration: narrow(duration),
                });
                sources[node].lead = narrow(start.shift.constant);
            }
        }
    }
    modes
}

/// Tries each option of each task's choice, to see which machine and duration it means.
fn add_chosen_modes(
    model: &Model,
    sources: &mut [Meaning],
    ties: &mut [Tie],
    modes: &mut [Vec<Mode>],
) {
    let mut state = State::new(model, Decoding::Orders);
    let intervals: Vec<&Interval> = model.schedule.intervals().collect();
    let leaving = Grouped::new(
        sources.len(),
        ties.iter()
            .enumerate()
            .map(|(index, tie)| (tie.from, index)),
    );
    for (node, source) in sources.iter_mut().enumerate() {
        let (mut found, mut options, mut gaps) =
            (Vec::new(), Vec::new(), vec![LONGEST; leaving[node].len()]);
        let input = state.try_options(node, |option, frame, invariants| {
            let on_machine = |&&index: &&u32| {
                let interval = &frame.intervals[index as usize];
                frame
                    .machines
                    .get(interval.machine as usize)
                    .is_some_and(|machine| !machine.has_setups() && machine.intervals.len() > 2)
                    && interval.absence.node != 0
                    && invariants.value(interval.absence) <= 0
                    && interval.end.time == interval.start.time
            };
            let Some(&index) = frame.intervals_at[node].iter().find(on_machine) else {
                return;
            };
            let interval = &frame.intervals[index as usize];
            source.lead = length(invariants, interval.start.shift);
            let duration = (length(invariants, interval.end.shift) - source.lead).max(0);
            found.push(Mode {
                machine: interval.machine,
                duration,
            });
            options.push((option, intervals[index as usize].present.clone()));
            for (gap, &tie) in gaps.iter_mut().zip(&leaving[node]) {
                *gap = (invariants
                    .value_of(ties[tie].length)
                    .clamp(-LONGEST, LONGEST)
                    - duration)
                    .min(*gap);
            }
        });
        if let Some(input) = input.filter(|_| !found.is_empty()) {
            (modes[node], source.choice) = (found, Some((input, options)));
            leaving[node]
                .iter()
                .zip(gaps)
                .for_each(|(&tie, gap)| ties[tie].gap = Some(gap));
        }
    }
}
