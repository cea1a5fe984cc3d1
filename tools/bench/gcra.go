package main

import (
	"context"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/modeltest"
	"github.com/tailor-engine/tailor/engine/study"
	"github.com/tailor-engine/tailor/plugins/gcra"
)

func gcraRows() []row {
	const (
		source = "T=91/10 arrivals=bernoulli(0.1)"
		base   = source + " tau=698"
		longer = source + " tau=6980"
		deep   = source + " tau=698000"
	)
	scipy := peer("spsolve.py", "91", "10", "6980")
	single := inProcess(gcra.Model, base, 0, "loss")
	precise := inProcess(gcra.Model, base, 30, "loss")
	peak := memory("solve gcra --digits 30 " + base)
	sizing := timed(func() error {
		q := engine.Query{Params: modeltest.Params(source)}
		z := study.Sizing{Query: q, Find: "tau", Target: "loss<=1e-8"}
		_, err := study.Size(context.Background(), gcra.Model, z)
		return err
	})
	formed := func(form engine.Form, params string) measurement {
		return asked(gcra.Model, engine.Query{Params: modeltest.Params(params), Measures: []string{"loss"}, Form: form})
	}
	return []row{
		{
			"gcra, 30 digits, the whole command",
			command("solve gcra --digits 30 " + base),
			"banded GTH in Arb",
			peer("gth.c", "91", "10", "6980", "30"),
			0.06,
		},
		{"gcra, 10 digits", single, "SciPy spsolve, uncertified", scipy, 1},
		{"gcra, 6 digits", inProcess(gcra.Model, base, 6, "loss"), "SciPy spsolve, uncertified", scipy, 0.5},
		{"gcra, sizing tau", sizing, "one solve", single, 5},
		{
			"gcra, exact loss at T=13/4 tau=220",
			formed(engine.Fractions, "T=13/4 tau=220 arrivals=bernoulli(0.1)"),
			"FLINT",
			peer("exact.c", "13", "4", "880"),
			1,
		},
		{
			"gcra, formula at T=3 tau=100",
			formed(engine.Formulas, "T=3 tau=100 arrivals=bernoulli(p)"),
			"banded GTH in PARI/GP",
			peer("formula.gp"),
			1,
		},
		{"gcra, 30 digits, memory", peak, "", nil, 100},
		{"gcra, 30 digits, ten times tau", inProcess(gcra.Model, longer, 30, "loss"), "tau=698", precise, 11},
		{"gcra, 30 digits, ten times tau, memory", memory("solve gcra --digits 30 " + longer), "tau=698", peak, 11},
		{"gcra, 30 digits, a thousand times tau", inProcess(gcra.Model, deep, 30, "loss"), "tau=698", precise, 30},
		{"gcra, 30 digits, a thousand times tau, memory", memory("solve gcra --digits 30 " + deep), "tau=698", peak, 3},
	}
}
