//! Writes a plan as SVG.

use std::fmt::{self, Formatter};

use super::plan::{Bar, Kind, Plan, Profile, Row};
use super::rounded;

const LEAST_LEFT: f64 = 84.0;
const RIGHT: f64 = 28.0;
const TOP: f64 = 34.0;
const BOTTOM: f64 = 30.0;
const ROW: f64 = 38.0;
const BAR: f64 = 30.0;
const NOTE: f64 = 18.0;
const PROFILE: f64 = 52.0;

/// The time axis is stretched, within these widths, until the median bar is this wide.
const WIDTHS: (f64, f64) = (840.0, 8000.0);
const MEDIAN_BAR: f64 = 24.0;
const TICK_SPACING: f64 = 90.0;

/// About the width of a character in a bar's label, and the height of a small label.
const CHARACTER: f64 = 6.0;
const SMALL_LABEL: f64 = 8.0;

const STYLE: &str = "text{font:12px sans-serif;fill:#222}\
    .grid{stroke:#ddd}\
    .task rect{stroke:#fff}\
    .task text{font-size:11px;text-anchor:middle}\
    .task .small{font-size:8px}\
    .setup{stroke:#555;stroke-width:8;stroke-dasharray:1 2}\
    .window{stroke:#222;fill:none}\
    .late{fill:#c01c28}\
    .break{fill:#8884}\
    .limit{fill:#666;font-size:11px}\
    .load{fill:#9db4d0}\
    .capacity{stroke:#222;stroke-dasharray:6 4}\
    .critical rect,rect.key{stroke:#111;stroke-width:2}";

/// A plan with a scale.
pub struct Picture<'a> {
    plan: &'a Plan,
    /// The times at the two ends of the axis.
    first: f64,
    last: f64,
    /// The first start.
    earliest: f64,
    /// The room for the names of the rows.
    left: f64,
    axis_width: f64,
}

impl<'a> Picture<'a> {
    /// The plan must have a task.
    pub fn new(plan: &'a Plan) -> Self {
        let (earliest, last) = plan.span();
        // The axis starts at zero unless that would leave most of it empty.
        let first = if (0.0..last / 2.0).contains(&earliest) {
            0.0
        } else {
            earliest
        };
        let mut lengths: Vec<f64> = plan
            .tasks
            .iter()
            .map(|task| task.end - task.start)
            .filter(|&length| length > 0.0)
            .collect();
        lengths.sort_by(f64::total_cmp);
        let median = lengths.get(lengths.len() / 2).unwrap_or(&f64::MAX);
        let axis_width = (MEDIAN_BAR * (last - first) / median)
            .max(WIDTHS.0)
            .min(WIDTHS.1)
            .round();
        let captions = plan.rows.iter().flat_map(|row| &row.profile).map(caption);
        let names = plan.rows.iter().map(|row| row.name.clone());
        let longest = names.chain(captions).map(|text| text.chars().count()).max();
        Self {
            plan,
            earliest,
            left: LEAST_LEFT.max(7.0 * longest.unwrap_or(0) as f64 + 14.0),
            first,
            last,
            axis_width,
        }
    }

    fn x(&self, time: f64) -> f64 {
        self.left
            + self.axis_width * (time.clamp(self.first, self.last) - self.first)
                / (self.last - self.first).max(f64::MIN_POSITIVE)
    }

    fn axis(&self, out: &mut Formatter<'_>, bottom: f64) -> fmt::Result {
        let least = (self.last - self.first) * TICK_SPACING / self.axis_width;
        let magnitude = 10f64.powf(least.log10().floor());
        let step = magnitude
            * [1.0, 2.0, 5.0]
                .into_iter()
                .find(|factor| factor * magnitude >= least)
                .unwrap_or(10.0);
        let ticks = (0..=(self.axis_width / TICK_SPACING) as u32)
            .map(|tick| ((self.first / step).ceil() + f64::from(tick)) * step);
        for time in ticks.filter(|&time| time <= self.last) {
            let x = self.x(time);
            writeln!(
                out,
                r#"<path class="grid" d="M{x:.1} {TOP}V{bottom}"/><text x="{x:.1}" y="{}" text-anchor="middle">{}</text>"#,
                bottom + 16.0,
                rounded(time)
            )?;
        }
        Ok(())
    }

    fn row(&self, out: &mut Formatter<'_>, row: &Row, top: f64) -> fmt::Result {
        let right = self.left - 8.0;
        let middle = |bar: &Bar| top + ROW * (bar.lane as f64 + 0.5);
        writeln!(
            out,
            r#"<text x="{right}" y="{}" text-anchor="end">{}</text>"#,
            top + ROW / 2.0 + 4.0,
            escaped(&row.name)
        )?;
        for &(from, to) in row
            .breaks
            .iter()
            .filter(|span| self.x(span.0) < self.x(span.1))
        {
            let (left, right) = (self.x(from), self.x(to));
            writeln!(
                out,
                r#"<path class="break" d="M{left:.1} {top}H{right:.1}v{}H{left:.1}z"/>"#,
                height(row)
            )?;
        }
        // Critical bars come last, so that no neighbour covers their outline.
        for is_critical in [false, true] {
            let mut bars = row
                .bars
                .iter()
                .filter(|bar| self.plan.tasks[bar.task].is_critical == is_critical);
            bars.try_for_each(|bar| self.bar(out, bar, middle(bar)))?;
        }
        row.bars
            .iter()
            .try_for_each(|bar| self.marks(out, bar, middle(bar)))?;
        let base = top + height(row) - 6.0;
        row.profile
            .iter()
            .try_for_each(|profile| self.profile(out, profile, base))
    }

    fn profile(&self, out: &mut Formatter<'_>, profile: &Profile, base: f64) -> fmt::Result {
        let ((least, most), full) = (profile.range, base - (PROFILE - 12.0));
        let level = |load: f64| {
            base + (full - base) * (load - least) / (most - least).max(f64::MIN_POSITIVE)
        };
        write!(out, r#"<path class="load" d="M{} {base}"#, self.left)?;
        for &(time, load) in &profile.steps {
            write!(out, "H{:.1}V{:.1}", self.x(time), level(load))?;
        }
        writeln!(
            out,
            r#"z"/><path class="capacity" d="M{} {full}h{}"/><text class="limit" x="{}" y="{}" text-anchor="end">{}</text>"#,
            self.left,
            self.axis_width,
            self.left - 8.0,
            full + 4.0,
            caption(profile)
        )?;
        for pair in profile.steps.windows(2).filter(|pair| pair[0].1 != 0.0) {
            let (left, right, load) = (
                self.x(pair[0].0),
                self.x(pair[1].0),
                rounded(pair[0].1).to_string(),
            );
            if CHARACTER * (load.len() + 1) as f64 <= right - left {
                writeln!(
                    out,
                    r#"<text x="{:.1}" y="{}" text-anchor="middle">{load}</text>"#,
                    (left + right) / 2.0,
                    base - 2.0
                )?;
            }
        }
        Ok(())
    }

    fn bar(&self, out: &mut Formatter<'_>, bar: &Bar, middle: f64) -> fmt::Result {
        let task = &self.plan.tasks[bar.task];
        let (x, width) = (self.x(bar.start), self.x(bar.end) - self.x(bar.start));
        let members = match &task.members[..] {
            [] => String::new(),
            members => format!(", chosen by {}", escaped(&members.join(", "))),
        };
        write!(
            out,
            r#"<g class="task{}"><title>{}: {} to {}{members}</title><rect x="{x:.1}" y="{}" width="{:.1}" height="{BAR}" rx="2" fill="{}"/>"#,
            if task.is_critical { " critical" } else { "" },
            escaped(&task.label),
            rounded(bar.start),
            rounded(bar.end),
            middle - BAR / 2.0,
            width.max(1.5),
            colour(task.job)
        )?;
        let centre = x + width / 2.0;
        let indices = task.label.split(['[', ']']).nth(1).unwrap_or(&task.label);
        let first_word = indices.split(", ").next().unwrap_or(indices);
        // A task at a position is known by its job.
        let job = task.label.split_once("]: ").map(|parts| parts.1);
        let indices = job.unwrap_or(indices);
        let first_word = job
            .and_then(|job| job.rsplit(' ').next())
            .unwrap_or(first_word);
        let fits = |text: &&str| CHARACTER * text.chars().count() as f64 + 3.0 <= width;
        match [&task.label, indices, first_word].into_iter().find(fits) {
            Some(text) => write!(
                out,
                r#"<text x="{centre:.1}" y="{}">{}</text>"#,
                middle + 4.0,
                escaped(text)
            )?,
            None if width >= SMALL_LABEL => write!(
                out,
                r#"<text class="small" transform="translate({:.1} {middle}) rotate(-90)">{}</text>"#,
                centre + 3.0,
                escaped(&String::from_iter(first_word.chars().take(6)))
            )?,
            None => {}
        }
        writeln!(out, "</g>")
    }

    /// A bar's set-up, and its dates as far as they lie in the picture.
    fn marks(&self, out: &mut Formatter<'_>, bar: &Bar, middle: f64) -> fmt::Result {
        let task = &self.plan.tasks[bar.task];
        let (top, base) = (middle - BAR / 2.0, middle + BAR / 2.0 + 2.0);
        let (left, right) = (self.x(bar.start), self.x(bar.end));
        if bar.setup > 0.0 {
            let from = self.x(bar.start - bar.setup);
            writeln!(
                out,
                r#"<path class="setup" d="M{from:.1} {middle}H{left:.1}"/>"#
            )?;
        }
        // The compiler narrows windows that the model leaves open, so only those that bind are shown.
        for (limit, time, x) in [
            (task.window.0, bar.start, left),
            (task.window.1, bar.end, right),
        ] {
            if limit == time && self.earliest < time && time < self.last {
                let side = if time == bar.start { 4 } else { -4 };
                writeln!(
                    out,
                    r#"<path class="window" d="M{x:.1} {}m{side} 0H{x:.1}V{base}h{side}"/>"#,
                    top - 2.0
                )?;
            }
        }
        if let Some(due) = task
            .due
            .filter(|due| (self.first..=self.last).contains(due))
        {
            let (x, fill) = (self.x(due), if task.is_late() { "#c01c28" } else { "#222" });
            writeln!(
                out,
                r#"<path class="due" fill="{fill}" stroke="{fill}" stroke-width="0.6" d="M{right:.1} {}H{x:.1}m0 -4l4 4l-4 4l-4 -4z"/>"#,
                top - 2.0
            )?;
        }
        if task.is_late() {
            writeln!(
                out,
                r#"<path class="late" d="M{right:.1} {top}v11l-11 -11z"/>"#
            )?;
        }
        Ok(())
    }
}

impl fmt::Display for Picture<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let (Plan { rows, tasks, .. }, left) = (self.plan, self.left);
        let notes = Vec::from_iter(
            legend(self.plan)
                .iter()
                .chain(&self.plan.notes)
                .map(|note| escaped(note)),
        );
        let bottom = TOP + rows.iter().map(height).sum::<f64>();
        let (width, whole) = (
            left + self.axis_width + RIGHT,
            bottom + BOTTOM + NOTE * notes.len() as f64,
        );
        writeln!(
            out,
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{whole}" viewBox="0 0 {width} {whole}">
<style>{STYLE}</style>
<rect width="100%" height="100%" fill="#fff"/>
<rect class="key" x="{left}" y="10" width="22" height="12" rx="2" fill="none"/>
<text x="{}" y="20">critical path; the last of {} tasks ends at {}</text>"##,
            left + 30.0,
            tasks.len(),
            rounded(self.last),
        )?;
        self.axis(out, bottom)?;
        let mut top = TOP;
        for row in rows {
            self.row(out, row, top)?;
            top += height(row);
        }
        for (line, note) in (0..).zip(notes) {
            writeln!(
                out,
                r#"<text x="8" y="{}">{note}</text>"#,
                bottom + BOTTOM + 6.0 + NOTE * f64::from(line)
            )?;
        }
        writeln!(out, "</svg>")
    }
}

/// What the marks mean that a plan has.
fn legend(plan: &Plan) -> Option<String> {
    let is_hatched = |on_route: bool| {
        let rows = plan
            .rows
            .iter()
            .filter(|row| (row.kind == Kind::Route) == on_route);
        rows.flat_map(|row| &row.bars).any(|bar| bar.setup > 0.0)
    };
    let marks = [
        (is_hatched(false), "Hatching: a set-up."),
        (is_hatched(true), "Hatching on a route: travel."),
        (
            plan.rows.iter().any(|row| !row.breaks.is_empty()),
            "Grey: no task of the row may start.",
        ),
        (
            plan.tasks.iter().any(|task| task.due.is_some()),
            "Diamond: a due date. Corner: a late task.",
        ),
    ];
    let texts = Vec::from_iter(marks.iter().filter(|mark| mark.0).map(|mark| mark.1));
    (!texts.is_empty()).then(|| texts.join(" "))
}

fn caption(profile: &Profile) -> String {
    format!("{} {}", profile.top, rounded(profile.range.1))
}

fn height(row: &Row) -> f64 {
    // A profile alone needs room for its name.
    ROW * (row.lanes as f64).max(0.8) + row.profile.as_ref().map_or(0.0, |_| PROFILE)
}

/// A name as the text of an element. XML has no way to write control characters.
fn escaped(name: &str) -> String {
    let plain = name.replace(char::is_control, " ");
    plain
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
}

/// A light colour. Steps of the golden angle keep the hues of successive jobs far apart.
fn colour(job: usize) -> String {
    let hue = (200.0 + 137.508 * job as f64).to_radians();
    let (grey, chroma) = [(196.0, 58.0), (176.0, 66.0), (214.0, 40.0)][job / 8 % 3];
    let [red, green, blue] = [0.0f64, 120.0, 240.0]
        .map(|angle| (grey + chroma * (hue - angle.to_radians()).cos()) as u8);
    format!("#{red:02x}{green:02x}{blue:02x}")
}
