// What the pointer, the fingers and the keys do.

const HELP = `Drag or scroll to move. To zoom, pinch, press + or \u2212, or turn the wheel with Ctrl. Click a task for its job and what holds it back.
Thick outline: critical path. Zigzag: set-up or travel. Grey: no task of the row may start. Corner: late. \u25c6 due date. [ ] window. Dashed line: capacity.`;

function taskAt({ offsetX, offsetY }) {
  const [time, y, reach] = [timeAt(offsetX), offsetY - AXIS + view.top, 3 / view.scale];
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
  element("details").classList.toggle("chosen", !!task);
  element("details").textContent = task ? [label, `${facts.join("; ")}.`, whatHolds(task), lit].join("\n") : [...data.notes, HELP].join("\n");
  redraw();
}

function hover(task, event) {
  const tooltip = element("tooltip");
  if (task !== focus.hovered) redraw();
  focus.hovered = task;
  tooltip.hidden = !task;
  if (!task) return;
  tooltip.textContent = describe(task).join("\n");
  tooltip.style.left = `${within(0, event.clientX + 14, innerWidth - tooltip.offsetWidth - 4)}px`;
  tooltip.style.top = `${within(0, event.clientY + 18, innerHeight - tooltip.offsetHeight - 4)}px`;
}

// Where each pointer that is down last was, and what the first of them began.
const pointers = new Map();
let gesture = null;

function dragScrollbar(y) {
  moveView({ top: (y - gesture.grip - AXIS) / scrollbar().share });
}

chart.onpointerdown = ({ pointerId, offsetX: x, offsetY: y, button }) => {
  if (button !== 0) return;
  chart.setPointerCapture(pointerId);
  pointers.set(pointerId, { x, y });
  gesture = { distance: pointers.size > 1 ? Infinity : 0, grip: null };
  const thumb = scrollbar();
  if (pointers.size > 1 || !thumb || x < chart.clientWidth - SCROLLBAR) return;
  const isOnThumb = thumb.top <= y && y <= thumb.top + thumb.length;
  gesture = { distance: Infinity, grip: isOnThumb ? y - thumb.top : thumb.length / 2 };
  dragScrollbar(y);
};
chart.onpointermove = (event) => {
  const [from, to] = [pointers.get(event.pointerId), { x: event.offsetX, y: event.offsetY }];
  if (!from) return hover(taskAt(event), event);
  const other = [...pointers.values()].find((place) => place !== from);
  const apart = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);
  pointers.set(event.pointerId, to);
  gesture.distance += apart(from, to);
  if (gesture.grip !== null) return dragScrollbar(to.y);
  // The point between two fingers stays between them.
  if (other) zoom((apart(to, other) || 1) / (apart(from, other) || 1), (from.x + other.x) / 2);
  pan((from.x - to.x) / pointers.size, (from.y - to.y) / pointers.size);
};
chart.onpointerup = (event) => {
  if (pointers.delete(event.pointerId) && gesture.distance < 4) select(taskAt(event));
};
chart.onpointercancel = (event) => void pointers.delete(event.pointerId);
chart.onpointerleave = () => hover(null);
chart.addEventListener("wheel", (event) => {
  event.preventDefault();
  const unit = [1, LANE, chart.clientHeight][event.deltaMode];
  const [dx, dy] = [event.deltaX * unit, event.deltaY * unit];
  if (event.ctrlKey || event.metaKey) zoom(Math.exp(-dy / 300), event.offsetX);
  else if (event.shiftKey) pan(dx + dy, 0);
  else pan(dx, dy);
}, { passive: false });

const keys = {
  "+": () => zoom(1.5), "=": () => zoom(1.5), "-": () => zoom(1 / 1.5), 0: fit, Escape: () => select(null),
  ArrowLeft: () => pan(-80, 0), ArrowRight: () => pan(80, 0), ArrowUp: () => pan(0, -80), ArrowDown: () => pan(0, 80),
};
// Every other key is the browser's.
document.addEventListener("keydown", (event) => {
  const isOurs = !["search", "late"].includes(event.target.id) && !event.ctrlKey && !event.metaKey && !event.altKey;
  if (!isOurs || !Object.hasOwn(keys, event.key)) return;
  event.preventDefault();
  keys[event.key]();
});
element("in").onclick = keys["+"];
element("out").onclick = keys["-"];
element("fit").onclick = fit;

element("search").addEventListener("input", ({ target }) => {
  const [found, isEmpty] = [search(target.value), !target.value.trim()];
  focus.matches = isEmpty ? null : new Set(found);
  element("matches").textContent = isEmpty ? "" : `${found.length} found${found.length ? "; Enter goes to the next" : ""}`;
  select(null);
  if (found.length) scrollToTask(found[0]);
});
element("search").addEventListener("keydown", (event) => {
  const found = [...(focus.matches ?? [])];
  if (event.key !== "Enter" || !found.length) return;
  const task = found[(found.indexOf(focus.selected) + 1) % found.length];
  scrollToTask(task, Math.max(view.scale, 40 / (task.end - task.start || Infinity)));
  select(task);
});

const late = tasks.filter((task) => task.late).sort((a, b) => b.end - b.due - (a.end - a.due));
const lateCount = late.length;
element("late").hidden = !lateCount;
late.forEach((task) => element("late").add(new Option(`${task.label}: ${show(task.end - task.due)} late`)));
element("late").onchange = ({ target }) => {
  const task = late[target.selectedIndex - 1] ?? null;
  if (task) scrollToTask(task);
  select(task);
};
element("summary").textContent =
  `${tasks.length} tasks from ${show(first)} to ${show(last)}${lateCount ? `, ${lateCount} late` : ""}`;
document.title = element("title").textContent = data.title;
select(null);
resize();
new ResizeObserver(resize).observe(chart);
matchMedia("(prefers-color-scheme: dark)").onchange = resize;
