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

  - name: a Bernoulli source, K = 2 and M = 2
    params: {period: 2, pool: 1, arrivals: bernoulli(p)}
    for: [p=0..1/2]
    claims:
      - name: (35) at 0
        claim: queue.pmf(0) == (1-2*p)*(2-2*p+p^2)/(2*(1-p)^2)
      - name: (35) at 1
        claim: queue.pmf(1) == (1-2*p)*(2*p-p^2)*(1-p+p^2)/(2*(1-p)^4)
      - name: (35) from 2 on
        for: [i=2..12]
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
        expect: agrees
        claim: 1/decay == 2*p00^3/(p01*(p01^2+3*p00*p11) + (p01^2+p00*p11)*sqrt(p01^2+4*p00*p11))
      - name: (46) and (47)
        params: {period: 5}
        expect: agrees
        claim: 1/decay == ((p00+p11/decay + sqrt((p00+p11/decay)^2 - 4*(p00+p11-1)/decay))/2)^5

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
