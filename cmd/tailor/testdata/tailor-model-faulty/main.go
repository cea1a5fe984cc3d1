// Command tailor-model-faulty squares x, and misbehaves where it is told to.
package main

import (
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/plugins"
	"github.com/tailor-engine/tailor/rational"
)

// build obeys the files crash-X and hang-X in the folder FAULTS, and logs each
// x that it is asked for there.
func build(env *engine.Env) (engine.Measures, error) {
	x, dir := env.Real("x"), os.Getenv("FAULTS")
	q, _ := x.Rat()
	ordered := func(fault string) bool {
		_, err := os.Stat(filepath.Join(dir, fault+"-"+q.String()))
		return err == nil
	}
	if log, err := os.OpenFile(filepath.Join(dir, "asked"), os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o600); err == nil {
		fmt.Fprintln(log, q)
		log.Close()
	}
	if ordered("crash") {
		os.Exit(7)
	}
	for ordered("hang") {
		time.Sleep(10 * time.Millisecond)
	}
	return engine.Measures{"square": engine.Scalar(func() rational.Number { return x.Mul(x) })}, nil
}

func main() {
	plugins.Serve(&engine.Definition{
		Description: engine.Description{
			Name:     "faulty",
			Params:   []engine.Param{{Name: "x", Type: engine.Real}},
			Measures: []engine.Measure{{Name: "square"}},
		},
		Main:  []string{"square"},
		Build: build,
	})
}
