// The objective as a solid line and its bound as a dashed one, over the time of the search.

function drawHistory() {
  const canvas = element("history");
  const objectives = data.history.map((step) => step[1]).filter((value) => value !== null);
  canvas.hidden = !objectives.length;
  if (!canvas.clientWidth) return;
  const pen = penFor(canvas);
  const [seconds, objective, bound] = data.history.at(-1);
  const values = data.history.flatMap((step) => step.slice(1)).filter((value) => value !== null);
  const [low, high] = [Math.min, Math.max].map((pick) => values.reduce((a, b) => pick(a, b)));
  const [left, right, top, base] = [64, canvas.clientWidth - 8, 24, canvas.clientHeight - 20];
  const x = (time) => left + ((right - left) * time) / seconds;
  const y = (value) => base - 4 - ((base - top - 4) * (value - low)) / (high - low || 1);
  trace(pen, pen.grid, 1, [[left, top], [left, base], [right, base]]);
  for (const [column, dashes] of [[1, []], [2, [4, 3]]]) {
    const steps = data.history.filter((step) => step[column] !== null);
    const corners = steps.flatMap((step, i) => [step[0], steps[i + 1]?.[0] ?? seconds].map((time) => [x(time), y(step[column])]));
    trace(pen, pen.ink, 1.5, corners, dashes);
  }
  write(pen, `\u2014 objective ${show(objective)}${bound === null ? "" : `    - - bound ${show(bound)}`}`, left, 9, pen.ink);
  [low, high].forEach((value) => write(pen, String(+value.toPrecision(7)), left - 6, y(value), pen.soft, "right"));
  write(pen, "0", left, base + 11, pen.soft, "center");
  write(pen, `${+seconds.toPrecision(3)} s`, right, base + 11, pen.soft, "right");
}
