// Asks the server the form's query, and shows the progress and then the outcome. There is one run at a time.

import { outdate, showFailure, showReply, showStopped } from "./answer.js";
import { blame, message } from "./blame.js";
import { announce, byId } from "./dom.js";
import { mark, unmark } from "./fields.js";
import { upload } from "./logs.js";
import { ask } from "./server.js";

let current; // the controller of the run in hand

export const stop = () => current?.abort();

// Ends the run in hand, and shows nothing of it.
export function abandon() {
  stop();
  current = undefined;
  showWork(false);
}

function showWork(isOn) {
  if (!isOn && document.activeElement === byId("stop")) {
    byId("run").focus();
  }
  byId("stop").hidden = byId("work").hidden = !isOn;
  byId("answer").ariaBusy = isOn || null;
}

// Starts the bar and the clock. It returns a function that takes the progress, and one that ends them.
function watch() {
  const began = performance.now();
  const bar = byId("work").querySelector("progress");
  let stage = "working";
  const tick = () => (byId("stage").textContent = `${stage}, ${Math.floor((performance.now() - began) / 1000)} s`);
  const clock = setInterval(tick, 250);
  const progress = (name, done) => {
    stage = name;
    if (done > 0) {
      bar.value = done;
    } else {
      bar.removeAttribute("value");
    }
    tick();
  };
  progress(stage, 0);
  showWork(true);
  return [progress, () => clearInterval(clock)];
}

// asked takes the query once it is read. The keyboard goes to the field of an error.
export async function run(form, mostBody, asked) {
  abandon();
  const own = (current = new AbortController());
  const { signal } = own;
  const [progress, endWatch] = watch();
  let query;
  let edits = form.edits; // those that the query has
  let sound; // the query, once it can be written as a command
  try {
    const stopped = new Promise((resolve) => signal.addEventListener("abort", resolve));
    const read = await Promise.race([form.read(), stopped]);
    signal.throwIfAborted();
    [query, edits] = [read, form.edits];
    unmark(byId("form"));
    asked(query);
    const body = query.body();
    sound = query.needsLog && !query.setting("trace") ? undefined : query;
    if (query.needsLog) {
      progress("reading the log", 0);
      body.trace = await upload(query.setting("trace"), mostBody, signal);
      progress("working", 0);
    }
    const reply = await ask(query.command, body, signal, progress);
    signal.throwIfAborted();
    showReply(query, reply, form.manual.measures);
    if (reply.view.found && form.edits === edits) {
      form.keep(reply.view.found);
    }
    if (reply.error) {
      mark(blame({ message: reply.error, code: reply.code }, query), message(reply.error));
    }
    announce(byId("answer").querySelector(".found, .verdict")?.textContent ?? "The answer is ready.");
    byId("answer").scrollIntoView({ block: isBeside() ? "nearest" : "start" });
  } catch (error) {
    if (own === current) {
      fail(error, signal.aborted, query ?? form.query, sound);
    }
  } finally {
    endWatch();
    if (own === current) {
      abandon();
      if (form.edits !== edits) {
        outdate();
      }
    }
  }
}

// Reports whether the answer stands beside the form, and not below it.
const isBeside = () => byId("answer").offsetLeft > byId("form").offsetLeft;

function fail(error, wasStopped, query, sound) {
  if (wasStopped) {
    showStopped(sound);
    announce("Stopped.");
    return;
  }
  showFailure(error.message, sound);
  const id = blame(error, query);
  if (mark(id, message(error.message))) {
    byId(id).focus({ preventScroll: true });
    byId(id).parentElement.scrollIntoView({ block: "nearest" });
  } else {
    byId("answer").scrollIntoView({ block: "nearest" });
  }
}
