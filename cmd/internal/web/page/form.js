// Holds the query that the form shows, and the description of its model. sections.js draws them.

import { message } from "./blame.js";
import { byId } from "./dom.js";
import { mark, unmark } from "./fields.js";
import { chainFiles, Mistake, Query } from "./query.js";
import { drawCommand, drawFlags, drawParams, drawPlaceholders } from "./sections.js";
import { call } from "./server.js";

const noManual = { params: [], measures: [] };
const arrivals = { name: "arrivals", summary: "as in poisson(80); Fit finds one for a log", required: true };

// The settings that mean nothing to another model.
const ofOneModel = ["names", "measures", "find", "step", "plot-x"];

// How long typing must pause before a chain is read anew, in milliseconds.
const pause = 500;

export class Form {
  query = new Query();
  manual = noManual;
  // The names of the folds that the user has opened.
  unfolded = new Set();
  // The number of changes that the user has made.
  edits = 0;
  // The description that is on its way, and the wait for typing to pause.
  #describing = Promise.resolve();
  #timer;
  // The model, the parameters and the settings of each kind of subject, while another is shown.
  #parked = new Map();
  // The parameters and the settings of each model that the user has left.
  #left = new Map();
  // The names of the files that a chain's parameters came from.
  #sources = new Map();

  // changed is called when the user changes the query.
  constructor(models, limiters, changed) {
    this.models = models.map(({ name }) => name);
    this.limiters = limiters;
    this.edited = () => {
      this.edits++;
      changed();
    };
    byId("form").addEventListener("input", ({ target }) => {
      unmark(target.closest(".field") ?? target);
      drawPlaceholders(this);
      if (target.id.startsWith("param-") && this.query.isFile(target.id.slice("param-".length))) {
        clearTimeout(this.#timer);
        this.#timer = setTimeout(() => this.#describe(), pause);
      }
      this.edited();
    });
  }

  // Returns the parameters of the model, or the settings of the limiter.
  get params() {
    const { spec, model } = this.query;
    if (spec.subject === "limiter") {
      return this.limiters.find(({ kind }) => kind === model)?.settings ?? [];
    }
    return this.manual.params.filter(({ name }) => !this.query.isFile(name));
  }

  // Returns the parameter that a limiter has if its traffic is a model.
  get arrivals() {
    return this.query.traffic === "model" ? arrivals : undefined;
  }

  // Returns the names that the menu of the subject offers.
  get subjects() {
    return this.query.spec.subject === "limiter" ? this.limiters.map(({ kind }) => kind) : this.models;
  }

  // Returns the parameter that a search is to find, if that is certain.
  get sought() {
    const { query, params } = this;
    if (query.spec.subject !== "limiter") {
      return query.flags().some(({ name }) => name === "find") ? query.setting("find") : undefined;
    }
    const open = params.filter(({ name, findable }) => findable && !query.params.get(name)?.trim());
    return query.setting("target") && open.length === 1 && !query.setting("and") ? open[0].name : undefined;
  }

  // Keeps the value that a search of a model has found, for the next command.
  keep({ name, value }) {
    if (this.query.spec.subject === "model" && name === this.sought && this.#paramNames().includes(name)) {
      this.query.params.set(name, value);
    }
  }

  get firstModel() {
    return this.models.includes("station") ? "station" : this.models[0] ?? "";
  }

  #paramNames() {
    const files = this.query.isChain ? [...chainFiles.keys()] : [];
    return [...files, ...[...this.params, this.arrivals].filter(Boolean).map(({ name }) => name)];
  }

  // Shows a query. Parameters that have no field become the user's own names, so that none is lost.
  async show(query) {
    this.query = query;
    this.manual = noManual;
    this.unfolded.clear();
    await this.draw();
    const isDescribed = query.spec.subject === "limiter" || this.manual !== noManual;
    const own = [...query.params].filter(([name]) => !this.#paramNames().includes(name));
    if (query === this.query && isDescribed && own.length) {
      own.forEach(([name]) => query.params.delete(name));
      query.settings.set("names", [...own.map((pair) => pair.join("=")), query.setting("names")].join("\n").trim());
      drawFlags(this);
    }
  }

  // Shows a model as the user left it, or else with its first example.
  async showModel(model) {
    const { command, model: left, params, settings } = this.query;
    this.#left.set(left, [params, settings]);
    const query = new Query(command, model);
    const kept = new Map([...settings].filter(([name]) => !ofOneModel.includes(name)));
    [query.params, query.settings] = this.#left.get(model) ?? [query.params, kept];
    await this.show(query);
    if (query === this.query && this.manual.example_params && ![...query.params.values()].some(Boolean)) {
      await this.showExample(this.manual.example_params[0]);
    }
  }

  async showExample(example) {
    const unquoted = ([name, value]) => [name, this.query.isFile(name) ? JSON.parse(value) : value];
    this.query.params = new Map(Object.entries(example).map(unquoted));
    this.query.settings.delete("names");
    this.edited();
    await this.show(this.query);
  }

  // Turns to another command, with as much of the query as that can use.
  async turnTo(command) {
    const query = this.query;
    const before = query.spec.subject;
    this.#parked.set(before, [query.model, query.params, query.settings]);
    query.command = command;
    const { subject, subjectIsOptional } = query.spec;
    if (subject !== before) {
      const trace = query.setting("trace");
      [query.model, query.params, query.settings] = this.#parked.get(subject) ?? ["", new Map(), new Map()];
      query.settings.set("trace", trace || query.setting("trace"));
      this.manual = noManual;
    }
    if (subject === "limiter") {
      query.model ||= this.subjects[0];
    }
    const lacksModel = subject === "model" && !query.model && !subjectIsOptional;
    await (lacksModel ? this.showModel(this.firstModel) : this.draw());
  }

  // Takes the text of one of a chain's files. Another chain does not inherit what was asked of the last.
  async takeChain(name, text, fileName) {
    if (this.query.spec.subject !== "model") {
      await this.turnTo("solve");
    }
    if (!this.query.isChain) {
      this.#left.set(this.query.model, [this.query.params, this.query.settings]);
      this.query = new Query(this.query.command, "chain");
      this.manual = noManual;
    }
    const stem = fileName.replace(/\.\w+$/, "");
    if (name === "file" && stem !== this.#sources.get("file")) {
      ofOneModel.forEach((setting) => this.query.settings.delete(setting));
      if (this.#sources.has("file") && stem !== this.#sources.get("props")) {
        this.query.params.delete("props");
      }
    }
    this.#sources.set(name, stem);
    this.query.params.set(name, text);
    this.edited();
    await this.draw();
    byId(`param-${name}`)?.focus();
  }

  // Takes the name of a log that was chosen.
  async takeLog(name) {
    if (this.query.spec.subject === "model") {
      await this.turnTo("limiter");
    }
    this.query.settings.set("trace", name).set("traffic", "log");
    this.edited();
    await this.draw();
    byId("flag-trace").focus();
  }

  // Returns the query as it is to be asked.
  async read() {
    if (this.#timer !== undefined) {
      this.#describe();
    }
    await this.#describing;
    const { spec, model, params } = this.query;
    if (spec.subject !== "log" && !this.subjects.includes(model) && (model || !spec.subjectIsOptional)) {
      throw new Mistake(model ? `There is no ${spec.subject} ${model} here.` : `Choose a ${spec.subject}.`, "subject-name");
    }
    const isUndescribed = spec.subject === "model" && this.manual === noManual;
    const names = isUndescribed ? [...params.keys()] : this.#paramNames();
    return this.query.trimmed(names.filter((name) => name !== this.sought));
  }

  // Draws all the form, and what depends on the model's description again when that comes.
  draw() {
    drawCommand(this);
    drawParams(this);
    drawFlags(this);
    return this.#describe();
  }

  // Asks the model to describe itself. A chain's parameters and measures depend on its text.
  #describe() {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    const { spec, model } = this.query;
    if (spec.subject !== "model" || !this.models.includes(model)) {
      return (this.#describing = Promise.resolve());
    }
    const files = [...this.query.params].filter(([name, text]) => this.query.isFile(name) && text.trim());
    const describing = call("describe", new Query("solve", model, Object.fromEntries(files)).body()).then(
      (manual) => {
        if (describing === this.#describing) {
          this.manual = manual;
          drawParams(this);
        }
      },
      (error) => {
        if (describing === this.#describing) {
          const [file] = files.find(([name]) => error.message.includes(chainFiles.get(name))) ?? files[0] ?? [];
          mark(file ? `param-${file}` : "subject-name", message(error.message));
        }
      },
    );
    return (this.#describing = describing);
  }
}
