package main

import (
	"context"
	"fmt"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/modeltest"
	"github.com/tailor-engine/tailor/engine/study"
	"github.com/tailor-engine/tailor/plugins/station"
)

// erlangRows takes a load that is a standard deviation below the servers, where the sums are longest.
func erlangRows() (rows []row) {
	const thousand, million = "arrivals=968 service=exponential(1) ", "arrivals=999000 service=exponential(1) "
	for _, formula := range []struct{ name, params, measure, target string }{
		{"Erlang A", "patience=exponential(2)", "abandoned", "abandoned<=1e-4"},
		{"Erlang B", "capacity=servers", "loss", "loss<=1e-8"},
		{"Erlang C", "", "delayed", "answered(0.001)>=0.8"},
	} {
		large := inProcess(station.Model, million+"servers=1e6 "+formula.params, 10, formula.measure)
		small := inProcess(station.Model, thousand+"servers=1000 "+formula.params, 10, formula.measure)
		rows = append(rows,
			row{"station, " + formula.name + ", a million servers", large, "a thousand", small, 50},
			row{
				"station, " + formula.name + ", sizing a million",
				sizingOf(million+formula.params, formula.target), "one solve", large, 20,
			},
			row{
				"station, " + formula.name + ", sizing a thousand",
				sizingOf(thousand+formula.params, formula.target), "one solve", small, 20,
			})
		if formula.measure == "delayed" {
			const octave = "erlangc of Octave's queueing, uncertified"
			rows = append(rows,
				row{"station, Erlang C, a thousand servers", small, octave, peer("erlangc.m", "968", "1000"), 0},
				row{"station, Erlang C, a million servers", large, octave, peer("erlangc.m", "999000", "1000000"), 0})
		}
	}
	return rows
}

func sizingOf(params, target string) measurement {
	return timed(func() error {
		z := study.Sizing{Query: engine.Query{Params: modeltest.Params(params)}, Find: "servers", Target: target}
		_, err := study.Size(context.Background(), station.Model, z)
		return err
	})
}

// phasedStation has two phases of the source and two of the service, and so 2·(servers + 1) in a level.
func phasedStation(servers int, load string) string {
	return fmt.Sprintf("arrivals=mmpp([[-1,1],[1,-1]],[0.5*%d*%s,1.5*%[1]d*%[2]s]) service=erlang(2,1) servers=%[1]d",
		servers, load)
}

// oneServer has 20 phases of the source and 10 of the service, with moves between all of them, and a load of 0.8.
func oneServer() string {
	rates := func(n int, stay func(i int) string, next, other string) string {
		return list(n, func(i int) string {
			return list(n, func(j int) string { return []string{stay(i), next, other}[min((j-i+n)%n, 2)] })
		})
	}
	rising := func(n, over int) string { return list(n, func(i int) string { return fmt.Sprint(i+1, "/", over) }) }
	source := rates(20, func(int) string { return "-0.28" }, "0.1", "0.01")
	service := rates(10, func(i int) string { return fmt.Sprint("-1.4-", i+1, "/5") }, "1", "0.05")
	return fmt.Sprintf("servers=1 arrivals=mmpp(%s,%s) service=ph(%s,%s)",
		source, rising(20, 12), rising(10, 55), service)
}

func stationRows() []row {
	rows := erlangRows()
	for _, queue := range []struct {
		name   string
		params func(load string) string
	}{
		{"M/M/1000", func(load string) string { return "service=exponential(1) servers=1000 arrivals=1000*" + load }},
		{"M/D/20", func(load string) string { return "service=const(1) servers=20 arrivals=20*" + load }},
		{"D/M/20", func(load string) string {
			return "arrivals=renewal(const(1)) servers=20 service=exponential(20*" + load + ")"
		}},
		{"MAP/PH/19", func(load string) string { return phasedStation(19, load) }},
		{"MAP/D/1", func(load string) string {
			return "arrivals=mmpp([[-1,1],[1,-1]],[0.5,1.5]) service=const(" + load + ")"
		}},
	} {
		at := func(load string) measurement {
			return inProcess(station.Model, queue.params(load), 10, "wait.mean", "queue.tail(100)")
		}
		rows = append(rows, row{"station, " + queue.name + " at load 0.9999", at("0.9999"), "load 0.9", at("0.9"), 3})
	}
	const numpy = "logarithmic reduction in NumPy, uncertified"
	queue := func(servers int) measurement {
		return inProcess(station.Model, phasedStation(servers, "0.9"), 10, "queue.mean")
	}
	return append(rows,
		row{
			"station, MAP/PH/1, 200 phases", inProcess(station.Model, oneServer(), 10, "queue.mean"),
			numpy, peer("reduction.py", "1", "dense"), 3,
		},
		row{"station, MAP/PH/19, 40 phases", queue(19), numpy, peer("reduction.py", "19", "0.9"), 0},
		row{"station, MAP/PH/99, 200 phases", queue(99), numpy, peer("reduction.py", "99", "0.9"), 0},
		row{
			"station, MAP/PH/99, 200 phases, memory", memory("solve station " + phasedStation(99, "0.9")), "", nil, 500,
		})
}
