version: 1
source: Sidi, Liu, Cidon and Gopal, "Congestion Control Through Input Rate Regulation"
note: The period D is 1, and r is the arrival rate.
model: token-bucket
params: {period: 1, arrivals: poisson(r), a0: exp(-r), a1: r*a0, a2: r*a1/2}
for: [r=0..1]
expect: proved
claims:
  - name: (2), the balance of state 2
    params: {pool: 2, buffer: 2}
    claim: deficit.pmf(2) == (deficit.pmf(0)+deficit.pmf(1))*a2 + deficit.pmf(2)*a1 + deficit.pmf(3)*a0
  - name: (3) and (4), for M + K = 2
    params: {pool: 1, buffer: 1}
    claim: loss == 1 - (deficit.cdf(1)*(a1+2*(1-a0-a1)) + deficit.pmf(2)*(1-a0))/r
  - name: (6)
    params: {pool: 3}
    for: [z=0..1]
    claim: deficit.pgf(z) == (1-r)*exp(r*(z-1))*(z-1)/(z-exp(r*(z-1)))
  - name: E[W], for M = 1
    params: {pool: 1}
    claim: wait.mean == deficit.cdf(1)*(1-a0-a1)/r^2 + 1/(2*(1-r)) - 1
  - name: E[W], for M = 2
    params: {pool: 2}
    claim: wait.mean == deficit.pmf(2)*(1-a0-a1)/r^2 + deficit.cdf(1)*((1-a0)/r + (1-a0-a1)/r^2 + 2*(1-a0-a1-a2)/r^2) + 1/(2*(1-r)) - 2
  - name: the transform of the wait, integrated for M = 1
    params: {pool: 1, z: exp(-s), x: s+r*(z-1)}
    for: [s=1..3/2]
    claim: wait.lst(s) == (1-r)*(z-1)/(z-exp(r*(z-1)))*(exp(x)-1)/x + deficit.cdf(1)*((1-a0)/r - (exp(s-r)-1)/(s-r))
  - name: (8), summed for M = 1
    params: {pool: 1, z: exp(-s), E: r/(r+s)}
    for: [s=1..3/2]
    claim: r*gap.lst(s) == deficit.tail(2)*z + deficit.pmf(2)*(a0*E+1-a0)*z + deficit.pmf(1)/(1-a0)*(a1*E*(1-z)/s + r*a0*((exp(r-s)-1)/(r-s) - (1-z)/s))
  - name: the second moment of the gap from its cases, for M = 1
    params: {pool: 1}
    claim: r*gap.moment(2) == deficit.tail(1) + 2*deficit.pmf(2)*a0*(r+1)/r^2 + deficit.pmf(1)/(1-a0)*(a1*(1/r+2/r^2) + 1 - 2/r + 2*(1-a0)/r^2)
  - name: the mean gap
    params: {pool: 3}
    claim: gap.mean == 1/r
