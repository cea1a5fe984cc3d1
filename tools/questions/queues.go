package main

import "fmt"

// generators holds, for each model, the function that draws a question.
var generators = map[string]func(drawer, *question){
	"mg1": mg1, "gm1": gm1, "gcra": gcra, "token-bucket": tokenBucket, "slotted-bucket": slottedBucket,
	"coupled-queues": coupledQueues, "multiplexer": multiplexer, "mmap-ph": mmapPH, "tree-qbd": treeQBD,
	"stack-access": stackAccess, "pgf": pgf, "station": station, "priority": priority, "chain": chain,
	"bufferless": bufferless, "large-buffer": largeBuffer, "many-sources": manySources, "fluid": fluid,
	"fixed-window": fixedWindow,
}

// limit gives one question in three a finite size under that name, and returns the measure that goes with the choice.
func (d drawer) limit(q *question, name string) string {
	if d.oneIn(3) {
		q.set(name, text(d.size()))
		return "loss"
	}
	return "decay"
}

func mg1(d drawer, q *question) {
	unit := d.timeUnit()
	q.set("arrivals", d.poisson(d.load()/unit))
	q.set("service", d.anyDuration(unit))
	if d.oneIn(5) {
		q.set("first", d.duration(unit*pick(d, 0.5, 2, 5)))
	}
	wait := d.time(unit)
	q.measure = pick(d, d.limit(q, "capacity"), d.count("system"), d.count("queue"), wait, wait, wait)
}

func gm1(d drawer, q *question) {
	unit := d.timeUnit()
	q.set("interarrival", d.anyDuration(unit))
	q.set("rate", "1/"+text(unit*d.load()))
	q.measure = pick(d, d.limit(q, "capacity"), d.count("system"), d.count("seen", "queue"), d.time(unit))
}

func gcra(d drawer, q *question) {
	spacing, burst, load := pick(d, 2, 2.5, 3.25, 4, 5, 10, 20), float64(d.size()), d.load()
	var arrivals string
	switch d.IntN(4) {
	case 0, 1:
		arrivals = d.slotted(load / spacing)
	case 2:
		spacing = d.timeUnit()
		arrivals = d.poisson(load / spacing)
	default:
		spacing = d.timeUnit()
		arrivals = d.mmpp(load/spacing, spacing)
	}
	q.set("T", text(spacing))
	q.set("tau", text(burst*spacing))
	q.set("arrivals", arrivals)
	if d.oneIn(8) { // a rate in a second, on a clock of milliseconds
		rate := pick(d, 3, 7, 10, 30, 100, 150, 300, 586, 750, 997, 1000, 1500, 3000, 10_000)
		spacing, q.params = 1/float64(rate), nil
		q.set("T", "1/"+text(rate))
		q.set("tau", text(burst)+"/"+text(rate))
		q.set("arrivals", pick(d, d.poisson(load/spacing), d.mmpp(load/spacing, 1)))
		q.set("clock", "0.001")
	}
	q.measure = pick(d, "loss", "loss", "throughput", d.statistic("backlog", spacing), d.statistic("backlog", spacing))
}

func tokenBucket(d drawer, q *question) {
	period, refill := d.timeUnit(), pick(d, 1, 1, 1, 1, 2, 2, 3, 5, 10, 50, 100)
	rate := d.load() * float64(refill) / period
	q.set("period", text(period))
	q.set("pool", text(max(d.size(), refill)))
	q.set("refill", text(refill))
	arrivals := pick(d, d.poisson(rate), d.poisson(rate), d.mmpp(rate, period))
	q.set("arrivals", arrivals)
	wait := d.statistic("wait", period)
	measures := []string{d.limit(q, "buffer"), d.count("queue"), d.count("tokens", "deficit"), wait, wait}
	if refill == 1 && arrivals == call("poisson", text(rate)) {
		measures = append(measures, d.statistic("gap", period), pick(d, "gap.corr", "gap.var"))
	}
	q.measure = pick(d, measures...)
}

func fixedWindow(d drawer, q *question) {
	limit, window := d.size()*pick(d, 1, 1, 10), pick(d, 1.0, 10, 60, 3600)
	rate := d.load() * float64(limit) / window
	q.set("limit", text(limit))
	q.set("window", text(window))
	q.set("arrivals", pick(d, d.poisson(rate), d.mmpp(rate, window/10)))
	if d.oneIn(2) {
		q.set("start", "request")
	}
	if d.oneIn(4) {
		q.set("clock", "0.001")
	}
	q.measure = pick(d, "loss", "loss", "throughput")
}

func slottedBucket(d drawer, q *question) {
	period := pick(d, 1, 2, 2, 3, 4, 5, 10, 10, 20, 50)
	q.set("period", text(period))
	q.set("pool", text(d.size()))
	q.set("arrivals", d.slotted(d.load()/float64(period)))
	q.measure = pick(d,
		d.limit(q, "buffer"), d.count("queue"), d.count("tokens", "deficit"), d.count("wait"), d.count("gap"))
}

func coupledQueues(d drawer, q *question) {
	q.set("load", text(d.load()))
	q.set("pool", text(d.size()))
	measures := []string{
		"queue.mean", "queue.var", "queue.tail(10)", "queue.pmf(100)", "error", "pool_empty", d.count("true_queue"),
	}
	switch d.IntN(4) {
	case 0:
		q.set("buffer", text(d.size()))
		measures = append(measures, "loss", "true_loss", "loss_error")
	case 1:
		batch, _ := d.batch()
		q.set("batch", batch)
	case 2:
		q.set("first", "exceptional")
	default:
		measures = append(measures, "decay", "true_decay")
	}
	q.measure = pick(d, measures...)
}

func multiplexer(d drawer, q *question) {
	servers := pick(d, 1, 1, 1, 2, 2, 3, 4, 8, 10, 16, 50)
	rate := d.load() * float64(servers)
	arrivals := d.slotted(rate)
	if d.oneIn(4) {
		servers = min(servers, 4)
		arrivals = d.trains(d.load() * float64(servers))
	}
	q.set("servers", text(servers))
	q.set("arrivals", arrivals)
	q.measure = pick(d, d.limit(q, "buffer"), d.count("queue"), d.count("queue"), d.count("delay"), d.count("delay"))
}

func mmapPH(d drawer, q *question) {
	types, load, lcfs := pick(d, 1, 1, 2, 2, 3), d.load(), d.oneIn(3)
	if lcfs { // which takes no batches, as two streams would bring
		types = 1
		q.set("discipline", "lcfs")
	}
	var streams, services []string
	for range types {
		service, slots := d.batch()
		rate := load / slots / float64(types)
		choices := []string{call("bernoulli", text(rate)), call("onoff", text(rate), text(pick(d, 2, 5, 10)))}
		if !lcfs {
			choices = append(choices, call("binomial", "2", text(rate/2)), call("poisson", text(rate)))
		}
		streams, services = append(streams, pick(d, choices...)), append(services, service)
	}
	q.set("streams", list(streams...))
	q.set("service", list(services...))
	if types > 1 && d.oneIn(2) {
		q.set("type", text(1+d.IntN(types)))
	}
	q.measure = pick(d,
		"decay", d.count("wait"), d.count("wait"), d.count("delay"), d.count("queue"), d.count("system"))
}

// treeQBD draws a queue that serves the last customer first, with a branch for each type.
func treeQBD(d drawer, q *question) {
	branches, load, phases := pick(d, 1, 2, 2, 3, 4, 5), d.load(), pick(d, 1, 2)
	block := func(p string) string { // a chance p of the move, with a phase that is drawn anew
		if phases == 1 {
			return list(list(p))
		}
		return list(list(p+"*0.9", p+"*0.1"), list(p+"*0.5", p+"*0.5"))
	}
	rise := fmt.Sprintf("(%s/(1+%[1]s))", text(load))
	var down, up []string
	for range branches {
		down, up = append(down, block("(1-"+rise+")")), append(up, block(rise+"/"+text(branches)))
	}
	q.set("down", list(down...))
	q.set("up", list(up...))
	q.set("root", down[0])
	q.measure = pick(d, "stable", "decay", "load", "node([1,1])", d.count("depth"), d.count("depth"), d.count("depth"))
}

func stackAccess(d drawer, q *question) {
	q.set("branches", text(pick(d, 2, 2, 3, 3, 4)))
	rate := 0.3 * d.load() // a little below what any of these channels can bear
	leave := pick(d, 0.5, 0.2, 0.1, 0.01)
	moves := pick(d, list(row(1-leave, leave), row(leave, 1-leave)), "[[0,1],[1,0]]")
	poisson := pick(d,
		call("poisson", text(rate)),
		call("modulated", moves, list(call("poisson", text(0.5*rate)), call("poisson", text(1.5*rate)))))
	q.measure = pick(d, "delay.mean", "delay.mean", "backlog.mean", "max_throughput")
	if q.measure == "max_throughput" || d.oneIn(2) {
		q.set("arrivals", poisson)
		return
	}
	q.set("arrivals", pick(d,
		call("bernoulli", text(rate)), call("geometric", text(rate)), call("binomial", "10", text(rate/10)),
		call("onoff", text(rate/2), "5", "2")))
}

func pgf(d drawer, q *question) {
	a, n := text(d.load()), text(pick(d, 2, 3, 5, 10, 50, 100))
	q.set("pgf", pick(d,
		fmt.Sprintf("(1-%s)/(1-%[1]s*z)", a),
		fmt.Sprintf("((1-%s)/(1-%[1]s*z))^%s", a, n),
		fmt.Sprintf("((1-%s)/(1-%[1]s*z))^0.5", a),
		fmt.Sprintf("(1-%s+%[1]s*z)^%s", a, n),
		fmt.Sprintf("exp(%s*(z-1))", n),
		fmt.Sprintf("exp(%s*(z^2+z-2))", a),
		fmt.Sprintf("log(1-%s*z)/log(1-%[1]s)", a),
		fmt.Sprintf("(1-%s)*(1-z)/(1-z*exp(%[1]s*(1-z)))", a),
		fmt.Sprintf("(1+%s-sqrt((1+%[1]s)^2-4*%[1]s*z))/(2*%[1]s)", a)))
	q.measure = pick(d,
		"decay", "count.pgf(0.5)", d.count("count"), d.count("count"), d.count("count"), d.count("count"))
}
