version: 1
source: Dupuis and Hébuterne, "Dimensioning the Continuous State Leaky Bucket for Geometric Arrivals"
model: gcra
claims:
  - name: the appendix
    expect: proved
    params: {arrivals: bernoulli(p)}
    for: [p=0..1]
    claims:
      - name: no tolerance, whole T
        params: {tau: 0}
        for: ["T=1..inf:1"]
        claim: loss == (T-1)*p/(1+(T-1)*p)
      - name: no tolerance, any T
        params: {tau: 0}
        for: [T=0..inf]
        claim: loss == (ceil(T)-1)*p/(1+(ceil(T)-1)*p)
      - name: no tolerance, an empty bucket
        params: {T: 5, tau: 0}
        claim: backlog.pmf(0) == 1/(1+4*p)
      - name: no tolerance, the other states
        params: {T: 5, tau: 0}
        for: [k=1..4]
        claim: backlog.pmf(5-k) == p/(1+4*p)
      - name: tau below the fraction in T
        params: {T: 15/4, tau: 1/2}
        claim: loss == 3*p/(1+3*p)
      - name: the same, an empty bucket
        params: {T: 15/4, tau: 1/2}
        claim: backlog.pmf(0) == 1/(1+3*p)
      - name: a cell in every slot
        params: {arrivals: bernoulli(1)}
        for: [T=1..inf, tau=1..1000]
        claim: loss == 1 - 1/T

  - name: (4.5), with a = tau/T
    params: {T: 1, tau: 5/2, arrivals: poisson(rho), Q: "1/(1+rho*exp(5/2*rho)*(1-exp(-rho)*rho*3/2+exp(-2*rho)*(rho/2)^2/2))"}
    for: [rho=0..2]
    expect: proved
    claim: loss == 1 - (1-Q)/rho

  - name: section 6, Kingman's bound
    params: {T: 13/4, tau: 22, arrivals: bernoulli(p)}
    for: [p=0..1/4]
    expect: agrees
    claim: loss <= kingman

  - name: table 2
    note: Each tau is the least on its lattice with a loss of at most 1e-8. The last column is the tau/T at which Kingman's bound is 1e-8.
    expect: agrees
    claims:
      - params: {T: 13/4, tau: 22, arrivals: bernoulli(0.1)}
        claims:
          - {claim: tau/T ~= 6.77}
          - {claim: loss ~= 8.82e-9}
          - {claim: log(1e-8)/log(kingman)*tau/T ~= 7.17}
      - params: {T: 2, tau: 12, arrivals: bernoulli(0.2)}
        claims:
          - {claim: tau/T ~= 6.00}
          - {claim: loss ~= 8.94e-9}
          - {claim: log(1e-8)/log(kingman)*tau/T ~= 6.64}
      - params: {T: 19/12, tau: 28/3, arrivals: bernoulli(0.3)}
        claims:
          - {claim: tau/T ~= 5.89}
          - {claim: loss ~= 8.58e-9}
          - {claim: log(1e-8)/log(kingman)*tau/T ~= 6.23}
      - params: {T: 11/8, tau: 61/8, arrivals: bernoulli(0.4)}
        claims:
          - {claim: tau/T ~= 5.55}
          - {claim: loss ~= 8.28e-9}
          - {claim: log(1e-8)/log(kingman)*tau/T ~= 5.89}
      - params: {T: 11/2, tau: 73, arrivals: bernoulli(0.1)}
        claims:
          - {claim: tau/T ~= 13.27}
          - {claim: loss ~= 9.55e-9}
          - {claim: log(1e-8)/log(kingman)*tau/T ~= 14.19}
      - params: {T: 3, tau: 38, arrivals: bernoulli(0.2)}
        claims:
          - {claim: tau/T ~= 12.67}
          - {claim: loss ~= 9.76e-9, expect: refuted}
          - {claim: log(1e-8)/log(kingman)*tau/T ~= 13.78}
      - params: {T: 13/6, tau: 161/6, arrivals: bernoulli(0.3)}
        claims:
          - {claim: tau/T ~= 12.38}
          - {claim: loss ~= 9.97e-9}
          - {claim: log(1e-8)/log(kingman)*tau/T ~= 13.40}
      - params: {T: 7/4, tau: 21, arrivals: bernoulli(0.4)}
        claims:
          - {claim: tau/T ~= 12.00}
          - {claim: loss ~= 9.69e-9}
          - {claim: log(1e-8)/log(kingman)*tau/T ~= 13.07}
      - params: {T: 31/4, tau: 467/2, arrivals: bernoulli(0.1)}
        claims:
          - {claim: tau/T ~= 30.13}
          - {claim: loss ~= 9.89e-9}
          - {claim: log(1e-8)/log(kingman)*tau/T ~= 33.12, expect: refuted}
      - params: {T: 4, tau: 118, arrivals: bernoulli(0.2)}
        claims:
          - {claim: tau/T ~= 29.50}
          - {claim: loss ~= 9.92e-9}
          - {claim: log(1e-8)/log(kingman)*tau/T ~= 32.77, expect: refuted}
      - params: {T: 11/4, tau: 80, arrivals: bernoulli(0.3)}
        claims:
          - {claim: tau/T ~= 29.09}
          - {claim: loss ~= 9.88e-9}
          - {claim: log(1e-8)/log(kingman)*tau/T ~= 32.43}
      - params: {T: 17/8, tau: 243/4, arrivals: bernoulli(0.4)}
        claims:
          - {claim: tau/T ~= 28.59}
          - {claim: loss ~= 9.81e-9}
          - {claim: log(1e-8)/log(kingman)*tau/T ~= 32.11}
      - params: {T: 91/10, tau: 698, arrivals: bernoulli(0.1)}
        claims:
          - {claim: tau/T ~= 76.70}
          - {claim: loss ~= 9.99e-9}
          - {claim: log(1e-8)/log(kingman)*tau/T ~= 88.60}
      - params: {T: 23/5, tau: 349, arrivals: bernoulli(0.2)}
        claims:
          - {claim: tau/T ~= 75.87}
          - {claim: loss ~= 9.99e-9}
          - {claim: log(1e-8)/log(kingman)*tau/T ~= 88.28}
      - params: {T: 31/10, tau: 465/2, arrivals: bernoulli(0.3)}
        claims:
          - {claim: tau/T ~= 75.00}
          - {claim: loss ~= 9.96e-9}
          - {claim: log(1e-8)/log(kingman)*tau/T ~= 87.97, expect: refuted}
      - params: {T: 47/20, tau: 174, arrivals: bernoulli(0.4)}
        claims:
          - {claim: tau/T ~= 74.04}
          - {claim: loss ~= 9.97e-9}
          - {claim: log(1e-8)/log(kingman)*tau/T ~= 87.65}
      - params: {T: 1, tau: 7.44, arrivals: poisson(0.25)}
        claim: loss ~= 9.99e-9
      - params: {T: 1, tau: 13.78, arrivals: poisson(0.5)}
        expect: refuted
        claim: loss ~= 9.99e-9
      - params: {T: 1, tau: 30.64, arrivals: poisson(0.75)}
        claim: loss ~= 9.93e-9
      - params: {T: 1, tau: 77.50, arrivals: poisson(0.9)}
        expect: refuted
        claim: loss ~= 9.93e-9
