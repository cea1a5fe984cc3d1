// Calls the server.

const pageStream = "application/vnd.tailor.page+ndjson";

// A Refusal is an error of the server's, with its exit code.
export class Refusal extends Error {
  constructor({ error, code }) {
    super(error);
    this.code = code;
  }
}

async function reach(path, options) {
  try {
    return await fetch(path, options);
  } catch (error) {
    throw options?.signal?.aborted ? error : new Error("The server does not answer. Is tailor serve still running?");
  }
}

export const catalogue = async () => (await reach("catalogue.json")).json();

// Returns what a command prints as JSON.
export async function call(command, body = {}) {
  const reply = await (await reach(`api/${command}`, { method: "POST", body: JSON.stringify(body) })).json();
  if (reply.error) {
    throw new Refusal(reply);
  }
  return reply;
}

// Returns the reply for the page, which may hold an error beside its view. Until then it passes on the progress.
export async function ask(command, body, signal, progress) {
  const options = { method: "POST", headers: { Accept: pageStream }, body: JSON.stringify(body), signal };
  for await (const line of linesOf(await reach(`api/${command}`, options))) {
    const update = JSON.parse(line);
    if (update.view) {
      return update;
    }
    if (update.error) {
      throw new Refusal(update);
    }
    progress(update.stage, update.done);
  }
  throw new Error("The server stopped before it answered.");
}

async function* linesOf(response) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let line = "";
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const [rest, ...starts] = chunk.value.split("\n");
    line += rest;
    for (const start of starts) {
      yield line;
      line = start;
    }
  }
}
