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
  - name: (6)
    params: {pool: 3}
    for: [z=0..1]
    claim: deficit.pgf(z) == (1-r)*exp(r*(z-1))*(z-1)/(z-exp(r*(z-1)))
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

  - name: with a finite buffer
    note: The chance of i arrivals in a period is a0*r^i/factorial(i).
    params: {pool: M, buffer: K}
    for: [M=1..2, K=1..2]
    claims:
      - name: (3) and (4)
        claim: >-
          1 - loss == sum(j=0..M+K, deficit.pmf(j)*(sum(i=1..M+K-max(j-1,0), i*a0*r^i/factorial(i))
          + (M+K-max(j-1,0))*(1 - sum(i=0..M+K-max(j-1,0), a0*r^i/factorial(i)))))/r
      - name: the mean gap
        claim: gap.mean == 1/(r*(1-loss))

  - name: for any period D
    note: The arrival rate is lambda, and r is lambda*D.
    params: {period: D, arrivals: poisson(lambda), lambda: r/D, pool: M}
    for: [M=1..3]
    claims:
      - name: (5)
        params: {pool: 2}
        for: [i=0..2]
        claim: deficit.pmf(i) == (1-r)*a0*r^i/factorial(i) + sum(j=0..i, deficit.pmf(j+1)*a0*r^(i-j)/factorial(i-j))
      - name: E[W]
        claim: >-
          wait.mean == sum(m=0..M-1, sum(i=0..m, deficit.pmf(M-m)
          * ((m-i)*(1 - sum(j=0..i, a0*r^j/factorial(j))) + (i+1)/r*(1 - sum(j=0..i+1, a0*r^j/factorial(j))))))/lambda
          + deficit.pmf(0)*sum(i=0..M-1,
          (M-i-1)*(1 - sum(j=0..i, a0*r^j/factorial(j))) + (i+1)/r*(1 - sum(j=0..i+1, a0*r^j/factorial(j))))/lambda
          + D*(1/(2*(1-r)) - M)
      - name: the expanded second moment of the gap
        note: >-
          Our copy has a plus sign inside each of two products, which both claims mend. The paper's last term is that
          for m = M - 1 here, where floor((m+1)/M) is 1. With slip = 1, r/(m+2) becomes 2*r/((m+2)*(m+3)).
        params:
          expanded: >-
            D^2*deficit.tail(M) + 2/lambda^2*deficit.pmf(M+1)*a0*(r+1)
            + sum(m=0..M-1, deficit.pmf(M-m)/(1 - a0*floor((m+1)/M))/lambda^2 * (-2*a0*floor((m+1)/M)
            + sum(i=0..m, 2*a0*r^i/factorial(i) - a0*r^(i+2)/factorial(i+2)*(m-i)*(m-i-1))
            + 2*a0*r^(m+1)/factorial(m+1)*(1 + r/(m+2)*(2/(m+3))^slip)
            + r^2 - 2*(m+1)*(r-a1) + (m+1)*(m+2)*(1-a0-a1)))
        claims:
          - name: as printed
            params: {slip: 1}
            expect: refuted
            claim: r*gap.moment(2) == expanded
          - name: corrected
            params: {slip: 0}
            claim: r*gap.moment(2) == expanded

  - name: the transform of the wait, integrated
    note: The paper's two sums are one here, as the deficits 0 and 1 both leave M tokens.
    params: {pool: M, z: exp(-s), x: s+r*(z-1)}
    for: [M=2..3, s=1..3/2]
    claim: >-
      wait.lst(s) == (1-r)*(z-1)/(z-exp(r*(z-1)))*z^(1-M)*(exp(x)-1)/x
      + sum(d=0..M, deficit.pmf(d)*sum(i=0..M-max(d,1), (1 - sum(j=0..i, a0*r^j/factorial(j)))/r
      - z^(i-M+max(d,1))*r^i/(r-s)^(i+1)*(1 - exp(s-r)*sum(j=0..i, (r-s)^j/factorial(j)))))

  - name: the expanded transform of the gap
    note: >-
      The integrals are worked out, and the first factor, z, takes in the term of deficit.pmf(M+1), as in (8).
      With slip = 1, the first integral has the factor m in place of m + 1.
    params:
      pool: M
      z: exp(-s)
      E: r/(r+s)
      expanded: >-
        z*(deficit.tail(M) - deficit.pmf(M+1)*a0*s/(s+r))
        + sum(m=0..M-1, deficit.pmf(M-m)/(1 - a0*floor((m+1)/M))*a0 * (E*sum(i=floor((m+1)/M)..m, r^i/factorial(i))
        + r^(m+1)*(E*(m+1-slip)/(m+1) - 1)*(sum(j=0..m, (-1)^j/factorial(m-j)/s^(j+1)) + z/(-s)^(m+1))
        + r^(m+1)*(sum(j=0..m, (-1)^j/factorial(m-j)/(s-r)^(j+1)) + z/a0/(r-s)^(m+1))))
    for: [M=2..3, s=1..3/2]
    claims:
      - name: as printed
        params: {slip: 1}
        expect: refuted
        claim: r*gap.lst(s) == expanded
      - name: corrected
        params: {slip: 0}
        claim: r*gap.lst(s) == expanded
