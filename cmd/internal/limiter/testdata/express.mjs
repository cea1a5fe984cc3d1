// Reads lines "new LIMIT WINDOW", which start a limiter, and "KEY TIME", in milliseconds.
// For each request it prints 0 if express-rate-limit passes it, and -1 if not.
import { readFileSync } from "node:fs";
import { rateLimit } from "express-rate-limit";

let now = 0;
Date.now = () => now;

let limiter;
const answers = [];
for (const line of readFileSync(0, "utf8").trim().split("\n")) {
  const [word, first, second] = line.split(" ");
  if (word === "new") {
    limiter = rateLimit({
      limit: Number(first),
      windowMs: Number(second),
      legacyHeaders: false,
      validate: false,
      keyGenerator: (request) => request.key,
      handler: () => answers.push(-1),
    });
  } else {
    now = Number(first);
    await limiter({ key: word }, {}, (error) => answers.push(error ?? 0));
  }
}
console.log(answers.join("\n"));
