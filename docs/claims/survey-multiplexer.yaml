version: 1
source: The survey "Performance of Telecommunication Systems", section 2
model: multiplexer
claims:
  - name: (4), the generating function of the contents
    claims:
      - name: one server, batches of two
        params: {servers: 1, arrivals: "pmf(1-p,0,p)"}
        for: [p=0..1/2, z=0..1]
        claim: queue.pgf(z) == (1-p+p*z^2)*(z-1)*queue.pmf(0)/(z - (1-p+p*z^2))
      - name: three servers, Poisson arrivals
        params: {servers: 3, arrivals: poisson(a)}
        for: [a=1..5/2, z=0..1]
        claim: >-
          queue.pgf(z) == exp(a*(z-1))
          * ((z^3-1)*queue.pmf(0) + (z^3-z)*queue.pmf(1) + (z^3-z^2)*queue.pmf(2))
          / (z^3 - exp(a*(z-1)))

  - name: (10), the delay with one server
    note: >-
      The multiplexer's solver rests on (10), so these claims use chains that know the age of a packet.
      The left side is the law of that age in the steps in which a packet leaves.
    for: [z=0..1]
    expect: proved
    claims:
      - name: a correlated source and four places
        model: packet-ages.prism
        for: [a=0..1, b=0..1, u=0..1]
        claim: (d1.pgf(z) - d1.pmf(0))/sending == (s.pgf(z) - s.pmf(0))/(1 - s.pmf(0))
      - name: independent arrivals and an infinite buffer, with the contents from (4)
        model: oldest-packet.prism
        params: {A: 1-u-v+u*z+v*z^2, S0: 1-u-2*v, S: S0*(z-1)*A/(z-A)}
        for: [u=0..1, v=0..1/2]
        claim: (delay.pgf(z) - delay.pmf(0))/sending == (S - S0)/(1 - S0)

  - name: (11), the dominant pole
    note: >-
      For geometric(a) and one server, (4) is (1-a)/(1-a*z). Its pole is z0 = 1/a, with the
      residue -(1-a)/a, and it has no other, so (11) is exact.
    claims:
      - name: a single pole
        params: {arrivals: geometric(a)}
        for: [a=0..1, n=1..inf]
        claim: queue.pmf(n) == -(-(1-a)/a)/(1/a) * (1/a)^(-n)
      - name: its tail
        params: {arrivals: geometric(a)}
        for: [a=0..1, n=1..inf]
        claim: queue.asymptote(n) == queue.tail(n)
      - name: four servers, far out
        params: {servers: 4, arrivals: poisson(3.2)}
        claim: (queue.asymptote(49) - queue.asymptote(50))/queue.pmf(50) ~= 1.000000000000
