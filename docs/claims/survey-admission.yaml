version: 1
source: The survey "Performance of Telecommunication Systems", section 4
claims:
  - name: section 4.2, quality of n on/off sources
    note: p is the share of time on, and beta the capacity over the peak rate.
    model: bufferless
    params: {capacity: beta*n*r}
    for: [p=0..1/2, beta=1/2..1]
    claims:
      - name: one class
        params: {sources: "[fluid_onoff(r,p,1-p)]", counts: "[n]", n: 10}
        claim: quality == n*(beta*log(beta/p) + (1-beta)*log((1-beta)/(1-p)))
      - name: other periods, by the root of (17)
        params: {sources: "[fluid_onoff(r,p,1-p), fluid_onoff(r,const(p),uniform(0,2-2*p))]", counts: "[4,n-4]", n: 10}
        claim: quality == n*(beta*log(beta/p) + (1-beta)*log((1-beta)/(1-p)))

  - name: section 4.3, effective bandwidth of an on/off source
    note: tau and sigma are the mean periods on and off.
    model: large-buffer
    params: {capacity: r}
    claims:
      - name: exponential periods
        params: {sources: "[fluid_onoff(r,tau,sigma)]"}
        claim: bandwidth(x) == (r - (1/tau+1/sigma)/x + sqrt((r - (1/tau+1/sigma)/x)^2 + 4*r/(sigma*x)))/2
      - name: the same, as a semi-Markov source
        params: {sources: "[fluid_onoff(r,tau,mix([1/2,1/2],[exponential(sigma),exponential(sigma)]))]"}
        claim: bandwidth(x) == (r - (1/tau+1/sigma)/x + sqrt((r - (1/tau+1/sigma)/x)^2 + 4*r/(sigma*x)))/2
      - name: general periods
        note: The cumulant functions of the periods, at x*r - u and -u, cancel for u = x*bandwidth(x).
        params: {sources: "[fluid_onoff(r,const(tau),sigma)]"}
        claim: x*(r - bandwidth(x))*tau == log(1 + sigma*x*bandwidth(x))

  - name: (22), the exponent of n on/off sources
    model: large-buffer
    params: {sources: "[fluid_onoff(1,1,3)]", counts: "[n]", n: 10, capacity: n*c}
    for: c=1/4..1
    claim: bandwidth(exponent) == n*c
