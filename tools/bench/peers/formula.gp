\\ The loss of gcra T=3 tau=100 for bernoulli(p), as a formula in p, by banded GTH. The states are eliminated from
\\ the top, which is the faster way. Prints seconds, the least of some rounds.
T = 3; tau = 100; n = tau + T;
loss() = {
  \\ up[k][j] is the chance of going from the state k to k + j, and down[k] that of going to k - 1.
  my(up = vector(n, k, vector(T - 1, j, if(j == T - 1 && k <= tau + 1, p, 0))));
  my(down = vector(n, k, if(k <= tau + 1, 1 - p, 1)), x = vector(n));
  forstep(k = n, 2, -1, for(j = 2, min(T - 1, k - 1), up[k - j][j - 1] += up[k - j][j]));
  x[1] = 1;
  for(k = 2, n, x[k] = sum(j = 1, min(T - 1, k - 1), x[k - j] * up[k - j][j]) / down[k]);
  sum(k = tau + 2, n, x[k]) / vecsum(x);
}
seconds(times) = my(start = getabstime()); for(i = 1, times, loss()); (getabstime() - start) / 1000. / times;
printf("%.5f\n", vecmin(vector(5, i, seconds(10))));
quit;
