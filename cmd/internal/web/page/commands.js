// What each command asks for beside a model and its parameters. A flag has the name that the API and the command
// line give it. Its kind is a line of text, unless it is "lines", "check" or has choices.

const measures = {
  name: "measures", option: "-m", label: "Measures", kind: "lines",
  hint: "One expression a line. With none, the main measures.",
};
const digits = { name: "digits", label: "Digits", placeholder: "10", folded: true };
const exact = { name: "exact", label: "Exact fractions", kind: "check", folded: true };
const find = { name: "find", label: "Find", hint: "The parameter to search for" };
const target = { name: "target", label: "Target", hint: "An inequality, as in loss<=1e-8" };
const step = { name: "step", label: "Step", hint: "Try only the multiples of this", folded: true };
const scale = { name: "scale", label: "Scale", choices: ["", "linear", "log", "loglog"], placeholder: "auto", folded: true };

// This one is the page's own. Its lines become parameters.
export const namesField = {
  name: "names", label: "Your names", kind: "lines", folded: true, hint: "NAME=VALUE, one a line, to use above",
};

// The flags that say how to read a log.
export const logFlags = [
  { name: "key", label: "Clients", hint: "The column that tells them apart, if each has a limit of its own" },
  { name: "column", label: "Times", hint: "Their column, by name or by number from 1", folded: true },
  { name: "where", label: "Keep rows", kind: "lines", hint: "One test a line, as in path~^/api/", folded: true },
  { name: "unit", label: "Unit", choices: ["", "d", "h", "min", "s", "ms", "us", "ns"], folded: true },
  { name: "gaps", label: "Numbers are gaps", choices: ["", "true", "false"], joined: true, folded: true },
  { name: "count", label: "Counts", hint: "A column with the requests that each row stands for", folded: true },
  { name: "duration", label: "Durations", hint: "A column of them, if each time is a request's end", folded: true },
  { name: "duration-unit", label: "Their unit", choices: ["", "d", "h", "min", "s", "ms", "us", "ns"], folded: true },
  { name: "delimiter", label: "Delimiter", choices: ["", ",", ";", "|", "tab", "space", "none"], folded: true },
  { name: "date-order", label: "Date order", choices: ["", "dmy", "mdy"], folded: true },
  { name: "skip-bad", label: "Leave out lines that cannot be read", kind: "check", folded: true },
];

export const costFlag = { name: "cost", label: "Cost", hint: "The column of what each request is charged", folded: true };
export const sendFlag = { name: "send", label: "Scenario", hint: "As in 5 at once, wait 2s, 30 every 100ms" };

// The subject of a command is a model, a kind of limiter, or nothing but a log.
export const commands = new Map(Object.entries({
  solve: {
    label: "Solve", subject: "model",
    purpose: "Compute a model's measures. A range, as in wait.tail(0..20), gives a plot.",
    flags: [measures, digits, exact, scale],
  },
  size: {
    label: "Size", subject: "model",
    purpose: "Find the value of a parameter at which a target is just met.",
    flags: [find, target, { ...measures, hint: "More to show there, one a line" }, step, digits, exact],
  },
  sweep: {
    label: "Sweep", subject: "model",
    purpose: "Solve and plot over ranges and sets of values: 1..20, 0.1..0.9:0.05 or {2,6,12}.",
    flags: [
      measures, { ...find, hint: "To size at each point: the parameter to search for", folded: true },
      { ...target, folded: true }, step,
      { name: "plot-x", label: "Plot along", hint: "A swept name or a measure; by default the longest range", folded: true },
      scale, digits, exact,
    ],
  },
  derive: {
    label: "Derive", subject: "model",
    purpose: "Find a closed form. Write a name, such as rho, in place of a number.",
    flags: [measures],
  },
  expand: {
    label: "Expand", subject: "model",
    purpose: "Expand a measure as a series in a name that you leave free.",
    flags: [
      measures, { name: "in", label: "In", hint: "The name of the variable" },
      { name: "at", label: "Around", placeholder: "0", hint: "A point, or inf" },
      { name: "order", label: "Order", placeholder: "5" }, digits, exact,
    ],
  },
  verify: {
    label: "Verify", subject: "model", subjectIsOptional: true,
    purpose: "Prove or refute a formula, a bound or a rounded figure.",
    flags: [
      { name: "claim", label: "Claims", kind: "lines", hint: "One a line, with ==, <=, >= or ~=" },
      { name: "for", label: "For", kind: "lines", hint: "The values of a free name, as in p=0..1/2; one a line" },
      { ...digits, placeholder: "30" },
    ],
  },
  simulate: {
    label: "Simulate", subject: "model",
    purpose: "Play the model's definition, for estimates with 99% confidence.",
    flags: [measures, { name: "steps", label: "Steps", folded: true }, { name: "seed", label: "Seed", placeholder: "1", folded: true }],
  },
  limiter: {
    label: "Limiter", verb: "Judge or size", subject: "limiter",
    purpose: "Judge a real rate limiter. With a target, find the setting that you leave empty.",
    flags: [
      { ...target, hint: "An inequality, as in loss<=0.001" },
      { name: "curve", label: "Plot the loss over the burst or the limit", kind: "check" },
      { ...find, hint: "The setting to find, if several are empty", folded: true },
      { ...measures, hint: "As in delay.quantile(0.99) or peak(1); one a line", folded: true },
      {
        name: "and", label: "Also limit", kind: "lines", folded: true,
        hint: "One limiter a line, as in sliding-log limit=9000 window=1h",
      },
      digits, exact,
    ],
  },
  fit: {
    label: "Fit", subject: "log",
    purpose: "Find a model of arrivals that predicts what a limiter does to a log.",
    flags: [
      { name: "rate", label: "Rate", hint: "The limit to check at, a second; by default twice the mean" },
      { name: "window", label: "Window", hint: "Check at a fixed window of this length instead", folded: true },
    ],
  },
}));
