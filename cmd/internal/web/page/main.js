// Starts the page, and keeps the address, the form and the answer in step.

import { outdate, showFailure, showWelcome } from "./answer.js";
import { byId, fill, html } from "./dom.js";
import { acceptDrops } from "./files.js";
import { Form } from "./form.js";
import { Query } from "./query.js";
import { questions } from "./questions.js";
import { offerReference } from "./reference.js";
import { abandon, run, stop } from "./run.js";
import { call, catalogue } from "./server.js";

function drawQuestions(follow) {
  const click = ({ currentTarget }) => currentTarget.hash === location.hash && follow(); // the address will not change
  const card = ({ title, story, query }) =>
    html("li", {}, html("a", { href: query.address(), click }, html("strong", {}, title), html("span", {}, story)));
  fill(byId("questions"), questions.map(card));
}

// Shows, in the title and among the worked questions, which query the address holds.
function markQuestion() {
  const query = Query.fromAddress(location.hash);
  document.title = query ? `${query.spec.label} ${query.model} · Tailor` : "Tailor";
  for (const link of byId("questions").querySelectorAll("a")) {
    link.setAttribute("aria-current", link.hash === location.hash);
  }
}

async function start() {
  const [{ models }, { limiters, topics, mostBody }] = await Promise.all([call("models"), catalogue()]);
  const form = new Form(models, limiters, outdate);

  const remember = (query) => {
    if (query.address() !== location.hash) {
      history.pushState(null, "", query.address());
    }
    markQuestion();
  };
  const submit = () => run(form, mostBody, remember);
  const follow = async () => {
    abandon();
    markQuestion();
    const query = Query.fromAddress(location.hash);
    if (!query) {
      form.query = new Query();
      await form.showModel(form.firstModel);
      showWelcome();
      return;
    }
    await form.show(query);
    if (form.query === query) {
      await run(form, mostBody, () => {});
    }
  };

  byId("form").addEventListener("submit", (event) => {
    event.preventDefault();
    submit();
  });
  byId("stop").addEventListener("click", stop);
  document.addEventListener("keydown", ({ key, ctrlKey, metaKey }) => {
    if (key === "Enter" && (ctrlKey || metaKey)) {
      submit();
    } else if (key === "Escape" && !byId("reference").open) {
      stop();
    }
  });
  addEventListener("hashchange", follow);
  acceptDrops(form);
  offerReference(topics);
  drawQuestions(follow);
  await follow();
}

start().catch((error) => showFailure(error.message));
