// A query is what the form holds, as text. It is written as the address, as the body of a request, and as a command.

import { commands, costFlag, logFlags, sendFlag } from "./commands.js";

const paramPrefix = "params.";

// The parameters of the model chain that hold a file, with the names that the command and the errors give them.
export const chainFiles = new Map([["file", "chain.prism"], ["props", "chain.props"]]);

// A Mistake is an error that the page finds by itself, at the field of an id.
export class Mistake extends Error {
  constructor(message, field) {
    super(message);
    this.field = field;
  }
}

const linesOf = (text) => text.split("\n").map((line) => line.trim()).filter(Boolean);

export class Query {
  // settings has the flags, and what only the page knows: names, traffic and the name of the log in trace.
  constructor(command = "solve", model = "", params = {}, settings = {}) {
    this.command = command;
    this.model = model;
    this.params = new Map(Object.entries(params));
    this.settings = new Map(Object.entries(settings));
  }

  // Returns the query of an address's fragment, if it has one.
  static fromAddress(fragment) {
    const [, command, search] = /^#(\w+)\?(.*)$/s.exec(fragment) ?? [];
    if (!commands.has(command)) {
      return undefined;
    }
    const query = new Query(command);
    for (const [name, written] of new URLSearchParams(search)) {
      const value = written.replace(/[^\P{Cc}\n\t]/gu, "\ufffd"); // a link must not steer a terminal through the command
      if (name === "model") {
        query.model = value;
      } else if (name.startsWith(paramPrefix)) {
        query.params.set(name.slice(paramPrefix.length), value);
      } else {
        query.settings.set(name, value);
      }
    }
    return query;
  }

  get spec() { return commands.get(this.command); }
  get isChain() { return this.spec.subject === "model" && this.model === "chain"; }
  get traffic() { return this.spec.subject === "limiter" ? this.setting("traffic") || "log" : undefined; }
  get needsLog() { return this.spec.subject === "log" || this.traffic === "log"; }

  setting(name) { return this.settings.get(name)?.trim() ?? ""; }
  isFile(name) { return this.isChain && chainFiles.has(name); }

  // Returns the flags that apply.
  flags() {
    return [
      this.traffic === "scenario" && sendFlag,
      this.needsLog && logFlags,
      this.traffic === "log" && costFlag,
      this.spec.flags,
    ].flat().filter(Boolean);
  }

  // Returns the query with only what the form shows and has a value for, given the names of its parameters.
  trimmed(names) {
    const params = names
      .map((name) => [name, this.params.get(name) ?? ""])
      .map(([name, value]) => [name, this.isFile(name) ? value : value.trim()])
      .filter(([, value]) => value.trim());
    const own = [this.spec.subject !== "log" && "names", this.traffic && "traffic", this.needsLog && "trace"];
    const settings = [...own.filter(Boolean), ...this.flags().map((flag) => flag.name)]
      .map((name) => [name, this.setting(name)])
      .filter(([, value]) => value);
    const model = this.spec.subject === "log" ? "" : this.model;
    return new Query(this.command, model, Object.fromEntries(params), Object.fromEntries(settings));
  }

  address() {
    const entries = [
      ...(this.model ? [["model", this.model]] : []),
      ...[...this.params].map(([name, value]) => [paramPrefix + name, value]),
      ...this.settings,
    ];
    return `#${this.command}?${new URLSearchParams(entries)}`;
  }

  // Returns the parameters, and after them the user's own names.
  assignments() {
    const all = new Map(this.params);
    const flag = [...all.keys()].find((name) => name.startsWith("-")); // as a link might slip into the command
    if (flag) {
      throw new Mistake(`${flag} cannot name a parameter`);
    }
    for (const line of linesOf(this.setting("names"))) {
      const [, name, value] = /^([\p{L}_][\p{L}\d_]*)\s*=\s*(.*)$/u.exec(line) ?? [];
      if (!name || all.has(name)) {
        throw new Mistake(name ? `${name} is given twice` : `"${line}" is not NAME=VALUE`, "flag-names");
      }
      all.set(name, value);
    }
    return [...all];
  }

  // Returns each flag that is set, with its values.
  givenFlags() {
    return this.flags().filter(({ name }) => this.setting(name)).map((flag) => {
      const text = this.setting(flag.name);
      return [flag, flag.kind === "lines" ? linesOf(text) : [text]];
    });
  }

  // Returns the body of a request, but for its log.
  body() {
    const sent = (name, text) => (this.isFile(name) ? { name: chainFiles.get(name), text } : text);
    const params = Object.fromEntries(this.assignments().map(([name, value]) => [name, sent(name, value)]));
    const flags = this.givenFlags().map(([flag, values]) => [flag.name, flag.kind === "lines" ? values : values[0]]);
    return { ...(this.spec.subject !== "log" && { model: this.model, params }), ...Object.fromEntries(flags) };
  }

  // Returns the command that does the same in a POSIX shell, and draws the plot too if there is one.
  commandLine(plots) {
    const words = ["tailor", this.command];
    const isFromFile = this.isChain && this.params.has("file");
    if (this.model) {
      words.push(isFromFile ? chainFiles.get("file") : quote(this.model));
    }
    for (const [name, value] of this.assignments().filter(([name]) => !isFromFile || name !== "file")) {
      words.push(`${quote(name)}=${quote(this.isFile(name) ? chainFiles.get(name) : value)}`);
    }
    if (this.needsLog) {
      const path = quote(this.setting("trace").replace(/^-/, "./-"));
      words.push(this.spec.subject === "log" ? path : `--trace ${path}`);
    }
    for (const [flag, values] of this.givenFlags()) {
      const option = flag.option ?? `--${flag.name}`;
      const isOfPlot = ["scale", "plot-x"].includes(flag.name);
      if (flag.name === "curve" || isOfPlot && !plots) {
        continue;
      }
      words.push(...values.map((value) => (flag.kind === "check" ? option : option + (flag.joined ? "=" : " ") + quote(value))));
    }
    return [...words, ...(plots ? ["--plot tailor.svg"] : [])].join(" ");
  }
}

const quote = (word) => (/^[\w./:,+%@-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);
