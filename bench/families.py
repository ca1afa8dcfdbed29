"""Families of problems for the specialist algorithms, written as FlatZinc and as SMT-LIB."""

from dataclasses import dataclass
from itertools import combinations
from random import Random


@dataclass(frozen=True)
class Half:
    """a * x + b * y <= bound, or < if strict. Variable 0 is zero."""

    a: int
    x: int
    b: int
    y: int
    bound: int
    strict: bool = False

    def terms(self) -> list[tuple[int, int]]:
        return [(c, v) for c, v in ((self.a, self.x), (self.b, self.y)) if c and v]


# A disjunction of conjunctions.
Choice = list[list[Half]]


def le(x: int, y: int, bound: int, strict: bool = False) -> Half:
    return Half(1, x, -1, y, bound, strict)


def eq(x: int, y: int, value: int) -> list[Half]:
    return [le(x, y, value), le(y, x, -value)]


def ne(x: int, y: int, value: int = 0) -> Choice:
    return [[le(x, y, value, True)], [le(y, x, -value, True)]]


@dataclass
class Problem:
    kind: str  # "int" or "float"
    count: int
    choices: list[Choice]
    domain: tuple[int, int] | None = None
    minimise: int | None = None

    def flatzinc(self) -> str:
        def number(value: int) -> str:
            return f"{value}.0" if self.kind == "float" else str(value)

        def linear(half: Half, guard: str = "") -> str:
            name, bound = "le", half.bound
            if half.strict and self.kind == "float":
                name = "lt"
            elif half.strict:
                bound -= 1
            factors = ",".join(number(c) for c, _ in half.terms())
            names = ",".join(f"x{v}" for _, v in half.terms())
            suffix, last = ("_reif", f",{guard}") if guard else ("", "")
            return f"constraint {self.kind}_lin_{name}{suffix}([{factors}],[{names}],{number(bound)}{last});"

        def boolean() -> str:
            head.append(f"var bool: b{len(head)} :: var_is_introduced;")
            return f"b{len(head) - 1}"

        def guard(halves: list[Half]) -> str:
            names = [boolean() for _ in halves]
            body.extend(map(linear, halves, names))
            if len(names) > 1:
                body.append(f"constraint array_bool_and([{','.join(names)}],{(both := boolean())});")
                return both
            return names[0]

        domain = "..".join(map(number, self.domain)) if self.domain else self.kind
        head = [f"var {domain}: x{v} :: output_var;" for v in range(1, self.count + 1)]
        body: list[str] = []
        for choice in self.choices:
            if len(choice) == 1:
                body.extend(map(linear, choice[0]))
            else:
                body.append(f"constraint bool_clause([{','.join([guard(h) for h in choice])}],[]);")
        goal = f"minimize x{self.minimise}" if self.minimise else "satisfy"
        return "\n".join([*head, *body, f"solve {goal};\n"])

    def smtlib(self) -> str:
        def number(value: int) -> str:
            return f"(- {-value})" if value < 0 else str(value)

        def linear(half: Half) -> str:
            total = " ".join(f"(* {number(c)} x{v})" for c, v in half.terms())
            return f"({'<' if half.strict else '<='} (+ 0 {total}) {number(half.bound)})"

        sort, logic = ("Real", "QF_LRA") if self.kind == "float" else ("Int", "QF_LIA")
        lines = [f"(set-logic {logic})"]
        for v in range(1, self.count + 1):
            lines.append(f"(declare-const x{v} {sort})")
            if self.domain:
                lines.append(f"(assert (<= {number(self.domain[0])} x{v} {number(self.domain[1])}))")
        for choice in self.choices:
            disjuncts = " ".join(f"(and {' '.join(map(linear, halves))})" for halves in choice)
            lines.append(f"(assert (or {disjuncts}))")
        return "\n".join([*lines, "(check-sat)\n"])


def pair(rng: Random, n: int) -> tuple[int, int]:
    x, y = rng.sample(range(1, n + 1), 2)
    return x, y


def kind(rng: Random) -> str:
    return rng.choice(["int", "float"])


def network(rng: Random, n: int) -> Problem:
    choices = [[[le(*pair(rng, n), rng.randint(-3, 6), rng.random() < 0.3)]] for _ in range(3 * n // 2)]
    return Problem(kind(rng), n, choices)


def precedences(rng: Random, n: int) -> Problem:
    """A project with minimal and some maximal time lags, in shuffled order."""
    start = [0, *sorted(rng.randrange(10 * n) for _ in range(n))]
    name = [0, *rng.sample(range(1, n + 1), n)]
    choices = []
    for _ in range(5 * n):
        x = rng.randrange(1, n)
        y = min(n, x + rng.randint(1, 30))
        x, y = (y, x) if rng.random() < 0.1 else (x, y)
        choices.append([[le(name[x], name[y], start[x] - start[y] + rng.randint(0, 20))]])
    return Problem("int", n, choices, (0, 100 * n), name[n])


def point_algebra(rng: Random, n: int) -> Problem:
    choices = [ne(*pair(rng, n)) if rng.random() < 0.3 else [[le(*pair(rng, n), 0)]] for _ in range(2 * n)]
    return Problem("float", n, choices)


def ordered_points(rng: Random, n: int) -> Problem:
    """A satisfiable instance of the point algebra."""
    rank = [rng.randrange(n // 3) for _ in range(n + 1)]
    pairs = [sorted(pair(rng, n), key=rank.__getitem__) for _ in range(5 * n)]
    return Problem(
        "float", n, [ne(x, y) if rank[x] < rank[y] and rng.random() < 0.5 else [[le(x, y, 0)]] for x, y in pairs]
    )


def two_sat(rng: Random, n: int, ratio: int = 2) -> Problem:
    def literal(x: int) -> list[Half]:
        return [rng.choice([le(x, 0, 0), le(0, x, -1)])]

    return Problem("int", n, [list(map(literal, pair(rng, n))) for _ in range(ratio * n)], (0, 1))


def planted_two_sat(rng: Random, n: int) -> Problem:
    value = [0, *(rng.randrange(2) for _ in range(n))]
    problem = two_sat(rng, n, 5)
    problem.choices = [c for c in problem.choices if any(value[h.x] - value[h.y] <= h.bound for (h,) in c)]
    return problem


def bends(rng: Random, n: int, disjunctive: bool = True, planted: bool = False) -> Problem:
    """Four bends for each variable. Unless a solution is planted, one in twenty may cut it off."""
    point = [rng.randint(-50, 50) for _ in range(n + 1)]
    choices = []
    for _ in range(4 * n):
        x, y = pair(rng, n)
        a, b = (rng.choice([-1, 1]) * rng.randint(1, 9) for _ in range(2))
        terms = [(a, b), (a, 0), (0, b)]
        terms = rng.choice([terms[:1], terms[:2], terms[1:], terms]) if disjunctive else terms[:1]
        slacks = [rng.randint(1, 30), *(rng.randint(-60, 0) for _ in terms[1:])]
        if not planted and rng.random() < 0.05 + 1 / n:
            slacks[0] -= 40
        rng.shuffle(slacks)
        halves = [
            Half(p, x, q, y, p * point[x] + q * point[y] + s, rng.random() < 0.3) for (p, q), s in zip(terms, slacks)
        ]
        choices.append([[half] for half in halves])
    return Problem("float", n, choices)


def finite_bends(rng: Random, n: int, planted: bool = False) -> Problem:
    return Problem("int", n, bends(rng, n, planted=planted).choices, (-60, 60))


def ring(rng: Random, n: int) -> Problem:
    """One cycle of thin strips. Its residues are long fractions, which bounds only approach."""
    choices = []
    for x in range(1, n + 1):
        a, b, c = rng.randint(5, 9), rng.randint(4, 8), rng.randint(-9, 9)
        choices.append([[Half(a, x, -b, x % n + 1, c), Half(-a, x, b, x % n + 1, 1 - c)]])
    return Problem("float", n, choices, (-(10**6), 10**6))


def unit_allen(rng: Random, n: int, degree: float = 2.0) -> Problem:
    def relations(x: int, y: int) -> Choice:
        overlaps = [[le(p, q, 0, True), le(q, p, 1, True)] for p, q in ((x, y), (y, x))]
        basic = [[le(x, y, -1, True)], [le(y, x, -1, True)], eq(x, y, -1), eq(x, y, 0), eq(x, y, 1), *overlaps]
        return rng.sample(basic, 3)

    return Problem("float", n, [relations(*pair(rng, n)) for _ in range(int(degree * n))])


def temporal(rng: Random, n: int, k: int = 3) -> Problem:
    choices = [[[le(*pair(rng, n), rng.randint(-k, k), rng.random() < 0.3)] for _ in range(2)] for _ in range(5 * n)]
    return Problem(kind(rng), n, choices)


def pigeons(_: Random, n: int) -> Problem:
    return Problem("int", n, [ne(x, y) for x, y in combinations(range(1, n + 1), 2)], (1, n - 1))


def colouring(rng: Random, n: int) -> Problem:
    """Three colours for a random graph near the threshold."""
    return Problem("int", n, [ne(*pair(rng, n)) for _ in range(int(2.3 * n))], (1, 3))


def subset_sum(rng: Random, n: int) -> Problem:
    """Even items and an odd target."""
    items = [2 * rng.randint(1, 30) for _ in range(n)]
    choices = [[eq(x + 1, x, 0), eq(x + 1, x, item)] for x, item in enumerate(items)]
    return Problem("int", n, [*choices, [eq(n, 0, sum(items) // 2 | 1)]])


def conflicting_items(rng: Random, n: int) -> Problem:
    """Subset sum in which every third item excludes the next."""
    problem = subset_sum(rng, n)
    problem.choices += [[[le(x + 1, x, 0)], [le(x + 2, x + 1, 0)]] for x in range(0, n - 1, 3)]
    return problem


def narrow_band(rng: Random, n: int) -> Problem:
    """Each variable is tied to the two before it, and a solution is planted."""
    point = [rng.randrange(12) for _ in range(n + 1)]
    choices = [
        [eq(x, y, value) for value in {point[x] - point[y], *rng.sample(range(-11, 12), 5)}]
        for x in range(2, n + 1)
        for y in range(max(1, x - 2), x)
    ]
    return Problem("int", n, choices, (0, 11))


def job_shop(rng: Random, n: int) -> Problem:
    length = [0, *(rng.randint(1, 20) for _ in range(n * n))]
    machine = [-1, *(m for _ in range(n) for m in rng.sample(range(n), n))]
    tasks, end = range(1, n * n + 1), n * n + 1
    choices = [[[le(t, t + 1 if t % n else end, -length[t])]] for t in tasks]
    choices += [
        [[le(s, t, -length[s])], [le(t, s, -length[t])]] for s, t in combinations(tasks, 2) if machine[s] == machine[t]
    ]
    return Problem("int", end, choices, (0, sum(length)), end)
