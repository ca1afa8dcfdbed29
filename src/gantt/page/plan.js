// The plan, where its rows lie, and what to say of a task. Names only ever become text.

const element = (id) => document.getElementById(id);
const data = JSON.parse(element("data").textContent);
const [AXIS, LANE, PROFILE, MARGIN, SCROLLBAR] = [24, 26, 46, 8, 16];

const tasks = data.tasks.map(([label, job, [start, end, slack, release, deadline], due, late, critical, holders, holes, members]) => (
  { label, job, start, end, slack, release, deadline, due, late, critical, holders, holes, members, bars: [] }
));

let bottom = 0;
const rows = data.rows.map((row) => {
  const bars = row.bars.map(([task, lane, [start, end, demand, setup]]) => (
    { task: tasks[task], start, end, demand, setup, row, y: bottom + MARGIN + lane * LANE }
  ));
  bars.forEach((bar) => bar.task.bars.push(bar));
  const top = bottom;
  bottom += 2 * MARGIN + Math.max(row.lanes, 0.8) * LANE + (row.profile ? PROFILE : 0);
  return Object.assign(row, { bars, top, bottom });
});

const first = tasks.reduce((time, task) => Math.min(time, task.start), Infinity);
const last = tasks.reduce((time, task) => Math.max(time, task.end), -Infinity);
const show = (number) => String(+number.toPrecision(12));
const captionOf = ({ profile }) => (profile ? `${profile.top} ${show(profile.most)}` : "");

// The ends of a window that are narrower than the whole plan.
const hasRelease = (task) => task.release !== null && task.release > first;
const hasDeadline = (task) => task.deadline !== null && task.deadline <= last;

function describe(task) {
  const lines = [task.label, `${show(task.start)} to ${show(task.end)}, takes ${show(task.end - task.start)}`];
  lines.push(`slack ${show(task.slack)}${task.critical ? ", on the critical path" : ""}`);
  if (hasRelease(task)) lines.push(`starts at ${show(task.release)} or later`);
  if (hasDeadline(task)) lines.push(`ends by ${show(task.deadline)}`);
  if (task.due !== null) lines.push(`due at ${show(task.due)}${task.late ? `, late by ${show(task.end - task.due)}` : ""}`);
  if (task.members.length) lines.push(`chosen by ${task.members.join(", ")}`);
  const holes = task.holes.map(([from, to]) => `${show(from)} to ${show(to)}`);
  if (holes.length) lines.push(`may not start from ${holes.slice(0, 4).join(", ")}${holes.length > 4 ? " and more" : ""}`);
  for (const { row, demand, setup } of task.bars) {
    const share = row.profile ? `${show(demand)} of ${show(row.profile.most)} of ` : "";
    const before = row.kind === "route" ? "travel" : "a set-up";
    lines.push(`uses ${share}${row.name}${setup ? `, after ${before} of ${show(setup)}` : ""}`);
  }
  return lines;
}

function whatHolds(task) {
  const causes = task.holders.map(([other, row]) => (
    `${tasks[other].label} (${row === null ? "a precedence" : `on ${rows[row].name}`})`
  ));
  if (task.release === task.start) causes.push("its own earliest start");
  return causes.length ? `Held back by ${causes.join(", ")}.` : "No precedence or resource holds it back.";
}

// The task, what holds it back, what holds those back, and so on.
function chainOf(task) {
  const chain = new Set([task]);
  for (const member of chain) member.holders.forEach(([other]) => chain.add(tasks[other]));
  return chain;
}
