version: 1
source: Sohraby and Sidi, "On the Performance of Bursty and Modulated Sources Subject to Leaky Bucket Rate-Based Access Control Schemes"
model: slotted-bucket
expect: proved
claims:
  - name: independent batches and M = 2
    note: The source brings one or two cells, so that b0 = 1 - u - v and rho = u + 2v.
    params: {period: K, pool: 1, arrivals: "pmf(1-u-v,u,v)", b0: 1-u-v, rho: u+2*v, B: b0+u*z+v*z^2}
    for: [K=2..4, u=0..1/12, v=0..1/12]
    claims:
      - name: (32)
        claim: tokens.pmf(0) == (K-1)/K - (1-K*rho)/K*(1-b0^(K-1))/((1-b0)*b0^(K-1))
      - name: (33)
        claim: tokens.pmf(1) == 1/K + (1-K*rho)/K*(1-b0^(K-1))/((1-b0)*b0^(K-1))
      - name: (34)
        for: [z=0..1]
        claim: queue.pgf(z) == (B*(1-B^(K-1))/((1-B)*(z-B^K)) + z/(z-B^K) + (1-b0^(K-1))/((1-b0)*b0^(K-1)))*(1-K*rho)/K*(z-1)/z*B

  - name: the recursion for independent batches
    note: >-
      By (6), the paper's f(i,k,l) is the sum of state(i+x-pool,x,k,l) over the tokens x. The coefficient b(i,k) is
      multinomial for batches of one or two cells, and negative binomial for geometric ones.
    params: {period: K, pool: 1, f000: (1-K*rho)/K}
    claims:
      - name: one or two cells
        params: {arrivals: "pmf(1-u-v,u,v)", b0: 1-u-v, rho: u+2*v}
        for: [u=0..1/12, v=0..1/12]
        claims:
          - name: (27)
            for: [K=1..4]
            claim: state(0,1,0,0) == f000
          - name: the start of (29)
            for: [K=2..4]
            claim: state(0,1,1,0) == f000/b0^(K-1)
          - name: (29)
            params: {K: 3}
            for: [i=1..3]
            claim: >-
              sum(x=0..1, state(i+x-1,x,1,0)) == (sum(x=0..1, state(i+x-2,x,1,0))
              + (b0*choose(0,i) + u*choose(0,i-1) + v*choose(0,i-2)
              - b0*choose(0,i-1) - u*choose(0,i-2) - v*choose(0,i-3))*f000
              - sum(j=0..i-1, sum(x=0..1, state(j+x-1,x,1,0))
              * sum(m=0..K, choose(K,m)*choose(K-m,i-j-2*m)*v^m*u^(i-j-2*m)*b0^(K-i+j+m))))/b0^K
      - name: geometric batches and M = 3
        params: {pool: 2, arrivals: geometric(rho), rho: q/(1-q), b0: 1-q}
        for: [q=0..1/5]
        claims:
          - name: (29)
            for: [K=2..3, i=1..2]
            claim: >-
              sum(x=0..2, state(i+x-2,x,1,0)) == (sum(x=0..2, state(i+x-3,x,1,0)) + b0*(q^i - q^(i-1))*f000
              - sum(j=0..i-1, sum(x=0..2, state(j+x-2,x,1,0))*choose(i-j+K-1,i-j)*b0^K*q^(i-j)))/b0^K
          - name: (30) for k from 2
            params: {K: 4}
            for: [k=2..3, i=0..2]
            claim: >-
              sum(x=0..2, state(i+x-2,x,k,0))
              == sum(j=0..i, choose(j+k-2,j)*b0^(k-1)*q^j*sum(x=0..2, state(i-j+x-2,x,1,0)))
          - name: (30) for k = 0
            for: [K=2..3, i=0..2]
            claim: >-
              sum(x=0..2, state(i+x-2,x,0,0))
              == sum(j=0..i, choose(j+K-2,j)*b0^(K-1)*q^j*sum(x=0..2, state(i-j+x-2,x,1,0)))

  - name: a Bernoulli source, K = 2 and M = 2
    params: {period: 2, pool: 1, arrivals: bernoulli(p)}
    for: [p=0..1/2]
    claims:
      - name: (35) at 0
        claim: queue.pmf(0) == (1-2*p)*(2-2*p+p^2)/(2*(1-p)^2)
      - name: (35) at 1
        claim: queue.pmf(1) == (1-2*p)*(2*p-p^2)*(1-p+p^2)/(2*(1-p)^4)
      - name: (35) from 2 on
        for: [i=2..inf]
        claim: queue.pmf(i) == (1-2*p)/(2*(1-p)^3)*(p/(1-p))^(2*i-1)
      - name: (36)
        claim: queue.mean == p*(2-5*p+4*p^2)/(2*(1-p)*(1-2*p))

  - name: the binary Markov source
    params: {arrivals: "modulated([[1-a,a],[b,1-b]],[const(0),const(1)])", p00: 1-a, p01: a, p11: 1-b}
    for: [a=0..1/20, b=1/4..1]
    claims:
      - name: (41), through (44)
        params: {period: K, pool: 1}
        for: [K=2..4]
        claim: deficit.pmf(0) == (1-K*a/(a+b))/K*(1-p00^K)/((1-p00)*p00^(K-1))
      - name: the root for K = 2
        params: {period: 2}
        claim: 1/decay == (p00/p11)^2
      - name: (45)
        params: {period: 3}
        claim: 1/decay == 2*p00^3/(p01*(p01^2+3*p00*p11) + (p01^2+p00*p11)*sqrt(p01^2+4*p00*p11))
      - name: (46) and (47)
        params: {period: 5}
        expect: agrees
        claim: 1/decay == ((p00+p11/decay + sqrt((p00+p11/decay)^2 - 4*(p00+p11-1)/decay))/2)^5

  - name: (40)
    note: >-
      The paper's beta(i,mn,k) is the chance to go from m to n in k steps, with i of the states between them on.
      This is its sum over the number r of runs of on states, which the claims below use.
    model: ""
    params: {p00: 1-a, p11: 1-b}
    for: [a=0..1, b=0..1, "k=2..3:1", "i=0..2:1", "m=0..1:1", "n=0..1:1"]
    claim: >-
      sum(r=0..k, choose(i+m+n-1,i+m+n-r)*choose(k-i-m-n,k-i-r)*p11^(i+m+n-r)*p00^(k-i-r)*a^(r-m)*b^(r-n))
      == sum(j=0..1, p00^((1-m)*(1-j))*a^((1-m)*j)*b^(m*(1-j))*p11^(m*j)
      * sum(r=0..k, choose(i+n-1,i+n-r)*choose(k-1-i-n,k-1-i+j-r)*p11^(i+n-r)*p00^(k-1-i+j-r)*a^(r-j)*b^(r-n)))

  - name: the recursion for the binary Markov source
    params:
      arrivals: modulated([[1-a,a],[b,1-b]],[const(0),const(1)])
      period: K
      pool: 1
      p00: 1-a
      p11: 1-b
      f000: (1-K*a/(a+b))/K
    for: [a=0..1/20, b=1/4..1]
    claims:
      - name: (41)
        for: [K=2..4]
        claims:
          - name: for l = 0
            claim: state(0,1,1,0) == f000/p00^(K-1)
          - name: for l = 1
            claim: state(0,1,1,1) == 0
      - name: (42)
        note: At k = 1 the pool holds a token, so that f(i,1,l) is state(i,1,1,l).
        for: [K=2..3, i=1..3]
        params:
          first: choose(0,i-1)
          t0: >-
            state(i-1,1,1,0) - sum(l=0..i-1, sum(m=0..1, state(l,1,1,m) * sum(r=0..K,
            choose(i-l+m-1,i-l+m-r)*choose(K-i+l-m,K-i+l-r)*p11^(i-l+m-r)*p00^(K-i+l-r)*a^(r-m)*b^r)))
          t1: >-
            sum(l=0..i-1, sum(m=0..1, state(l,1,1,m) * sum(r=0..K,
            choose(i-l+m,i-l+m+1-r)*choose(K-i+l-m-1,K-i+l-r)*p11^(i-l+m+1-r)*p00^(K-i+l-r)*a^(r-m)*b^(r-1))))
        claims:
          - name: first row
            claim: p00^K*state(i,1,1,0) + b*p00^(K-1)*state(i,1,1,1) == t0 - f000*p00*first
          - name: second row
            claim: -a*p00^(K-1)*state(i,1,1,0) + (1 - a*b*p00^(K-2))*state(i,1,1,1) == t1 + f000*a*first
      - name: (43)
        note: The phase 0 counts as k = K. The index of beta is i - m - shift.
        params:
          K: 3
          f: sum(x=0..1, state(i+x-1,x,k-K*floor(k/K),l))
          right: >-
            sum(m=0..i-shift, sum(j=0..1, state(m,1,1,j) * sum(r=0..k,
            choose(i-m-shift+j+l-1,i-m-shift+j+l-r)*choose(k-1-i+m+shift-j-l,k-1-i+m+shift-r)
            * p11^(i-m-shift+j+l-r)*p00^(k-1-i+m+shift-r)*a^(r-j)*b^(r-l))))
        for: ["k=2..3:1", "i=0..2:1"]
        claims:
          - name: for l = 0
            params: {l: 0, shift: 0}
            claim: f == right
          - name: for l = 1 as printed
            params: {l: 1, shift: 0}
            expect: refuted
            claim: f == right
          - name: for l = 1 corrected
            params: {l: 1, shift: 1}
            claim: f == right

  - name: long bursts, of mean length T
    params: {period: K, arrivals: "onoff(rho,T)", c: K*(1-K*rho)/((K-1)*(1-rho))}
    claims:
      - name: (48)
        claim: 1/decay == 1 + c/T + K*(1-K*rho)*(-1+2*K-K^2*rho)/(2*(K-1)^2*(1-rho)^2)/T^2 + O(1/T^3)
      - name: (49)
        claim: decay == 1 - c/T + K*(1-K*rho)*(1-K^2*rho)/(2*(K-1)^2*(1-rho)^2)/T^2 + O(1/T^3)
      - name: (50) as printed
        params: {K: 10}
        for: [rho=0..1/10]
        expect: refuted
        claim: 1/(1-decay) == (1-K^2*rho)/(2*K*(1-K*rho)) + 1/c/T + O(1/T^2)
      - name: (50) corrected
        claim: 1/(1-decay) == (1-K^2*rho)/(2*K*(1-K*rho)) + T/c + O(1/T)
