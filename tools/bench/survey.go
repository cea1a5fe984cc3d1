package main

import (
	"fmt"
	"strings"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/plugins/mmapph"
	"github.com/tailor-engine/tailor/plugins/multiplexer"
	"github.com/tailor-engine/tailor/plugins/stackaccess"
)

// list writes n items in brackets.
func list(n int, item func(i int) string) string {
	items := make([]string, n)
	for i := range items {
		items[i] = item(i)
	}
	return "[" + strings.Join(items, ",") + "]"
}

// hundredPhases returns a source of 10 phases and a service of 10, which have that load.
func hundredPhases(load string) (arrivals, service string) {
	cycle := func(stay, next, other string) string {
		return list(10, func(i int) string {
			return list(10, func(j int) string {
				return [10]string{stay, next, other, other, other, other, other, other, other, other}[(j-i+10)%10]
			})
		})
	}
	// The mean service is 4 slots.
	counts := list(10, func(i int) string { return fmt.Sprintf("bernoulli(%s*%d/22)", load, i+1) })
	return "modulated(" + cycle("0.8", "0.12", "0.01") + "," + counts + ")",
		"dph(" + list(10, func(i int) string {
			return fmt.Sprintf("%d/55", i+1)
		}) + "," + cycle("0.3", "0.37", "0.01") + ")"
}

func surveyRows() []row {
	const doubles = "the same equations in float64 on gonum, uncertified"
	channels := func(load string) string { return "servers=64 arrivals=poisson(64*" + load + ")" }
	sources := func(load string) string { return "servers=4 arrivals=onoff(4/50*" + load + ",5,50)" }
	phases := func(load string) string {
		arrivals, service := hundredPhases(load)
		return "streams=[" + arrivals + "] service=[" + service + "]"
	}
	type query struct {
		model         engine.Model
		name, measure string
		params        func(load string) string
		twin          measurement
		// usual is the load of the rows against the twin.
		usual string
	}
	arrivals, service := hundredPhases("0.9")
	var rows []row
	for _, q := range []query{
		{
			multiplexer.Model, "multiplexer, 64 channels", "queue.tail(1000)", channels,
			walkInDoubles("poisson(64*0.99)", "const(1)", 64, 200), "0.99",
		},
		{
			multiplexer.Model, "multiplexer, 50 on/off sources on 4 channels", "queue.tail(1000)", sources,
			walkInDoubles("onoff(4/50*0.9,5,50)", "const(1)", 4, 51), "0.9",
		},
		{
			mmapph.Model, "mmap-ph, 10 × 10 phases", "wait.tail(1000)", phases,
			walkInDoubles(arrivals, service, 1, 160), "0.9",
		},
	} {
		at := func(load string, digits int) measurement {
			return inProcess(q.model, q.params(load), digits, q.measure)
		}
		model, _, _ := strings.Cut(q.name, ",")
		line := "solve " + model + " --digits 15 -m " + q.measure + " " + q.params(q.usual)
		rows = append(rows,
			row{q.name + ", 10 digits", at(q.usual, 10), doubles, q.twin, 3},
			row{q.name + ", 30 digits", at(q.usual, 30), doubles, q.twin, 20},
			row{q.name + ", at load 0.9999", at("0.9999", 15), "load 0.9", at("0.9", 15), 5},
			row{q.name + ", memory", memory(line), "", nil, 1000})
	}
	return append(rows, []row{
		{
			"mmap-ph, 10 × 10 phases, the mean under LCFS",
			inProcess(mmapph.Model, phases("0.9")+" discipline=lcfs", 15, "wait.mean"),
			"",
			nil,
			0,
		},
		{"stack-access, Poisson, 15 digits", inProcess(stackaccess.Model, "arrivals=poisson(0.3)", 15), "", nil, 0},
	}...)
}
