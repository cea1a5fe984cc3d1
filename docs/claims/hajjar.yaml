version: 1
source: Hajjar's thesis on the leaky bucket as two coupled queues
note: H is Theta(0), and r the load.
for: [r=0..1]
expect: proved
claims:
  - model: coupled-queues
    params: {load: r, pool: 1, H: 1-exp(-r)}
    claims:
      - name: section 3.1.3, Q(0)
        claim: queue.pmf(0) == (1-r)/(1-r+r*H)
      - name: section 3.1.4, D/M/1/K for K = 2
        params: {pool: 2}
        claim: pool_empty == 1 - exp(-r)/(1-r*exp(-r))
      - name: (12)
        note: Our copy has 3^(2r) for the last term, which is read as 3*exp(2r).
        claim: queue.mean == H*(r^4-4*r^3*exp(r)+2*r^3-8*r*exp(2*r)+12*r*exp(r)+4*r^2*exp(2*r)-4*r-6*exp(r)+3-3*r^2+3*exp(2*r))/(2*(r+2*exp(r)-2*r*exp(r)+r^2-2)*(r-2*exp(r)+2)*(1-r+r*H))

      - name: section 3.2.1, with a buffer of 1
        params: {buffer: 1, full: 1-(1-f*(1-r))/r, empty: f*(1-r)}
        claims:
          - name: f as in the text
            params: {f: 1/((1-r)+r*(1-r))}
            claim: loss == H/(empty+H-empty*H)*full
          - name: f as in appendix I.2
            params: {f: 1/(1-r)+r*(1-r)}
            expect: refuted
            claim: loss == H/(empty+H-empty*H)*full

      - name: section 3.2.2, with batches of 2
        params: {batch: const(2), empty: (1-r)/2}
        claims:
          - name: Q(0) as printed
            expect: refuted
            claim: queue.pmf(0) == (1-r)/(2+(1-r)*(1-H))
          - name: Q(0) from (7)
            claim: queue.pmf(0) == empty/(empty+H-empty*H)

      - name: section 3.2.3
        params: {first: exceptional, mF: 1/H-1/r, empty: (1-r)/(1+r*mF-r)}
        claims:
          - name: Q(0) as printed
            expect: refuted
            claim: queue.pmf(0) == (1-r)/(2-2*r+r*mF-(1-r)*H)
          - name: Q(0) from (7)
            claim: queue.pmf(0) == empty/(empty+H-empty*H)

      - name: section 6.2
        params: {load: 2/3, pool: 4}
        expect: refuted
        claims:
          - {name: the mean queue as printed, claim: queue.mean ~= 0.8736964885}
          - {name: the mean wait as printed, claim: queue.mean/200 ~= 0.00437}
          - {name: what (12) gives, claim: queue.mean ~= 0.08736964614, expect: agrees}
          - {name: the true mean, claim: true_queue.mean ~= 0.0481716706, expect: agrees}

  - name: (10), with a first service of 1/2
    model: mg1
    params: {arrivals: poisson(r), service: const(1), first: const(1/2)}
    for: [z=0..1]
    claims:
      - name: with exp(r - r*z) as printed
        expect: refuted
        claim: system.pgf(z) == (1-r)*(exp(r-r*z)-z*exp(r*(z-1)/2))/((1-r/2)*(exp(r-r*z)-z))
      - name: with exp(r*z - r)
        claim: system.pgf(z) == (1-r)*(exp(r*z-r)-z*exp(r*(z-1)/2))/((1-r/2)*(exp(r*z-r)-z))
