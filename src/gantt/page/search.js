// Finds tasks by their own names and those of their resources.

const wordsOf = (text) => text.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [];

// Each name of a task as its words: the label, each index in the label, each resource, and what chooses it.
function namesOf(task) {
  const indices = task.label.split(/[[\]]/)[1]?.split(",") ?? [];
  return (task.names ??= [task.label, ...task.label.split(": ").slice(1), ...indices, ...task.members, ...task.bars.map((bar) => bar.row.name)].map(wordsOf));
}

// The tasks that match in the strictest way that any does, so `J1` finds J10 only if there is no J1.
function search(text) {
  const wanted = wordsOf(text);
  const isWhole = (name) => name.join(" ") === wanted.join(" ");
  const ways = [
    (names) => names.some(isWhole),
    (names) => wanted.every((word) => names.some((name) => name.includes(word))),
    (names) => wanted.every((word) => names.some((name) => name.some((own) => own.includes(word)))),
  ];
  for (const matches of wanted.length ? ways : []) {
    const found = tasks.filter((task) => matches(namesOf(task)));
    if (found.length) return found.sort((a, b) => a.start - b.start);
  }
  return [];
}
