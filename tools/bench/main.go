// Command bench times Tailor beside its peers, and prints a Markdown table.
//
// The peers are Debian's libflint-arb-dev, python3-scipy, libopenblas0-pthread, pari-gp and
// octave-queueing, and a C compiler.
//
// A row whose peer is missing says so. A missed target is reported,
// and is no failure: times depend on the machine.
package main

import (
	"flag"
	"fmt"
	"os"
	"regexp"
	"slices"
)

// A row is one comparison. With neither peer nor target, it only reports.
type row struct {
	name   string
	ours   measurement
	versus string
	peer   measurement
	target float64 // the most that ours/peer, or ours alone without a peer, should be
}

// A reading is a time or an amount of memory.
type reading struct {
	value  float64
	unit   string
	remark string
}

type measurement func() (reading, error)

func (r reading) String() string {
	value, unit := r.value, r.unit
	for _, smaller := range []string{"ms", "µs"} {
		if r.unit == "s" && value < 1 {
			value, unit = value*1000, smaller
		}
	}
	text := fmt.Sprintf("%.3g %s", value, unit)
	if value >= 1000 {
		text = fmt.Sprintf("%.0f %s", value, unit)
	}
	if r.remark != "" {
		text += " (" + r.remark + ")"
	}
	return text
}

var bin = flag.String("bin", "bin", "the folder with tailor and its plugins")

func main() {
	only := flag.String("only", "", "a pattern for the rows to run")
	flag.Parse()
	pattern, err := regexp.Compile(*only)
	if err == nil {
		scratch, err = os.MkdirTemp("", "tailor-bench")
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(2)
	}
	defer func() { _ = os.RemoveAll(scratch) }()
	fmt.Println("| Work | Tailor | Against | Its figure | Ratio | Target |\n|---|---|---|---|---|---|")
	rows := slices.Concat(
		gcraRows(), arithRows(), growthRows(), bucketRows(), stationRows(), admissionRows(), surveyRows(),
		chainRows(), sweepRows(), limiterRows(), serveRows(),
	)
	for _, r := range rows {
		if pattern.MatchString(r.name) {
			fmt.Printf("| %s | %s |\n", r.name, r.run())
		}
	}
}

func (r row) run() string {
	ours, err := r.ours()
	if err != nil {
		return fmt.Sprintf("failed: %v | | | |", err)
	}
	verdict := func(x float64, unit string) string {
		switch {
		case r.target == 0:
			return ""
		case x > r.target:
			return fmt.Sprintf("%g%s, **missed**", r.target, unit)
		}
		return fmt.Sprintf("%g%s", r.target, unit)
	}
	if r.peer == nil {
		return fmt.Sprintf("%s | | | | %s", ours, verdict(ours.value, " "+ours.unit))
	}
	peer, err := r.peer()
	if err != nil {
		return fmt.Sprintf("%s | %s | not run: %v | |", ours, r.versus, err)
	}
	ratio := ours.value / peer.value
	return fmt.Sprintf("%s | %s | %s | %.2f | %s", ours, r.versus, peer, ratio, verdict(ratio, ""))
}
