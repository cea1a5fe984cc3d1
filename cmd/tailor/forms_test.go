package main

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// A formsRow is a small case of a model, with the free name x.
type formsRow struct {
	model, params, measure string
	// law is a measure with a free argument, and size a parameter that sets the states. Either may be "".
	law, size string
}

var formsRows = []formsRow{
	{"bufferless", "sources=[bernoulli(x)] counts=[4] capacity=5/2", "overflow", "", ""},
	{"chain", "a=x", "n.mean", "n.pmf(j)", "K"},
	{"coupled-queues", "load=x pool=1", "queue.mean", "queue.pmf(n)", "buffer"},
	{"fixed-window", "limit=2 window=1 arrivals=poisson(x)", "loss", "", ""},
	{"fluid", "sources=[fluid_onoff(1,x,1)] capacity=1/2", "queue.mean", "queue.tail(t)", "buffer"},
	{"gcra", "T=2 tau=3 arrivals=bernoulli(x)", "loss", "backlog.pmf(n)", "tau"},
	{"gm1", "interarrival=erlang(2,1/x) rate=1", "wait.mean", "wait.tail(t)", "capacity"},
	{"large-buffer", "sources=[fluid_onoff(1,x,1)] capacity=1/2", "exponent", "", ""},
	{"many-sources", "sources=[fbm(x,1,1/2)] counts=[2] capacity=3 buffer=2", "quality", "", "buffer"},
	{"mg1", "arrivals=poisson(x) service=erlang(2,1)", "wait.mean", "wait.tail(t)", "capacity"},
	{"mmap-ph", "streams=[bernoulli(x)] service=[geometric1(2)]", "system.mean", "system.pmf(n)", ""},
	{"multiplexer", "arrivals=geometric(x)", "queue.mean", "queue.pmf(n)", "buffer"},
	{"pgf", "pgf=(1-x)/(1-x*z)", "count.mean", "count.pmf(n)", ""},
	{"priority", "rates=[x,1/2] services=[exponential(1),const(1)] class=2", "wait.mean", "wait.tail(t)", ""},
	{"slotted-bucket", "period=2 pool=1 arrivals=bernoulli(x)", "queue.mean", "queue.pmf(n)", "buffer"},
	{"stack-access", "branches=2 arrivals=poisson(x)", "delay.mean", "", ""},
	{"station", "arrivals=x service=exponential(1) servers=2", "wait.mean", "wait.tail(t)", "capacity"},
	{"token-bucket", "period=1 pool=1 arrivals=poisson(x)", "wait.mean", "deficit.pmf(n)", "buffer"},
	{"tree-qbd", "down=[[[1-x]]] up=[[[x]]] root=[[1-x]]", "depth.mean", "depth.pmf(n)", ""},
}

// cells asks the program for each kind of result.
func (r formsRow) cells(t *testing.T) (cells []string) {
	model, params := r.model, strings.Fields(r.params)
	if model == "chain" {
		model, params = "../../docs/examples/mm2k.prism", append(params, "K=5")
	}
	gives := func(command string, params []string, measure string, more ...string) string {
		if measure == "" {
			return ""
		}
		stdout, _, code := tailor(t, slices.Concat([]string{command, model}, params, more, []string{"-m", measure})...)
		if code != 0 && code != 2 && code != 3 {
			t.Errorf("%s %s ends with %d", command, r.model, code)
		}
		return map[bool]string{true: "yes", false: "no"}[code == 0 && !strings.Contains(stdout, "estimate")]
	}
	cells = []string{
		gives("solve", params, r.measure, "x=1/4", "--exact"),
		gives("derive", params, r.measure),
		gives("expand", params, r.measure, "--in", "x", "--at", "1/4", "--order", "1"),
		gives("derive", params, r.law),
		"",
	}
	if r.size != "" {
		others := slices.DeleteFunc(params, func(p string) bool { return strings.HasPrefix(p, r.size+"=") })
		cells[4] = gives("derive", others, r.measure, "x=1/4", r.size+"=K")
	}
	return cells
}

var formsTable = regexp.MustCompile(`(?m)^(\| Model \| Case .*\n)(\|.*\n)*`)

func TestDocsTableOfForms(t *testing.T) {
	const page = "../../docs/formulas.md"
	if models, _, _ := tailor(t, "models", "--format", "csv"); strings.Count(models, "\n") != len(formsRows)+1 {
		t.Errorf("the table has %d rows, but the models are\n%s", len(formsRows), models)
	}
	rows := "|---|---|---|---|---|---|---|---|\n"
	for _, r := range formsRows {
		cells := strings.Join(r.cells(t), " | ")
		rows += fmt.Sprintf("| %s | `%s` | `%s` | %s |\n", r.model, r.params, r.measure, cells)
	}
	text, err := os.ReadFile(page)
	if err != nil {
		t.Fatal(err)
	}
	want := formsTable.ReplaceAllString(string(text), "${1}"+rows)
	switch {
	case *update:
		if err := os.WriteFile(page, []byte(want), 0o644); err != nil {
			t.Fatal(err)
		}
	case want != string(text):
		t.Errorf("the table of %s should have the rows\n%s", page, rows)
	}
}
