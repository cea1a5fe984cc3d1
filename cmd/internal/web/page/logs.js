// Holds the log that the user chose, which no address can.

import { Mistake } from "./query.js";

export const sampleName = "sample-requests.csv";

let chosen;

// Returns 20,000 requests that come at 8 a second, and at 40 in busy spells. The generator is Park and Miller's.
function sample() {
  let seed = 1;
  const uniform = () => (seed = (seed * 16807) % 2147483647) / 2147483647;
  const lines = ["time,client"];
  for (let now = 0, busy = false; lines.length <= 20_000; ) {
    const [rate, change] = busy ? [40, 0.5] : [8, 0.1];
    now -= Math.log(uniform()) / (rate + change);
    if (uniform() * (rate + change) < change) {
      busy = !busy;
    } else {
      lines.push(`${now.toFixed(3)},c${lines.length % 7}`);
    }
  }
  return new File([`${lines.join("\n")}\n`], sampleName);
}

export function choose(file) {
  chosen = { file };
}

// Returns the log of a name, if the page has it.
export function logOf(name) {
  if (name === sampleName && chosen?.file.name !== name) {
    choose(sample());
  }
  return chosen?.file.name === name ? chosen.file : undefined;
}

// Returns a log for a request of at most so many bytes. It goes as bytes, since the server knows its encodings.
export async function upload(name, mostBytes, signal) {
  if (!logOf(name)) {
    const again = `An address cannot hold a log. Choose or drop ${name} again.`;
    throw new Mistake(name ? again : "Choose or drop a log.", "flag-trace");
  }
  const log = chosen;
  const room = 0.74 * mostBytes; // base64 adds a third
  try {
    log.base64 ??= await base64Of(await gzipped(log.file, room, signal));
  } catch (error) {
    const unreadable = `${name} cannot be read, or has changed since it was chosen. Choose it again.`;
    throw error instanceof Mistake || signal.aborted ? error : new Mistake(unreadable, "flag-trace");
  }
  return { name, base64: log.base64 };
}

async function gzipped(file, room, signal) {
  const [first, second] = new Uint8Array(await file.slice(0, 2).arrayBuffer());
  const isGzip = first === 0x1f && second === 0x8b;
  const reader = (isGzip ? file.stream() : file.stream().pipeThrough(new CompressionStream("gzip"))).getReader();
  const parts = [];
  let size = 0;
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    parts.push(chunk.value);
    size += chunk.value.length;
    if (size > room || signal.aborted) {
      await reader.cancel();
      const limit = `the page takes ${Math.floor(room / 2 ** 20)} MB after gzip`;
      throw new Mistake(`${file.name} is too large: ${limit}. The command takes any size.`, "flag-trace");
    }
  }
  return new Blob(parts);
}

function base64Of(blob) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.slice(reader.result.indexOf(",") + 1));
    reader.onerror = () => reject(reader.error);
    reader.readAsDataURL(blob);
  });
}
