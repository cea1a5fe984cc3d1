// The worked questions that the page opens on.

import { sampleName } from "./logs.js";
import { Query } from "./query.js";

const breakdowns = `// One server, which breaks down now and then.
ctmc
const double a;

module queue
  n  : int init 0;
  up : bool init true;
  [] true     -> a    : (n'=n+1);
  [] up & n>0 -> 1    : (n'=n-1);
  [] up       -> 0.01 : (up'=false);
  [] !up      -> 0.2  : (up'=true);
endmodule`;

export const questions = [
  {
    title: "Staff a call centre",
    story: "200 calls an hour, of 3 minutes each. Answer 80% within 20\u00a0s.",
    query: new Query("size", "station", { arrivals: "200/3600", service: "exponential(180)" },
      { find: "servers", target: "answered(20)>=0.8", measures: "delayed\nwait.mean\nutilization" }),
  },
  {
    title: "Size a pool for a 99th percentile",
    story: "400 jobs a second, of 50\u00a0ms. 99% start within 10\u00a0ms.",
    query: new Query("size", "station", { arrivals: "400", service: "exponential(0.05)" },
      { find: "servers", target: "wait.quantile(0.99)<=0.01", measures: "sojourn.quantile(0.99)\nutilization" }),
  },
  {
    title: "Size a limiter from a log",
    story: "The nginx burst that refuses at most 1%.",
    query: new Query("limiter", "nginx", { rate: "25r/s", nodelay: "true" },
      { traffic: "log", trace: sampleName, target: "loss<=0.01", curve: "true" }),
  },
  {
    title: "Solve your own chain",
    story: "The queue of a server that breaks down, from its rules.",
    query: new Query("solve", "chain", { file: breakdowns, a: "0.5" }, { measures: "n.tail(0..100:5)" }),
  },
  {
    title: "Check a formula",
    story: "The loss of M/M/1/K, proved for every load and every K.",
    query: new Query("verify", "mg1", { arrivals: "poisson(rho)", service: "exponential(1)", capacity: "K" },
      { claim: "loss == rho^K/sum(n=0..K, rho^n)" }),
  },
  {
    title: "Plot a far tail",
    story: "A leaky bucket's loss over its depth, for three lengths of burst.",
    query: new Query("sweep", "gcra", { T: "3", tau: "0..240:8", arrivals: "onoff(0.2,burst)" },
      { names: "burst={2,4,8}", measures: "loss" }),
  },
];
