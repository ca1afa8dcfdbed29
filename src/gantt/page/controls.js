// Zoom, pan, search, hover and click.

const HELP = `Drag or scroll to move. Ctrl and the wheel, or + and \u2212, zoom. Click a task for its job and what holds it back.
Thick outline: critical path. Zigzag: set-up. Corner: late. \u25c6 due date. [ ] window. Dashed line: capacity.`;

let isPending = false;
function redraw() {
  view.top = Math.max(0, Math.min(view.top, bottom - chart.clientHeight + AXIS));
  if (isPending) return;
  isPending = true;
  requestAnimationFrame(() => {
    isPending = false;
    draw();
  });
}

const fittingScale = () => Math.max(chart.clientWidth - gutter - 20, 20) / (last - first);

function fit() {
  const pen = penFor(chart);
  const widest = rows.reduce((width, row) => Math.max(width, pen.measureText(row.name).width), 70);
  gutter = Math.min(widest + 22, chart.clientWidth / 3);
  Object.assign(view, { time: first, scale: fittingScale() });
  draw();
  drawHistory();
}

function zoom(factor, x = (gutter + chart.clientWidth) / 2) {
  const time = timeAt(x);
  view.scale = Math.max(fittingScale() / 2, Math.min(view.scale * factor, fittingScale() * 1e7));
  view.time = time - (x - gutter) / view.scale;
  redraw();
}

function pan(dx, dy) {
  view.time += dx / view.scale;
  view.top += dy;
  redraw();
}

function taskAt({ offsetX, offsetY }) {
  const [time, y, reach] = [timeAt(offsetX), offsetY - AXIS + view.top, 1 / view.scale];
  const row = offsetX >= gutter && offsetY >= AXIS && rows.find((row) => y < row.bottom);
  const isHit = (bar) => bar.y <= y && y < bar.y + LANE && bar.start <= time && time < Math.max(bar.end, bar.start + reach);
  return (row && row.bars.find(isHit)?.task) || null;
}

function select(task) {
  focus.selected = task;
  focus.chain = task ? chainOf(task) : new Set();
  const [label, ...facts] = task ? describe(task) : [];
  const mates = task ? tasks.filter((other) => other.job === task.job).length : 0;
  const lit = `Its job is lit (tasks: ${mates}), and the chain that leads to it is outlined (tasks: ${focus.chain.size}).`;
  element("details").textContent = task ? [label, `${facts.join("; ")}.`, whatHolds(task), lit].join("\n") : `\n${HELP}`;
  redraw();
}

function reveal(task) {
  view.scale = Math.max(view.scale, 40 / (task.end - task.start));
  view.time = (task.start + task.end) / 2 - (chart.clientWidth - gutter) / 2 / view.scale;
  view.top = task.bars[0].y - chart.clientHeight / 2;
  select(task);
}

// Where the pointer last was, and how far it has moved since it went down.
let drag = null;
chart.onpointerdown = (event) => (drag = { x: event.clientX, y: event.clientY, distance: 0 });
chart.onpointerup = (event) => {
  if (drag?.distance < 4) select(taskAt(event));
  drag = null;
};
chart.onpointerleave = () => {
  drag = focus.hovered = null;
  element("tooltip").hidden = true;
  redraw();
};
chart.onpointermove = (event) => {
  if (drag) {
    const [dx, dy] = [drag.x - event.clientX, drag.y - event.clientY];
    drag = { x: event.clientX, y: event.clientY, distance: drag.distance + Math.hypot(dx, dy) };
    pan(dx, dy);
  }
  const [task, tooltip] = [drag ? null : taskAt(event), element("tooltip")];
  if (task !== focus.hovered) redraw();
  focus.hovered = task;
  tooltip.hidden = !task;
  if (!task) return;
  tooltip.textContent = describe(task).join("\n");
  tooltip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - tooltip.offsetWidth - 4))}px`;
  tooltip.style.top = `${Math.min(event.clientY + 18, innerHeight - tooltip.offsetHeight - 4)}px`;
};
chart.addEventListener("wheel", (event) => {
  event.preventDefault();
  if (event.ctrlKey || event.metaKey) zoom(Math.exp(-event.deltaY / 300), event.offsetX);
  else pan(event.deltaX, event.deltaY);
}, { passive: false });

const keys = {
  "+": () => zoom(1.5), "=": () => zoom(1.5), "-": () => zoom(1 / 1.5), 0: fit, Escape: () => select(null),
  ArrowLeft: () => pan(-80, 0), ArrowRight: () => pan(80, 0), ArrowUp: () => pan(0, -80), ArrowDown: () => pan(0, 80),
};
document.onkeydown = (event) => event.target.id !== "search" && !event.ctrlKey && !event.metaKey && keys[event.key]?.();
element("in").onclick = keys["+"];
element("out").onclick = keys["-"];
element("fit").onclick = fit;

element("search").oninput = (event) => {
  const wanted = event.target.value.trim().toLowerCase();
  const has = (name) => name.toLowerCase().includes(wanted);
  const found = tasks.filter((task) => has(task.label) || task.bars.some((bar) => has(bar.row.name)));
  focus.matches = wanted ? new Set(found.sort((a, b) => a.start - b.start)) : null;
  element("matches").textContent = wanted ? `${found.length} found; Enter goes to the next` : "";
  select(null);
};
element("search").onkeydown = (event) => {
  const found = [...(focus.matches ?? [])];
  if (event.key === "Enter" && found.length) reveal(found[(found.indexOf(focus.selected) + 1) % found.length]);
};

const lateCount = tasks.filter((task) => task.late).length;
element("summary").textContent =
  `${tasks.length} tasks from ${show(first)} to ${show(last)}${lateCount ? `, ${lateCount} late` : ""}`;
onresize = matchMedia("(prefers-color-scheme: dark)").onchange = fit;
select(null);
fit();
