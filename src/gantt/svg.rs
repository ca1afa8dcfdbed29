//! Writes a schedule as SVG. Labels are FlatZinc names and numbers, so none needs escaping.

use std::fmt::{self, Formatter};

use super::schedule::{Bar, Schedule};

const LEFT: f64 = 84.0;
const RIGHT: f64 = 28.0;
const TOP: f64 = 34.0;
const BOTTOM: f64 = 30.0;
const ROW: f64 = 38.0;
const BAR: f64 = 30.0;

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
    .critical rect,rect.key{stroke:#111;stroke-width:2}";

/// A schedule with a scale.
pub struct Picture<'a> {
    schedule: &'a Schedule<'a>,
    /// The times at the two ends of the axis.
    first: f64,
    last: f64,
    axis_width: f64,
}

impl<'a> Picture<'a> {
    /// The schedule must have a bar.
    pub fn new(schedule: &'a Schedule<'a>) -> Self {
        let bars = &schedule.bars;
        let earliest = bars.iter().map(|bar| bar.start).fold(f64::MAX, f64::min);
        let last = bars.iter().map(|bar| bar.end).fold(f64::MIN, f64::max);
        // The axis starts at zero unless that would leave most of it empty.
        let first = if (0.0..last / 2.0).contains(&earliest) {
            0.0
        } else {
            earliest
        };
        let mut lengths: Vec<f64> = bars.iter().map(|bar| bar.end - bar.start).collect();
        lengths.sort_by(f64::total_cmp);
        let axis_width = (MEDIAN_BAR * (last - first) / lengths[bars.len() / 2])
            .max(WIDTHS.0)
            .min(WIDTHS.1)
            .round();
        Self {
            schedule,
            first,
            last,
            axis_width,
        }
    }

    fn x(&self, time: f64) -> f64 {
        LEFT + self.axis_width * (time - self.first)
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

    fn bar(&self, out: &mut Formatter<'_>, bar: &Bar) -> fmt::Result {
        let (x, width) = (self.x(bar.start), self.x(bar.end) - self.x(bar.start));
        let middle = middle_of_row(bar.row);
        write!(
            out,
            r#"<g class="task{}"><title>{}: {} to {}</title><rect x="{x:.1}" y="{}" width="{:.1}" height="{BAR}" rx="2" fill="{}"/>"#,
            if bar.is_critical { " critical" } else { "" },
            bar.label,
            rounded(bar.start),
            rounded(bar.end),
            middle - BAR / 2.0,
            width.max(1.5),
            colour(bar.job)
        )?;
        let centre = x + width / 2.0;
        let indices = bar.label.split(['[', ']']).nth(1).unwrap_or(bar.label);
        match [bar.label, indices]
            .into_iter()
            .find(|text| CHARACTER * text.len() as f64 + 3.0 <= width)
        {
            Some(text) => write!(
                out,
                r#"<text x="{centre:.1}" y="{}">{text}</text>"#,
                middle + 4.0
            )?,
            None if width >= SMALL_LABEL => write!(
                out,
                r#"<text class="small" transform="translate({:.1} {middle}) rotate(-90)">{}</text>"#,
                centre + 3.0,
                &indices[indices.len().saturating_sub(6)..]
            )?,
            None => {}
        }
        writeln!(out, "</g>")
    }
}

impl fmt::Display for Picture<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let Schedule { rows, bars, .. } = self.schedule;
        let bottom = TOP + ROW * rows.len() as f64;
        let (width, height) = (LEFT + self.axis_width + RIGHT, bottom + BOTTOM);
        writeln!(
            out,
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}">
<style>{STYLE}</style>
<rect width="100%" height="100%" fill="#fff"/>
<rect class="key" x="{LEFT}" y="10" width="22" height="12" rx="2" fill="none"/>
<text x="{}" y="20">critical path; the last of {} tasks ends at {}</text>"##,
            LEFT + 30.0,
            bars.len(),
            rounded(self.last)
        )?;
        self.axis(out, bottom)?;
        for (row, name) in rows.iter().enumerate().filter(|(_, name)| !name.is_empty()) {
            writeln!(
                out,
                r#"<text x="{}" y="{}" text-anchor="end">{name}</text>"#,
                LEFT - 8.0,
                middle_of_row(row) + 4.0
            )?;
        }
        // Critical bars come last, so that no neighbour covers their outline.
        for is_critical in [false, true] {
            bars.iter()
                .filter(|bar| bar.is_critical == is_critical)
                .try_for_each(|bar| self.bar(out, bar))?;
        }
        writeln!(out, "</svg>")
    }
}

fn middle_of_row(row: usize) -> f64 {
    TOP + ROW * (row as f64 + 0.5)
}

/// A time without the noise in the last digits of a double.
fn rounded(time: f64) -> f64 {
    format!("{time:.13e}").parse().unwrap_or(time) + 0.0
}

/// A light colour. Steps of the golden angle keep the hues of successive jobs far apart.
fn colour(job: usize) -> String {
    let hue = (200.0 + 137.508 * job as f64).to_radians();
    let (grey, chroma) = [(196.0, 58.0), (176.0, 66.0), (214.0, 40.0)][job / 8 % 3];
    let [red, green, blue] = [0.0f64, 120.0, 240.0]
        .map(|angle| (grey + chroma * (hue - angle.to_radians()).cos()) as u8);
    format!("#{red:02x}{green:02x}{blue:02x}")
}
