package app

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/tailor-engine/tailor/cmd/internal/limiter"
	"github.com/tailor-engine/tailor/plugins"
	"github.com/tailor-engine/tailor/rational"
)

// findModel returns the plugin of a name. If there is none, and the name is that of a queue in the textbooks or of a
// rate limiter, the error gives the command that means the same.
func findModel(name string) (plugins.Installed, error) {
	found, err := plugins.Find(plugins.SearchPath(), name)
	switch params := stationFor(name); {
	case err == nil:
	case params != "":
		err = Invalid("%.60s is a case of the model station; fill in the capitals:\n  tailor solve station %s\n"+
			"If it has no exact method for that case, `tailor simulate` gives estimates.", name, params)
	case slices.Contains(limiter.Kinds(), name):
		err = rational.Errorf(plugins.ErrPlugin, "%s is a limiter, not a model; see `tailor limiter --help`", name)
	}
	return found, err
}

// namedQueues holds queues that go by a name, in Kendall's notation and with their usual measures.
var namedQueues = map[string][2]string{
	"erlanga": {"m/m/c+m", "abandoned"}, "erlangb": {"m/m/c/c", "loss"}, "erlangc": {"m/m/c", "delayed"},
	"erlangloss": {"m/m/c/c", "loss"}, "engset": {"m/m/c/c/n", "loss"}, "machinerepair": {"m/m/c//n"},
	"machinerepairman": {"m/m/c//n"}, "finitesource": {"m/m/c//n"},
}

const (
	laws   = `map|mmpp|ph|gi|mx|m\[x]|m\^x|[mdgu]|e\d+|e[kr]?|h\d+|hk?`
	counts = `inf|infty|infinity|∞|\d+|[a-z]`
)

// The two ways to write the notation. Their groups are the arrivals, the service, the servers, the capacity, the
// population and a suffix.
var (
	withSlashes = regexp.MustCompile(`^(` + laws + `)/(` + laws + `)/(` + counts + `)(?:/(` + counts + `)?)?(?:/(` +
		counts + `))?(?:[-/]?(\+m|ps|fcfs|fifo))?$`)
	runTogether = regexp.MustCompile(`^(map|mmpp|ph|gi|mx|[mdg]|e[k\d]|h\d)(ph|[mdg]|e[k\d]|h\d)` +
		`(inf|\d+|[cnskm])([cnskm])?()(\+m|ps)?$`)
)

// stationFor returns the arguments of station for the name of a queue, or "".
func stationFor(name string) string {
	name = strings.ToLower(name)
	bare := strings.NewReplacer("-", "", "_", "", " ", "").Replace(name)
	measure := ""
	if named, ok := namedQueues[bare]; ok {
		name, measure = named[0], named[1]
	}
	parts := withSlashes.FindStringSubmatch(strings.ReplaceAll(name, "_", ""))
	if parts == nil {
		parts = runTogether.FindStringSubmatch(bare)
	}
	if parts == nil {
		return ""
	}
	args := []string{"arrivals=" + arrivalsFor(parts[1]), "service='" + durationFor(parts[2], "MEAN") + "'"}
	for i, param := range []string{"servers", "capacity", "population"} {
		switch count := parts[3+i]; {
		case count == "":
		case i == 1 && count == parts[3]:
			args = append(args, "capacity=servers")
		case !strings.HasPrefix(count, "inf") && count != "∞":
			args = append(args, param+"="+strings.ToUpper(count))
		case i == 0: // the others have no limit by default
			args = append(args, "servers=inf")
		}
	}
	switch parts[6] {
	case "+m":
		args = append(args, "patience='exponential(PATIENCE)'")
	case "ps":
		args = append(args, "discipline=ps")
	}
	if measure != "" {
		args = append(args, "-m "+measure)
	}
	return strings.Join(args, " ")
}

func arrivalsFor(law string) string {
	switch law {
	case "m":
		return "RATE"
	case "mx", "m[x]", "m^x":
		return "'poisson(RATE,BATCH)'"
	case "map":
		return "'map(D0,D1)'"
	case "mmpp":
		return "'mmpp(GENERATOR,RATES)'"
	}
	return "'renewal(" + durationFor(law, "GAP") + ")'"
}

func durationFor(law, mean string) string {
	switch law[0] {
	case 'm':
		return "exponential(" + mean + ")"
	case 'd':
		return "const(" + mean + ")"
	case 'u':
		return "uniform(LEAST,MOST)"
	case 'e':
		return "erlang(" + cmp.Or(strings.Trim(law, "ekr"), "STAGES") + "," + mean + ")"
	case 'h':
		return "mix(WEIGHTS,[exponential(" + mean + "1),exponential(" + mean + "2)])"
	case 'p':
		return "ph(ALPHA,T)"
	}
	return "DURATION"
}
