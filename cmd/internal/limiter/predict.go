package limiter

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tailor-engine/tailor/cmd/internal/trace"
	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/engine/study"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

// Models returns the running model of a name.
type Models func(ctx context.Context, name string) (engine.Model, error)

// A modelCache queries the models, and remembers their answers.
type modelCache struct {
	models Models
	known  map[string]answer
}

type answer struct {
	engine.Result
	digits int
}

// A prediction is a rule under a model of the arrivals.
type prediction struct {
	*modelCache
	model  string
	params engine.Params
	// simplified tells how the rule differs from the real one, if it does.
	simplified string
	// err tells why no model can follow the rule, if none can.
	err error
	// bucket is the rule, if it is one.
	bucket *Bucket
}

// rarePause is the number of requests, in the time after which a bucket may be forgotten, from which that is left out.
const rarePause = 20

// predict returns the outcome of a policy, or false if no model proves it.
func (o *modelCache) predict(limits policy, a *arrivals) (prediction, bool) {
	p := prediction{modelCache: o}
	if len(limits) > 1 || limits[0].cost != free {
		return p, false
	}
	replicas := int64(limits[0].replicas)
	switch r := limits[0].rule.(type) {
	case Bucket:
		forgets := r.mayForgetDebt() && a.quietest()*r.shortestIdle().Float64() < rarePause
		if replicas > 1 || forgets || r.roundsCoarsely() {
			return p, false
		}
		p.follow(r)
	case fixedWindow:
		// Replicas that are asked in turn fill up together, if their windows start together.
		if r.Waits() || replicas > 1 && (r.fromRequest || r.limit > trace.MaxCost/replicas) {
			return p, false
		}
		r.limit *= replicas
		p.model, p.params = r.form()
	case slidingLog:
		if replicas > 1 || !a.poisson {
			return p, false
		}
		p.followLog(r)
	default:
		return p, false
	}
	p.params["arrivals"] = a.text
	return p, true
}

func (p *prediction) follow(b Bucket) {
	simple, how, err := b.tractable()
	p.bucket, p.simplified, p.err = &simple, how, err
	p.model, p.params = simple.question()
	switch {
	case b.mayForgetDebt():
		p.simplified = unforgetting
	case how == "" && b.dialect != 0 && b.rounds() != "":
		p.simplified = unrounded
	}
	if b.patient { // its backlog is the wait at one server
		p.model, p.params = "station", engine.Params{"service": lasting(b.T)}
	}
}

// followLog takes each accepted request as a server that is busy for the window, which gives Erlang B.
func (p *prediction) followLog(w slidingLog) {
	if w.limit == 0 {
		p.model, p.params = fixedWindow{window: w.window}.form()
		return
	}
	servers := strconv.FormatInt(w.limit, 10)
	p.model = "station"
	p.params = engine.Params{"servers": servers, "capacity": servers, "service": lasting(seconds(w.length))}
}

func lasting(t rat) string {
	return "const(" + t.String() + ")"
}

// ask returns a measure of the rule's model, as precisely as env needs it. The likely ones
// that follow are found with it, since they share most of its work.
func (p prediction) ask(env *engine.Env, measure string, likely ...string) number {
	if p.err != nil {
		return rational.Fail(p.err)
	}
	if p.simplified != "" {
		env.Method(p.simplified)
		env.Approximate()
	}
	digits := min(int(float64(env.Field().Goal())*math.Log10(2))+2, engine.MaxDigits)
	q := engine.Query{Params: p.params, Measures: append([]string{measure}, likely...), Digits: digits}
	if env.Field().Goal() == 0 {
		q.Form, q.Digits = engine.Fractions, engine.DefaultDigits
	}
	r, err := p.solve(env.Context(), p.model, q)
	if err != nil {
		return rational.Fail(expr.Unblamed(err))
	}
	if r.Method != "" {
		for method := range strings.SplitSeq(r.Method, "; ") {
			env.Method(method)
		}
	}
	if r.Guarantee == engine.Estimate {
		env.Unproved()
	}
	return study.Enclosure(r.Value)
}

// solve returns the first result of a query, and keeps all.
func (o *modelCache) solve(ctx context.Context, model string, q engine.Query) (engine.Result, error) {
	key := func(measure string) string { return fmt.Sprint(model, q.Params, measure) }
	known, ok := o.known[key(q.Measures[0])]
	if ok && (known.Fraction != "" || q.Form == engine.Decimals && known.digits >= q.Digits) {
		return known.Result, nil
	}
	m, err := o.models(ctx, model)
	if err != nil {
		return engine.Result{}, err
	}
	a, err := m.Solve(ctx, q)
	if err != nil && len(q.Measures) > 1 && ctx.Err() == nil { // a later one may be at fault
		q.Measures = q.Measures[:1]
		a, err = m.Solve(ctx, q)
	}
	if err != nil {
		return engine.Result{}, err
	}
	for i, r := range a.Results {
		o.known[key(q.Measures[i])] = answer{r, q.Digits}
	}
	return a.Results[0], nil
}

func (p prediction) loss(env *engine.Env) number {
	switch {
	case p.bucket != nil && p.bucket.Size == 0:
		return rational.One
	case p.bucket != nil && p.bucket.patient:
		return rational.Zero
	}
	return p.ask(env, "loss")
}

// delayTail uses that an accepted request waits for the part of its backlog above Prompt,
// and that the refused requests are those with the greatest backlogs.
func (p prediction) delayTail(env *engine.Env, x rat) number {
	level := exact(p.bucket.Prompt.Add(x))
	switch {
	case p.bucket.patient:
		return p.ask(env, fmt.Sprintf("wait.tail(%s)", level))
	case level.Cmp(p.bucket.tau()) >= 0:
		return rational.Zero
	}
	return p.ask(env, fmt.Sprintf("(backlog.tail(%s)-loss)/(1-loss)", level))
}

func (p prediction) delayQuantile(env *engine.Env, q rat) number {
	b, quantile := p.bucket, "backlog.quantile(%s*(1-loss))"
	switch {
	case q.Cmp(rational.One) == 0 && b.patient:
		return rational.Fail(invalid("a model gives the quantiles below 1; the delays have no bound"))
	case q.Cmp(rational.One) == 0:
		longest := b.tau().Sub(b.Prompt)
		return rational.Fail(invalid("a model gives the quantiles below 1; no delay is above %s s", longest))
	case b.patient:
		quantile = "wait.quantile(%s)"
	}
	backlog := func(q rat) string { return fmt.Sprintf(quantile, q) }
	var likely []string
	if q.Cmp(rational.New(1, 2)) == 0 { // the first of the main measures
		likely = []string{backlog(rational.New(9, 10)), backlog(rational.New(99, 100))}
	}
	delay := p.ask(env, backlog(q), likely...).Sub(b.Prompt)
	switch order, err := rational.Order(delay, rational.Zero); {
	case err != nil:
		return rational.Fail(err)
	case order <= 0:
		return rational.Zero
	}
	return delay
}

// poissonLoss returns the loss if each client's requests were a Poisson process
// of its mean rate. Several clients' rates are rounded to two digits, so that
// few need solving.
func (o *modelCache) poissonLoss(env *engine.Env, p policy, t *trace.Trace) number {
	if t.Span() == 0 {
		return rational.Fail(invalid("all the requests come at one instant"))
	}
	places, requests := 5, map[string]int{}
	counted := p[0].counted(t)
	if len(counted) > 1 {
		places = 1
	}
	for _, n := range counted {
		requests[strconv.FormatFloat(float64(n)/t.Span().Seconds(), 'e', places, 64)] += n
	}
	var sum number = rational.Zero
	for _, rate := range slices.Sorted(maps.Keys(requests)) {
		sum = sum.Add(o.lossIfPoisson(env, p, rate).Mul(rational.Int(requests[rate])))
		if rational.Err(sum) != nil {
			break
		}
	}
	return sum.Div(rational.Int(t.Len))
}

// poissonLossAt returns the loss under a Poisson process of about that rate.
func (o *modelCache) poissonLossAt(env *engine.Env, p policy, rate number) number {
	if err := rational.Err(rate); err != nil {
		return rate
	}
	return o.lossIfPoisson(env, p, strconv.FormatFloat(ball.Float64(rate), 'e', 5, 64))
}

func (o *modelCache) lossIfPoisson(env *engine.Env, p policy, rate string) number {
	a := poissonAt(rate)
	if a == nil {
		return rational.Fail(rational.Errorf(rational.ErrLimit, "the rate is too large for a Poisson prediction"))
	}
	predicted, proved := o.predict(p, a)
	if !proved {
		return rational.Fail(invalid("no model proves it for this limiter; arrivals=%s simulates it", a.text))
	}
	return predicted.loss(env)
}
