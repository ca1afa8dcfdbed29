// Draws what is in view. Every mark differs from the others in shape, so colour only adds the jobs.

const chart = element("chart");
// The time at the left edge, pixels per unit of time, and the pixels scrolled out at the top.
const view = { time: first, scale: 1, top: 0, isFitted: true };
const focus = { hovered: null, selected: null, chain: new Set(), matches: null };
let gutter = 90;

const xOf = (time) => gutter + (time - view.time) * view.scale;
const yOf = (y) => AXIS + y - view.top;
const timeAt = (x) => view.time + (x - gutter) / view.scale;

// The thumb of the scrollbar, if the rows do not fit, and its pixels for each pixel that they scroll.
function scrollbar() {
  const room = chart.clientHeight - AXIS;
  if (bottom <= room) return null;
  const length = Math.max((room * room) / bottom, Math.min(24, room / 2));
  const share = (room - length) / (bottom - room);
  return { top: AXIS + view.top * share, length, share };
}

// A context in CSS pixels on a cleared canvas, with the colours of the current scheme.
function penFor(canvas) {
  canvas.width = canvas.clientWidth * devicePixelRatio;
  canvas.height = canvas.clientHeight * devicePixelRatio;
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = "12px system-ui, sans-serif";
  pen.textBaseline = "middle";
  const style = getComputedStyle(document.documentElement);
  for (const name of ["paper", "band", "ink", "soft", "grid", "late", "load", "lightness"]) {
    pen[name] = style.getPropertyValue(`--${name}`).trim();
  }
  return pen;
}

function trace(pen, colour, width, points, dashes = []) {
  pen.beginPath();
  points.forEach(([x, y]) => pen.lineTo(x, y));
  pen.strokeStyle = colour;
  pen.lineWidth = width;
  pen.setLineDash(dashes);
  pen.stroke();
  pen.setLineDash([]);
}

function write(pen, text, x, y, colour, align = "left") {
  pen.fillStyle = colour;
  pen.textAlign = align;
  pen.fillText(text, x, y);
}

function isLit(task) {
  if (focus.selected) return task.job === focus.selected.job || focus.chain.has(task);
  return !focus.matches || focus.matches.has(task);
}

function drawBar(pen, bar) {
  const { task } = bar;
  const [left, right] = [Math.max(xOf(bar.start), gutter - 9), Math.min(xOf(bar.end), chart.clientWidth + 9)];
  const [y, height, width] = [yOf(bar.y) + 2, LANE - 4, right - left];
  pen.globalAlpha = isLit(task) ? 1 : 0.18;
  if (bar.setup * view.scale > 2) {
    const from = Math.max(xOf(bar.start - bar.setup), gutter - 9);
    const count = Math.max(2, Math.min(500, Math.round((left - from) / 3)));
    const tooth = (_, i) => [from + ((left - from) * i) / count, y + height / 2 + (i % 2 ? -4 : 4)];
    if (from < left) trace(pen, pen.soft, 1, Array.from({ length: count + 1 }, tooth));
  }
  if (width < 0) return;
  pen.fillStyle = `hsl(${(200 + 137.508 * task.job) % 360} 55% ${pen.lightness})`;
  pen.fillRect(left, y, Math.max(width, bar.end > bar.start ? 1 : 3), height);
  const isMarked = focus.selected ? focus.chain.has(task) : task.critical;
  if (width > 4 || isMarked) {
    pen.strokeStyle = isMarked ? pen.ink : pen.soft;
    pen.lineWidth = isMarked ? Math.min(width / 2, task === focus.selected ? 3.5 : 2) : 0.5;
    pen.strokeRect(left + pen.lineWidth / 2, y, width - pen.lineWidth, height);
  }
  if (task.late) {
    const size = Math.min(11, Math.max(width, 4));
    pen.fillStyle = pen.late;
    pen.fill(new Path2D(`M${right} ${y}v${size}l${-size} ${-size}z`));
  }
  if (width > 14) {
    // A task at a position is known by its job.
    const job = task.label.split("]: ")[1];
    const indices = job ?? task.label.split(/[[\]]/)[1] ?? task.label;
    // Members of enums say enough by themselves.
    const texts = [/[a-z]/i.test(indices) ? indices : task.label, indices, job?.split(" ").at(-1) ?? indices.split(",")[0]];
    const text = texts.find((text) => pen.measureText(text).width + 6 < width);
    const cut = text ?? `${indices.slice(0, Math.floor(width / 8) - 1)}\u2026`;
    if (cut.length > 1 || text) write(pen, cut, left + width / 2, y + height / 2 + 1, pen.ink, "center");
  }
}

// Brackets for the window, each on a line from its task, and a bar under the times at which it may not start.
function drawWindow(pen, bar) {
  const { task } = bar;
  const [top, base] = [yOf(bar.y), yOf(bar.y) + LANE];
  const bracket = (time, from, side) => {
    const x = xOf(time);
    trace(pen, pen.ink, 1, [[xOf(from), base], [x, base]], [2, 2]);
    trace(pen, pen.ink, 1.5, [[x + side, top], [x, top], [x, base], [x + side, base]]);
  };
  if (hasRelease(task)) bracket(task.release, bar.start, 4);
  if (hasDeadline(task)) bracket(task.deadline, bar.end, -4);
  task.holes.forEach(([from, to]) => trace(pen, pen.late, 3, [[xOf(from), base + 2], [xOf(to + 1), base + 2]]));
}

// A diamond, which a line joins to its task if there is room for that.
function drawDue(pen, { task, end, y }, isJoined) {
  const top = yOf(y);
  pen.fillStyle = task.late ? pen.late : pen.ink;
  if (isJoined) trace(pen, pen.fillStyle, 1, [[xOf(end), top - 2], [xOf(task.due), top - 2]], [2, 2]);
  pen.fill(new Path2D(`M${xOf(task.due)} ${top - 7}l5 5l-5 5l-5 -5z`));
}

function drawProfile(pen, row) {
  const base = yOf(row.bottom - MARGIN);
  const { steps, least, most } = row.profile;
  const level = (load) => base - ((load - least) / (most - least || 1)) * (PROFILE - 10);
  const clamp = (time) => Math.max(gutter, Math.min(chart.clientWidth, xOf(time)));
  steps.forEach(([time, load], i) => {
    const [left, right] = [clamp(time), clamp(steps[i + 1]?.[0] ?? time)];
    pen.fillStyle = pen.load;
    if (right > left) pen.fillRect(left, level(load), right - left, base - level(load));
    if (load && right - left > 7 * show(load).length + 4) write(pen, show(load), (left + right) / 2, base - 7, pen.ink, "center");
  });
  trace(pen, pen.ink, 1, [[gutter, level(most)], [chart.clientWidth, level(most)]], [6, 4]);
}

function draw() {
  const pen = penFor(chart);
  const [width, height] = [chart.clientWidth, chart.clientHeight];
  const [from, to] = [timeAt(gutter), timeAt(width)];
  const shown = rows.filter((row) => yOf(row.bottom) > AXIS && yOf(row.top) < height);
  const least = 90 / view.scale;
  const step = [1, 2, 5, 10].map((factor) => factor * 10 ** Math.floor(Math.log10(least))).find((step) => step >= least);
  const ticks = Array.from({ length: Math.ceil(width / 90) }, (_, i) => (Math.ceil(from / step) + i) * step);
  pen.fillStyle = pen.band;
  rows.forEach((row, i) => i % 2 && pen.fillRect(0, yOf(row.top), width, row.bottom - row.top));
  ticks.forEach((time) => trace(pen, pen.grid, 1, [[xOf(time), AXIS], [xOf(time), Math.min(height, yOf(bottom))]]));
  pen.fillStyle = "#8884";
  for (const row of shown) {
    row.breaks.forEach(([from, to]) => pen.fillRect(xOf(from), yOf(row.top), (to - from) * view.scale, row.bottom - row.top));
  }
  const isInView = (bar) => bar.end >= from && bar.start - bar.setup < to && yOf(bar.y) < height && yOf(bar.y) > 0;
  // Of the plain bars that end in one pixel of a lane, the first is enough.
  const pixels = new Set();
  const isNeeded = (bar) => {
    const [{ task }, pixel] = [bar, bar.y * 1e5 + Math.floor(xOf(bar.end))];
    const standsOut = task.critical || task.late || task === focus.hovered || ((focus.selected || focus.matches) && isLit(task));
    return standsOut || (!pixels.has(pixel) && pixels.add(pixel));
  };
  const bars = shown.flatMap((row) => row.bars.filter((bar) => isInView(bar) && isNeeded(bar)));
  bars.forEach((bar) => drawBar(pen, bar));
  pen.globalAlpha = 1;
  shown.filter((row) => row.profile).forEach((row) => drawProfile(pen, row));
  const isInFocus = (task) => task === focus.hovered || task === focus.selected;
  bars.filter((bar) => isInFocus(bar.task)).forEach((bar) => drawWindow(pen, bar));
  const dated = shown.flatMap((row) => row.bars.filter(({ task }) => task.due !== null && (isLit(task) || isInFocus(task))));
  dated.forEach((bar) => drawDue(pen, bar, isInFocus(bar.task) || dated.length < 60));
  pen.clearRect(0, 0, gutter - 2, height);
  for (const row of shown) {
    const y = Math.min(Math.max(yOf(row.top) + MARGIN, AXIS) + LANE / 2, yOf(row.bottom) - LANE / 2);
    write(pen, row.name, gutter - 10, y, pen.ink, "right");
    if (row.profile) write(pen, captionOf(row), gutter - 10, yOf(row.bottom - MARGIN) - PROFILE + 10, pen.soft, "right");
  }
  pen.clearRect(0, 0, width, AXIS);
  ticks.forEach((time) => write(pen, show(time), xOf(time), AXIS / 2, pen.soft, "center"));
  const thumb = scrollbar();
  pen.fillStyle = pen.soft;
  if (thumb) pen.fillRect(width - 9, thumb.top, 6, thumb.length);
}
