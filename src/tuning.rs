//! The tuned numbers, each with its reason. None of them changes an answer, only how soon it comes.
//!
//! Work is counted in ticks, of which a few hundred million make a second.

// ---- Presolve ----

/// What takes more sweeps than this is slow convergence, which the engine handles better.
pub const MOST_SWEEPS: usize = 40;
/// A large model gets as many sweeps as visit this many constraints,
pub const SWEEP_VISITS: usize = 3_000_000;
/// but at least enough to see through MiniZinc's layers of names.
pub const FEWEST_SWEEPS: usize = 6;
/// How often shortest paths may scan each edge, on average. The engine finishes what is left.
pub const SCANS_PER_EDGE: usize = 40;
/// Resolution stops at clauses of this length, which keeps a long chain of links linear.
pub const LONGEST_RESOLVENT: usize = 16;
/// Dropping the halves of reifications stays linear by looking at each occurrence this often.
pub const LOOKS_PER_OCCURRENCE: usize = 60;
/// The proof that a float is one of some constants may visit this many constraints: enough for a
/// long table.
pub const DISCRETE_FLOAT_VISITS: usize = 200_000;
/// Bounds converge fast on fewer values than this, and slowly by steps of under one part in so many.
pub const NARROWEST_SLOW_DOMAIN: i128 = 64;
/// Solving equations over the integers may take this many steps, a few milliseconds, and one for each constraint.
pub const CONGRUENCE_STEPS: usize = 50_000;
/// A term of an equation is narrow if the widest spans this many times as much, as a horizon does a period.
pub const NARROW_SHARE: i128 = 4;

/// Fewer sums than this are not worth replacing by a resource or a circuit.
pub const FEWEST_SUMS_OF_IDIOM: usize = 4;
/// Sorting sums into resources stays linear by taking this many steps for each of their terms.
pub const LOOKS_PER_SUMMAND: usize = 100;

/// Finding the predecessors on a circuit takes a formula for each pair of nodes.
pub const MOST_DIMENSION_NODES: usize = 400;

// ---- Searches in rounds ----

/// Without a restart annotation, a round of `relax_and_reconstruct` takes this many conflicts.
pub const RELAXATION_CONFLICTS: u64 = 250;
/// Where the annotation is only advice, it is dropped after this many rounds without a gain,
pub const RELAXATION_PATIENCE: usize = 20;
/// or once its rounds have presolved this many constraints, which takes about a second.
pub const RELAXATION_CONSTRAINTS: usize = 500_000;
/// Rounds prove nothing. Whenever their number doubles, a proof gets this many conflicts for each.
pub const PROOF_CONFLICTS_PER_ROUND: u64 = 50;

// ---- Classifier ----

/// Resolving a Boolean away may add this many clauses, so the formula stays near the size of the model.
pub const CLAUSES_PER_GUARD: usize = 16;
/// A report stays quick by writing out at most this many pairs of tasks for its treewidth,
pub const REPORTED_PAIRS: usize = 200_000;
/// and by joining at most this many pairs of neighbours.
pub const REPORTED_FILL: usize = 20_000_000;

// ---- Specialists ----

/// Before the search is built, any model can spare this many steps on specialists: about 5 ms,
pub const FIRST_TURN_STEPS: usize = 1_000_000;
/// and this many for each constraint: a fraction of the time that it took to read it.
pub const FIRST_TURN_STEPS_PER_CONSTRAINT: usize = 240;
/// Specialists lose on large resources, so more pairs than this are not written out on the off chance.
pub const MOST_SPECULATIVE_PAIRS: usize = 1000;
/// A fixed variable adds no inequalities, so `median` tries this many values before it seeks a strip.
pub const MEDIAN_GUESSES: usize = 16;
/// This many of them lie well inside the bounds, where fractions are short; the rest are the bounds.
pub const INNER_GUESSES: usize = 3;
/// `median` checks this many of a bound's causes for having been overtaken; all would be quadratic.
pub const OVERTAKEN_LOOK_BACK: usize = 256;
/// `bounded` approximates sums of sets with more pairs of ranges, since halving is then cheaper.
pub const LARGEST_EXACT_SUM: usize = 1 << 14;
/// `split` composes relations for every triangle, so those with more pairs of ranges go by their hulls.
pub const LARGEST_EXACT_COMPOSITION: usize = 64;
/// A clause on at most this many points is checked within one bag, which costs less than a record.
pub const LONGEST_INLINE_CLAUSE: usize = 4;

// ---- Turns with the search ----

/// A rival gets about as much time as the search, so that with two of them any winner loses a factor of 3.
pub const TICKS_PER_RIVAL_STEP: f64 = 0.75;
/// A search that has a solution is likely to improve it, and is then slowed far less.
pub const TICKS_PER_RIVAL_STEP_WITH_SOLUTION: f64 = 3.0;
/// A turn is long enough to hide the change of threads and the cold caches.
pub const SHORTEST_TURN_STEPS: isize = 500_000;
/// After so many exact pivots in a row, doubles are asked for a basis. Tests ask at once.
pub const PIVOTS_BEFORE_DOUBLES: usize = if cfg!(test) { 2 } else { 30 };
/// Exact pivots on a larger model are so slow that turns for the simplex would only hold up the search.
pub const MOST_CONSTRAINTS_FOR_SIMPLEX_TURNS: usize = 5000;
/// `treewidth` gives up its turns at about 500 MB of tables, since it may well be working in vain.
pub const MOST_ENTRIES_IN_TURNS: usize = 6_000_000;

// ---- Simplex and flow ----

/// Bland's rule cannot cycle but is slow, so it waits for this many pivots without progress.
pub const PIVOTS_BEFORE_BLAND: usize = 50;
/// Sums of integers guide the simplex but slow each pivot, so it takes them only if they have at most
/// this many terms,
pub const SPARE_INTEGER_TERMS: usize = 2000;
/// and this many more for each term of an inequality over floats.
pub const INTEGER_TERMS_PER_FLOAT_TERM: usize = 4;
/// Bounds may converge slowly along a sum of integers with more values than this, so it is left to the simplex alone.
pub const WIDEST_PROPAGATED_SUM: i128 = 1 << 12;
/// Rounding wide integers to the nearer side can zigzag along an edge for ever, so one split in so many goes the other way.
pub const SPLITS_PER_CONTRARY_SPLIT: u8 = 4;
/// The search waits this long, about 20 ms, for a relaxation of unbounded integers to refute the model.
pub const QUICK_PROOF_STEPS: usize = 4_000_000;
/// A proof that spares a warning, or finds an objective unbounded, is worth about half a second.
pub const LAST_PROOF_STEPS: usize = 100_000_000;
/// A flow gives no solution until it ends, so one that takes this long is left to the search.
pub const FLOW_STEPS_PER_EDGE: usize = 20_000;

// ---- Search: pace ----

/// How often the search restarts, forgets and changes subsolver. It is a value, so that a small model
/// can be made to do all three.
#[derive(Clone, Copy, Debug)]
pub struct Pace {
    /// The unit of the restart policies, in conflicts.
    pub restart_conflicts: u64,
    /// A complete search looks up from its work after this many conflicts.
    pub slice_conflicts: u64,
    /// A turn of local search lasts at least this long.
    pub slice_ticks: u64,
    /// A new subsolver has the benefit of the doubt for this long.
    pub trial_ticks: f64,
    /// The learnt clauses are halved when there are this many, a limit that slowly grows.
    pub first_clause_limit: usize,
    /// Halving visits every clause, so it waits for this many times its cost in search.
    pub search_per_halving: u64,
    /// Learnt clauses that span this few levels are kept for good.
    pub kept_glue: u32,
    /// Those that span this few are kept for as long as they are used.
    pub favoured_glue: u32,
    /// With fewer variables, a neighbourhood is cheap enough in the engine that has learnt on it.
    pub smallest_parted_model: usize,
    /// A propagation yields once it has moved each bound this often on average.
    pub moves_per_round: usize,
    /// Reading all terms of a sum this short is cheaper than keeping its slack.
    pub longest_rescanned_sum: usize,
    /// A literal for each row gives better learnt clauses, but on more rows it slows every step.
    pub largest_clausal_table: usize,
    /// An index with more values is too dear to have a literal for each.
    pub most_clausal_records: i128,
    /// What one `all_different` or circuit may take, and all array accesses together. The largest of
    /// them are propagated on bounds instead.
    pub most_value_literals: i128,
    /// With fewer terms, the simplex places all times at once, and needs no critical paths.
    pub smallest_relaxation_by_paths: usize,
}

pub const PACE: Pace = Pace {
    restart_conflicts: 100,
    slice_conflicts: 200,
    slice_ticks: 2_000_000,
    trial_ticks: 3e6,
    first_clause_limit: 3000,
    search_per_halving: 20,
    kept_glue: 2,
    favoured_glue: 6,
    smallest_parted_model: 300,
    moves_per_round: 32,
    longest_rescanned_sum: 12,
    largest_clausal_table: 200,
    most_clausal_records: 1000,
    most_value_literals: 500_000,
    smallest_relaxation_by_paths: 10_000,
};

/// At the start of a run, a dive pauses after the ticks of this many turns, so that others get theirs.
pub const SLICES_PER_DIVE: u64 = 50;
/// With more items than this, further engines for bounds and LNS would take too much memory.
pub const LARGEST_COPIED_ENCODING: usize = 2_000_000;

// ---- Search: clauses ----

/// Models that are no schedules do better with restarts this many times as often.
pub const GENERAL_RESTART_HASTE: u64 = 3;
/// From here on the limit on learnt clauses hardly grows, so that memory and speed level off.
pub const AMPLE_CLAUSE_LIMIT: usize = 30_000;
/// The engines of bounds and LNS make short searches, and get so little time that they would grow for hours.
pub const AMPLE_SPARE_CLAUSE_LIMIT: usize = 6000;
/// Crediting the reasons of a learnt clause stops at this many literals, where it says little and costs much.
pub const MOST_CREDITED_REASONS: usize = 1000;
/// Each conflict makes later uses of a clause count this much more than earlier ones.
pub const CLAUSE_BUMP_GROWTH: f32 = 1.001;
/// The clauses of a temporal problem are long and soon stale, so it keeps this many times fewer.
pub const TEMPORAL_CLAUSE_THRIFT: usize = 3;
/// Compacting fits the watch lists to the clauses, which pays after this many times its cost.
pub const SEARCH_PER_COMPACTION: u64 = 100;
/// A move of a bound visits whole watch lists, so they are kept about this short,
pub const WATCHES_PER_LIST: u32 = 4;
/// but a long move crosses all of them, so there are no more than this.
pub const MOST_LISTS_PER_VARIABLE: u32 = 1024;
/// Watches wander, and leave each list as large as it ever was. Beyond this much room for each, it is given back.
pub const ROOM_PER_WATCH: usize = 8;
/// Minimisation rarely succeeds deeper than this.
pub const DEEPEST_MINIMIZATION: u32 = 30;
/// Longer reasons are rarely covered in minimisation, and dear to expand.
pub const LONGEST_MINIMIZED_REASON: usize = 64;
/// Only clauses this short are worth another thread's time.
pub const LONGEST_SHARED_CLAUSE: usize = 12;

// ---- Search: propagation ----

/// After this many bound changes in a round, and at each doubling, look for a negative cycle.
pub const FIRST_CYCLE_CHECK: u64 = 32;
/// Short cascades are fastest in the order of the trail. A longer one takes the largest gain first,
/// as Dijkstra's algorithm does, which moves each bound about once.
pub const LONGEST_UNSORTED_ROUND: u64 = 4096;
/// In deciding when a propagation yields, a model counts as having at least this many bounds.
pub const FEWEST_COUNTED_SIDES: usize = 4096;
/// The optional propagators pass once a round has taken this many ticks.
pub const LONGEST_OPTIONAL_ROUND: u64 = 20_000_000;
/// The graph returns to the engine, which looks for slow convergence, after this many scans of edges with variable offsets.
pub const OFFSET_SCANS_PER_TURN: u32 = 8;
/// A round looks for slow convergence after this many steps, and at each doubling.
pub const FIRST_CONVERGENCE_CHECK: u64 = 8;
/// It looks among this many of the last events,
pub const CONVERGENCE_SUSPECTS: usize = 8;
/// for one that would take at least this many more such steps, since fewer are quicker made.
pub const FEWEST_SLOW_STEPS: i128 = 32;
/// A cycle is added up from this many of its events.
pub const CONVERGENCE_ATTEMPTS: usize = 3;
/// A derived row explains this many inferences one by one. The others share a reason, which keeps
/// the work linear.
pub const MOST_SEPARATE_REASONS: usize = 3;
/// An optional propagator skips one wake-up for each this many fruitless runs,
pub const FRUITLESS_RUNS_PER_SKIP: u32 = 64;
/// up to this many, so that it notices when it would pay again.
pub const MOST_SKIPS: u32 = 64;
/// A propagator over this few terms is about as cheap as a clause, and runs before the others.
pub const MOST_CHEAP_TERMS: usize = 8;
/// One round of edge-finding is quadratic, and beyond this it would hold up the search.
pub const MOST_EDGE_FINDING_TASKS: usize = 2000;
/// Energy is quadratic too, with a larger factor.
pub const MOST_ENERGY_TASKS: usize = 1000;
/// After a run without a conflict, energy rests longer, for up to this many times its cost.
pub const LONGEST_ENERGY_REST: u64 = 200;

// ---- Search: branching ----

/// A wide variable has two to the power of this many scores, each for a range of thresholds.
pub const CANDIDATES_PER_VARIABLE_LOG: u32 = 7;
/// How far one assignment moves a learning rate.
pub const LEARNING_RATE_STEP: f32 = 0.05;
/// How much of a learning rate survives each conflict that finds its literal open.
pub const IDLE_SURVIVAL: f32 = 0.95;
/// How much of a decaying score survives each conflict.
pub const SCORE_SURVIVAL: f32 = 0.95;
/// A variable that has been tried this often since the last solution is halved instead, since
/// trying the same end again might refute one value at a time.
pub const ATTEMPTS_BEFORE_HALVING: u8 = 16;
/// Domains up to this size are not worth halving.
pub const LARGEST_UNHALVED_DOMAIN: i128 = 256;

/// The walk on a temporal problem first gets this many ticks for each part of the engine, which
/// settles most that are short of the threshold,
pub const WALK_HEAD_START: u64 = 100;
/// and then one for each so many of the search.
pub const SEARCH_PER_WALK: u64 = 25;
/// It does not hear a request to stop, so one stretch of it lasts at most this long.
pub const LONGEST_WALK: u64 = 20_000_000;

// ---- Search: the linear relaxation ----

/// With more terms, edges and variables than this, one solve would take a whole turn.
pub const LARGEST_RELAXATION: usize = 300_000;
/// More conditional inequalities than this would be most of the work, and they say least.
pub const MOST_RELAXED_CONDITIONS: usize = 20_000;
/// So would clauses with more literals than this,
pub const MOST_RELAXED_LITERALS: usize = 100_000;
/// and with more than this, only those join that speak of the columns of sums and choices.
pub const MOST_LITERALS_WITH_OWN_COLUMNS: usize = 10_000;
/// A condition lifts its inequality by at most this many coefficients. Beyond that its fractions
/// say nothing, and spoil the precision.
pub const LARGEST_BIG_M: i128 = 10_000;
/// One pass takes in this many violated inequalities, or as many as there are rows.
pub const FEWEST_ADDED_ROWS: usize = 50;
/// A row that has not bound in this many solves returns to the pool.
pub const SOLVES_PER_PURGE: u64 = 50;
/// A solve gives up after this many ticks, with the bound that it has reached.
pub const LONGEST_SIMPLEX_RUN: u64 = 20_000_000;
/// Doubles cannot tell fractions with larger denominators apart for sure.
pub const LARGEST_DENOMINATOR: f64 = 1e6;
/// Cuts with larger coefficients spoil the precision.
pub const LARGEST_CUT_COEFFICIENT: i128 = 1_000_000;
/// A cut that lies nearer to the point is not worth its row.
pub const SMALLEST_CUT_DEPTH: f64 = 1e-3;
/// Cuts by rounding end after so many rounds in a row that each add less than
pub const IDLE_ROUNDING_ROUNDS: u32 = 3;
/// this share to what all the rounds have gained.
pub const SMALLEST_ROUND_GAIN: f64 = 0.005;
/// A round takes this many fractional columns,
pub const CUTS_PER_ROUND: usize = 100;
/// and drops the cuts that have more terms than this and a tenth of the columns.
pub const LONGEST_SPARSE_CUT: usize = 100;
/// The point may dodge implied bounds for this many rounds before the bound rises.
pub const IDLE_PROBING_ROUNDS: u32 = 15;
/// A round of them probes new literals for this long,
pub const PROBING_TICKS_PER_ROUND: u64 = 10_000_000;
/// and makes at most this many cuts of one knapsack.
pub const IMPLIED_CUTS_PER_ROW: usize = 5;
/// Critical paths end after so many rounds in a row without a gain.
pub const IDLE_PATH_ROUNDS: u32 = 5;
/// Each moves their point this share of the way to the optimum. With more, the paths zigzag.
pub const PATH_POINT_DRIFT: f64 = 0.15;
/// An inequality with more wide terms is no precedence, and such an objective no makespan.
pub const LONGEST_PATH_LINK: usize = 3;
/// As a sum of the engine, the root's row has a coefficient of at most this on the objective,
pub const ROOT_ROW_PRECISION: i128 = 256;
/// and at most this many terms. The explanations of a longer one cost more than it prunes.
pub const LONGEST_ROOT_ROW: usize = 100;
/// While a large engine waits to be loaded, the root may take one tick for so many of the heuristics.
pub const HEURISTIC_TICKS_PER_EARLY_BOUND: u64 = 3;
/// With more columns, that would be too few pivots to move the bound.
pub const MOST_EARLY_COLUMNS: usize = 50_000;
/// Cuts on machines gain for longer.
pub const MACHINE_ROUNDS: u32 = 100;
/// Each solve reads the whole pool, so cuts on tours stop at this many terms.
pub const LARGEST_POOL: usize = 1_000_000;

// ---- Search: cores ----

/// With fewer terms, bisecting the objective does as well.
pub const FEWEST_CORE_TERMS: usize = 3;
/// This many terms of the objective are tried as sums of their own.
pub const MOST_EXPANDED_TERMS: usize = 16;
/// The sums of the cores slow their engine, so they stay within this many times the objective.
pub const CORE_TERMS_PER_TERM: usize = 50;
/// Shrinking a core or raising its sum is optional, and gets this many conflicts.
pub const CONFLICTS_PER_PROBE: u64 = 100;
/// A core waits for others before its sum is made, unless a term has more values than this.
pub const WIDEST_WAITING_TERM: i128 = 16;
/// Cores are eager while they would close the gap within this many times the search so far.
pub const CORE_HORIZON: f64 = 3.0;

// ---- Search: subsolvers for bounds ----

/// Their first turn is dear, so where much of a model is not linear, the others get this many trials first.
pub const LATE_BOUNDING_TRIALS: f64 = 8.0;
/// The weight of one that gains nothing, beside 1 for the complete search.
pub const IDLE_BOUNDING_SHARE: f64 = 0.025;
/// What is added to that while it gains.
pub const EAGER_BOUNDING_SHARE: f64 = 1.5;
/// A rise of the bound counts as a gain once it closes this part of the gap.
pub const SMALLEST_GAP_GAIN: f64 = 0.05;
/// The relaxation's root may take this long to show one, as a large one does that is highly degenerate.
pub const ROOT_PATIENCE: u64 = 250_000_000;
/// The relaxation stays eager while it is this near the best solution, relative to its value,
/// since a proof then comes from its tree and not from the root.
pub const PROMISING_GAP: f64 = 0.05;
/// It also does if it raised the bound by this many times the gap that is left, as on a sum of
/// differences over a wide horizon.
pub const BLIND_RISE: f64 = 50.0;

/// The grid of the Lagrangian bound is as fine as leaves about so many cells in the windows of all tasks,
pub const MOST_BOUNDING_CELLS: i128 = if cfg!(test) { 1000 } else { 1_000_000 };
/// and is of no use if it loses most of their lengths.
pub const FEWEST_CELLS_PER_TASK: i128 = 3;
/// The cost in a cell is bounded on so many parts of it.
pub const POINTS_PER_CELL: i128 = 4;
/// The direction of the prices moves this share of the way to each subgradient. More makes it zigzag.
pub const SUBGRADIENT_SHARE: f32 = 0.05;
/// A step first aims for this share of the gap, and shortens after so many that gained nothing, down to this.
pub const FIRST_DUAL_STEP: f64 = 0.02;
pub const FAILURES_PER_SHORTER_STEP: u32 = 15;
pub const LEAST_DUAL_STEP: f64 = 1e-6;

// ---- Search: encoding ----

/// A coefficient is a period only on a variable with this many values.
pub const FEWEST_PERIODS: i128 = 64;
/// With more distinct ones than this they are weights, and no periods.
pub const MOST_PERIODS: usize = 4;
/// Periodic constraints are short sums,
pub const LONGEST_CONGRUENCE: usize = 6;
/// and this many are combined.
pub const MOST_CONGRUENCES: usize = 5000;

/// Equalities pass single values along only on domains up to this size,
pub const LARGEST_CHANNELLED_DOMAIN: i128 = 256;
/// and on smaller ones still if there would be more values than this in all.
pub const MOST_CHANNELLED_VALUES: i128 = 300_000;
/// A disequality removes single values from domains up to this size.
pub const LARGEST_PUNCTURED_DOMAIN: i128 = 1024;
/// A disequality with a variable of this few values is cheaper as clauses.
pub const LARGEST_CLAUSAL_DISEQUALITY: i128 = 8;
/// At most one of this few literals is cheaper as a clause for each pair.
pub const LARGEST_PAIRWISE_CHOICE: usize = 6;
/// The most combinations tried when an equation is searched for the holes of an index.
pub const LARGEST_SIEVED_SUM: i128 = 100_000;
/// Holes travel down a chain of tables and back in two visits of each; later ones find little.
pub const SIEVINGS_PER_CONSTRAINT: u8 = 5;
/// An array has at most this many variable coordinates that are looked into,
pub const MOST_COORDINATES: usize = 4;
/// with at most this many combinations.
pub const LARGEST_LOOKUP: i128 = 2_000_000;
/// The sets of rows of one table may take 16 MB.
pub const MOST_TABLE_BITS: usize = 1 << 27;
/// A column of a large table with more values is cheaper by its bounds, even if it is a label.
pub const MOST_VALUES_OF_NARROW_COLUMN: usize = 500;
/// The most combinations tried when an index is tabulated from its coordinates.
pub const LARGEST_INDEX_TABLE: i128 = 10_000;
/// With at most this many pairs of operands, a table propagates better than bounds do.
pub const LARGEST_OPERATOR_TABLE: i128 = 256;
/// With more spare values than one for so many variables, a matching seldom finds anything.
pub const VARIABLES_PER_SPARE_VALUE: usize = 4;
/// Bounds say nearly all there is to say of a sorted array, so one this long gets no literals.
pub const LONGEST_SORTED_TABLE: i128 = 256;
/// An encoding with more literals and edges than this would take over 4 GB with its engine.
pub const LARGEST_ENCODING: usize = 40_000_000;
/// Beyond this many values per variable, distinct values are kept apart as tasks on a machine.
pub const MOST_VALUES_PER_VARIABLE: i128 = 2_000;
/// A value choice gets a literal for each value of a domain this wide, since a bound that moves
/// falsifies them one by one,
pub const WIDEST_BRANCHING_DOMAIN: i128 = 1_000;
/// and this many in all.
pub const MOST_BRANCHING_VALUES: i128 = 200_000;
/// A larger machine starts without ordering literals,
pub const LARGEST_ORDERED_MACHINE: usize = 200;
/// as do the largest ones if there would be more pairs than this in all.
pub const MOST_FIRST_PAIRS: usize = 250_000;
/// Conflicts give further pairs their literals, up to this many in all.
pub const MOST_PAIRS: usize = 600_000;
/// At most this many such pairs wait for a restart.
pub const MOST_CLASHES: usize = 10_000;
/// Growing visits the whole engine, so it waits for this many times its cost in search.
pub const SEARCH_PER_GROWTH: u64 = 20;
/// The matrix of path lengths grows with the square of this.
pub const MOST_NETWORK_POINTS: usize = 1024;
/// The tails of tasks are sought for this many passes over the edges. Chains need few.
pub const PASSES_FOR_TAILS: usize = 20;
/// A task's presence is followed to this many literals, among which its duration is as a rule,
pub const MOST_IMPLIED_LITERALS: usize = 400;
/// and along this many edges from a time.
pub const MOST_TRIED_STEPS: usize = 200;

// ---- Search: neighbourhoods ----

/// A neighbourhood is searched for so many conflicts. Many short searches gain more than a few long.
pub const CONFLICTS_PER_NEIGHBOURHOOD: u64 = 60;
/// A part has an engine to set up first, so it gets more.
pub const CONFLICTS_PER_PART: u64 = 300;
/// A kind grows by the first when it is searched to its end and shrinks by the second when it is
/// not, so that about two in three are.
pub const NEIGHBOURHOOD_GROWTH: f64 = 1.08;
pub const NEIGHBOURHOOD_SHRINKAGE: f64 = 0.88;
/// A part frees this many decisions at first.
pub const FIRST_PART_SIZE: f64 = 8.0;
/// A longer constraint links too many variables to say which belong together.
pub const LONGEST_LINKING_CONSTRAINT: usize = 16;
/// What it takes to copy, encode and load one term.
pub const TICKS_PER_TERM_OF_PART: u64 = 30;

// ---- Search: LNS with annealing ----

/// It pays where the others are stuck, so they get this many trials first,
pub const LATE_LNS_ANNEALING_TRIALS: f64 = 20.0;
/// and then it keeps this weight beside 1 for the complete search, since its rounds pay at their ends.
pub const IDLE_LNS_ANNEALING_SHARE: f64 = 0.4;
/// The other steps go down.
pub const SHARE_OF_STEPS_ASIDE: f64 = 0.4;
/// Any step aside will do, so a hard one is soon given up.
pub const CONFLICTS_PER_STEP_ASIDE: u64 = 30;
/// The first round has so many steps, and each is this much longer, so that any time limit has a good one.
pub const FIRST_LNS_STEPS: f64 = 300.0;
pub const LNS_ROUND_GROWTH: f64 = 1.1;
/// Rounds start at these multiples of a typical gain in turn. The first stays on a plateau.
pub const LNS_HEATS: [f64; 4] = [0.0, 1.0, 0.3, 3.0];
/// How far one gain moves the logarithm of the typical gain,
pub const LNS_SCALE_STEP: f64 = 0.1;
/// and how far it rises with each warm step that is still at the best objective.
pub const LNS_SCALE_RISE: f64 = 0.01;

// ---- Heuristics: their turns ----

/// Before the model is encoded they get this long for each variable, enough to mend a greedy
/// schedule, and for each entry of large arrays.
pub const INITIAL_TICKS_PER_VARIABLE: u64 = 200;
/// Before the engine is loaded they get this long for each item of the encoding, a few times what
/// loading takes, so that a model too large to prove is not left without a good solution.
pub const INITIAL_TICKS_PER_ITEM: u64 = 1000;
/// So many items load in no time, and do not count.
pub const SMALL_ENCODING: usize = 50_000;
/// A turn ends with a check of the whole model, so it lasts at least this long for each of its items.
pub const SLICE_TICKS_PER_ITEM: u64 = 300;
/// A subsolver keeps this share of its credit when another finds a solution.
pub const CREDIT_MEMORY: f64 = 0.8;

/// A proof takes about a second where there are so many pairs to order: under a makespan, and under
/// a sum, whose bounds prune far less.
pub const PAIRS_PER_PROOF: [f64; 2] = [1100.0, 400.0];
/// On a model too hard to prove, annealing keeps this weight against the engine's 1 even while it
/// finds nothing, since its rounds pay only at their ends,
pub const LARGEST_ANNEALING_BASE: f64 = 1.5;
/// but only this share of that where it is there to serve tabu search.
pub const ANNEALING_BESIDE_TABU: f64 = 0.1;
/// Without tasks to order it has this weight, and earns the rest,
pub const IDLE_ANNEALING_SHARE: f64 = 0.02;
/// but before a first solution it is often the only subsolver that can find one.
pub const SCOUTING_ANNEALING_SHARE: f64 = 0.3;
/// That share lasts this many times as long as hope does. It must fade, or it would slow every refutation.
pub const SCOUTING_PATIENCE: f64 = 30.0;

// ---- Heuristics: tabu search ----

/// Tabu search runs if the job shop is this share of the lags and tasks. Less is too loose a picture.
pub const LEAST_SHARE_OF_SHOP: f64 = 0.8;
/// Moves reach at most this far, so that a step stays cheap on a block of hundreds.
pub const LONGEST_TABU_MOVE: usize = 64;
/// An undone order stays forbidden for at least this many steps, and longer on crowded machines.
pub const SHORTEST_TENURE: usize = 4;
/// A walk ends after this many steps per node without a better schedule.
pub const TABU_PATIENCE_PER_NODE: u64 = 20;
/// The pool starts small so that it converges within seconds, and grows each time that it has.
pub const FIRST_POOL_CAPACITY: usize = 6;
/// Two schedules are twins if their times differ by less than this share of a duration, on average.
pub const TWIN_DISTANCE: f64 = 0.2;
/// The priorities of a fresh start are stretched by up to this share, so that starts differ.
pub const SOWING_NOISE: f64 = 1.2;
/// A shop with more nodes than this is searched one stretch of time after another,
pub const SMALLEST_WINDOWED_SHOP: usize = 3000;
/// each of so many nodes, which leaves a few operations on each machine to reorder,
pub const WINDOW_NODES: usize = 1500;
/// and until so many steps have brought no gain.
pub const WINDOW_PATIENCE: u64 = 300;
/// An operation may not return to a machine for at least this many steps.
pub const SHORTEST_ABSENCE: u64 = 10;
/// The consensus of jobs and machines moves this share of the way each round. More makes it circle.
pub const CONSENSUS_STEP: f64 = 0.8;
/// It is turned into a schedule after so many rounds, which cost about as much,
pub const CONSENSUS_ROUNDS: usize = 10;
/// and ends after so many of those without a gain.
pub const CONSENSUS_PATIENCE: usize = 30;
/// A schedule that violates a side constraint is mended for one part in so many of the search.
pub const SEARCH_PER_REPAIR: u64 = 8;

// ---- Heuristics: priorities ----

/// The climb ends after this many steps for each job without a gain,
pub const FAILURES_PER_JOB: usize = 30;
/// or after this long, since moves of single tasks have much left to gain.
pub const LONGEST_PRIORITY_SEARCH: u64 = 100_000_000;

// ---- Heuristics: modes and the schedule builder ----

/// A task whose choices have more combinations than this leaves them to the moves of annealing.
pub const MOST_MODES: usize = 512;
/// A task's time is swept in about so many pieces. The rest of its range is taken to be like the last.
pub const MOST_PIECES: usize = 20_000;
/// So many sets of modes are kept for the values of shared choices, before all are found afresh.
pub const MOST_VARIANTS: usize = 50_000;
/// Up to so many tasks that maximal lags tie together are placed in one go.
pub const LARGEST_BUNDLE: usize = 24;
/// A pass places tasks again this often for each that it has, and then leaves lags broken.
pub const RETRIES_PER_TASK: usize = 8;
/// In choosing a mode, a unit of work counts this much beside a unit of the task's end,
pub const WORK_WEIGHT: f64 = 2.0;
/// and a unit beyond its last start this much.
pub const OVERDUE_COST: f64 = 1000.0;
/// In a longer list, a change sends no task far back before the first that moved.
pub const LONGEST_WHOLE_LIST: usize = 60;
/// A ruin takes up to so many jobs besides the one that is blamed.
pub const MOST_RUINED_JOBS: usize = 4;
/// It offers up to so many that were left out, each found in so many draws.
pub const MOST_INSERTED_JOBS: usize = 3;
pub const ABSENT_DRAWS: usize = 40;
/// A move rejects up to so many jobs that it has made too late.
pub const MOST_REJECTIONS: usize = 6;
/// A choice with more options is not tried for whether it belongs to one job.
pub const MOST_JOB_OPTIONS: usize = 64;
/// A pass that has raised the cost too much is given up so many tasks after the last that moved.
pub const PATIENCE_WITH_RISES: usize = 20;

/// A window of the rolling horizon has so many tasks. A list of less than two is annealed whole.
pub const HORIZON_WINDOW: usize = 66;
/// In the first pass each gets so many moves, and in each later one this many times as many.
pub const FIRST_WINDOW_MOVES: f64 = 150.0;
pub const WINDOW_GROWTH: f64 = 1.5;
/// At first a move in a window may delay a task by this many mean durations.
pub const WINDOW_THRESHOLD: f64 = 0.1;

// ---- Heuristics: prices on time ----

/// A task of mean duration covers about so many cells of the grid.
pub const CELLS_PER_TASK: i64 = 6;
/// With more cells than this in the windows of all modes, too few sweeps would be made.
pub const LARGEST_PRICING: usize = 8_000_000;
/// The first round has so many sweeps, and each is this much longer.
pub const FIRST_PRICING_SWEEPS: f64 = 25.0;
pub const PRICING_GROWTH: f64 = 1.5;
/// An overload of a cell costs this much beside a delay by a cell, at the start of a round and at its end.
pub const STIFFNESS_RANGE: (f64, f64) = (0.5, 15.0);
/// Each sweep moves a price by this share of that.
pub const PRICE_STEP: f64 = 0.2;

// ---- Heuristics: routes ----

/// Trying all arcs may evaluate this many nodes of the invariants, which takes about a second.
pub const LARGEST_NETWORK: usize = 40_000_000;
/// What takes more values along a circuit is no label.
pub const MOST_LABELS: i128 = 512;
/// A ruin takes up to so many strings, of up to so many nodes, among so many near its first.
pub const MOST_STRINGS: usize = 10;
pub const LONGEST_STRING: usize = 7;
pub const NEAR_NODES: usize = 50;
/// This share of the ruins counts nodes as near only if their windows are near too.
pub const TIMED_RUIN_SHARE: f64 = 0.6;
/// Up to so many nodes that lags tie together, as a pickup and its delivery, are one job.
pub const MOST_MATES: usize = 4;
/// Besides the ruined routes, a hasty insertion looks before so many nodes, and after as many.
pub const ADJACENT_NODES: usize = 12;
/// In ranking those, a wait counts this much beside the length of an arc.
pub const WAITING_WEIGHT: f32 = 0.3;
/// An insertion overlooks this share of the places, so that it does not always repeat itself.
pub const BLINK_RATE: f32 = 0.01;
/// So many places are tried for a node whose time is tied to another route.
pub const INSERTION_ATTEMPTS: usize = 4;
/// A unit by which an insertion breaks a window outweighs any detour.
pub const LATENESS_COST: f64 = 1e7;

// ---- Heuristics: annealing ----

/// What a step costs before it changes anything.
pub const TICKS_PER_STEP: u64 = 30;
/// Prices, shares of moves and the temperature change after this many steps.
pub const STEPS_PER_ADAPTATION: usize = 100;
/// The share of moves that start from a culprit. The others keep all of the state in motion.
pub const BLAMED_SHARE: f32 = 0.8;
/// Each kind of move gets at least this much time, relative to the mean, so that its rate stays known.
pub const LEAST_MOVE_SHARE: f64 = 0.25;
/// The rates of moves are taken over some ten thousand steps.
pub const MOVE_MEMORY: f64 = 0.995;
/// A move is credited with at most this many times the temperature, so that luck does not rule.
pub const LARGEST_GAIN: f64 = 10.0;
/// A trade looks at so many choices for one that has the wanted option.
pub const PARTNER_DRAWS: usize = 100;
/// A ruin of routes does as much as so many plain steps.
pub const STEPS_PER_RUIN: usize = 10;
/// The first round is just long enough to find the scale of the temperature,
pub const FIRST_STEPS_PER_DECISION: u64 = 20;
/// and each long one is this much longer, so that the last complete one has a good part of any time limit.
pub const ROUND_GROWTH: f64 = 1.5;
/// The first round starts at this share of the median of so many rises in cost,
pub const FIRST_HEAT: f64 = 0.3;
pub const RISES_FOR_SCALE: usize = 50;
/// and cools by this factor, which spans the useful temperatures of most models.
pub const FIRST_COOLING: f64 = 100.0;
/// A long round cools by one of these factors. Some models must melt to leave a basin and others
/// never recover from that, so the next gets its turn
pub const MELTING_RATIOS: [f64; 3] = [30.0, 150.0, 10.0];
/// when a round gains less than this share of how far it rose.
pub const LEAST_MELTING_GAIN: f64 = 0.03;
/// A round hurries by this factor while it is worse than the first solution, and so too hot to be of use.
pub const HASTE: f64 = 10.0;
/// The short round after it cools by this factor,
pub const POLISHING_RATIO: f64 = 6.0;
/// in this share of the steps.
pub const POLISHING_SHARE: f64 = 0.4;
/// A round has frozen when this share of its descent is left, over the factor by which it cools.
pub const FROZEN_REMAINDER: f64 = 0.1;
/// A round ends this far below the temperature at which the last ones froze.
pub const FREEZING_MARGIN: f64 = 1.5;
/// While more than this share of the rises in cost are accepted, the state has not frozen.
pub const FLUID_ACCEPTANCE: f64 = 0.05;
/// For this share of a round the state is still near its start, and says nothing of the temperature.
pub const MELTING_SHARE: f64 = 0.15;
/// A violated arc brings at most so many tasks forward before it delays others.
pub const MOST_PULLED: usize = 8;
/// With this many times for each maximal lag, those lags are checked after the earliest times,
pub const TIMES_PER_MAXIMAL_LAG: usize = 5;
/// and a move is given up once they have held times back in so many passes.
pub const MOST_MAXIMAL_LAG_PASSES: usize = 6;
/// Where a step with the cheapest times takes more ticks than this, the earliest ones stand in,
pub const DEAR_STEP: u64 = 2500;
/// for all but this share of a round, or less where it is dearer still,
pub const EXACT_SHARE: f64 = 0.03;
/// and are made exact each time that they have cost as much as so many exact steps.
pub const EXACT_STEPS_PER_POLISH: u64 = 100;
/// With up to so many rigid jobs, each also looks for a gap among those before it.
pub const MOST_RIGID_JOBS_IN_GAPS: usize = 32;
/// Meanwhile a task may be this many long steps too early. With less, the orders hardly change.
pub const ROUGH_LEEWAY: i64 = 2;
/// A maximum has wide plateaus, so the mean of its terms counts too: little for the ends of jobs,
pub const MEAN_END_WEIGHT: f64 = 0.3;
/// and more for loads, of which all must be low for the highest to be.
pub const MEAN_LOAD_WEIGHT: f64 = 10.0;
/// Where tasks choose their machines, the mean work of a machine counts as well.
pub const MEAN_WORK_WEIGHT: f64 = 1.0;
/// The price of violations rises and falls by these, which keeps about half of the states feasible.
pub const PRICE_RISE: f64 = 1.1;
pub const PRICE_FALL: f64 = 0.9;
/// While nothing is feasible the price rises up to this many times as fast.
pub const LONGEST_PRICE_STREAK: i32 = 4;
/// With a solution at hand, the search returns to it after so many rises of the price in a row,
pub const LONGEST_EXCURSION: i32 = 40;
/// and the price stays this many times above that at which it strayed.
pub const SAFE_PRICE_FACTOR: f64 = 4.0;
/// A forbidden value counts as this many mean durations, since no move puts one back.
pub const HOLE_WEIGHT: i64 = 64;

/// How the weight of a constraint grows while it is violated, and how much of any weight stays.
#[derive(Clone, Copy)]
pub struct Weighting {
    pub step: f64,
    pub decay: f64,
}

/// In a schedule, old trouble is soon forgotten.
pub const WEIGHTING_WITH_TIMES: Weighting = Weighting {
    step: 0.5,
    decay: 0.99,
};
/// Among plain choices most steps are refused, so weights that moved as fast would outrun the search.
pub const WEIGHTING_WITHOUT_TIMES: Weighting = Weighting {
    step: 0.05,
    decay: 0.9997,
};
