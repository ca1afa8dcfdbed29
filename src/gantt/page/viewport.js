// Which part of the plan is in view. It never leaves the plan.

const fittingScale = () => Math.max(chart.clientWidth - gutter - 20, 20) / (last - first || 1);
const within = (low, value, high) => Math.max(low, Math.min(value, high));

let isPending = false;
function redraw() {
  if (isPending) return;
  isPending = true;
  requestAnimationFrame(() => {
    isPending = false;
    draw();
  });
}

// Puts a time at a place across the chart, at a scale, and scrolls to a height.
function moveView({ scale = view.scale, time = view.time, x = gutter, top = view.top }) {
  const fitting = fittingScale();
  view.scale = within(fitting, scale, fitting * 1e7);
  view.isFitted = view.scale === fitting;
  const start = time - (x - gutter) / view.scale;
  view.time = within(first, start, first + (last - first) * (1 - fitting / view.scale));
  view.top = within(0, top, bottom - chart.clientHeight + AXIS);
  // What was under the pointer no longer is.
  hover(null);
  redraw();
}

const middle = () => (gutter + chart.clientWidth) / 2;
const fit = () => moveView({ scale: 0 });
const zoom = (factor, x = middle()) => moveView({ scale: view.scale * factor, time: timeAt(x), x });
const pan = (dx, dy) => moveView({ time: view.time + dx / view.scale, top: view.top + dy });

// Brings a task to the middle, unless it is in view at this scale already.
function scrollToTask(task, scale = view.scale) {
  const { y } = task.bars[0];
  const isAcross = scale === view.scale && xOf(task.start) >= gutter && xOf(task.end) <= chart.clientWidth;
  const isDown = yOf(y) >= AXIS && yOf(y + LANE) <= chart.clientHeight;
  moveView({
    ...(isAcross || { scale, time: (task.start + task.end) / 2, x: middle() }),
    ...(isDown || { top: y + (LANE + AXIS - chart.clientHeight) / 2 }),
  });
}

// A view of the whole plan stays one, and any other keeps its zoom.
function resize() {
  const pen = penFor(chart);
  const widest = rows.reduce((width, row) => Math.max(width, ...[row.name, captionOf(row)].map((text) => pen.measureText(text).width)), 70);
  gutter = Math.min(widest + 22, chart.clientWidth / 3);
  moveView({ scale: view.isFitted ? 0 : view.scale });
  draw();
  drawHistory();
}
