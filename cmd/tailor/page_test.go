//go:build chromium && linux

package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

// leastServers returns the fewest servers with P(wait > t) <= p in M/M/c, by Erlang's formulas.
func leastServers(rate, mean, t, p float64) int {
	load, blocked := rate*mean, 1.0
	for c := 1.0; ; c++ {
		blocked = load * blocked / (c + load*blocked)
		delayed := c * blocked / (c - load + load*blocked)
		if c > load && delayed*math.Exp(-(c-load)*t/mean) <= p {
			return int(c)
		}
	}
}

func TestThePageAnswersEachWorkedQuestionAtAClick(t *testing.T) {
	b := browse(t)
	servers := func(c int) string { return fmt.Sprintf("^servers = %d is the least", c) }
	questions := []struct{ title, field, value, selector, shows string }{
		{"Staff a call centre", "flag-find", "servers", ".found", servers(leastServers(200.0/3600, 180, 20, 0.2))},
		{"Size a pool for a 99th percentile", "flag-target", "0.99", ".found",
			servers(leastServers(400, 0.05, 0.01, 0.01))},
		{"Size a limiter from a log", "param-rate", "25r/s", "#paste", `limit_req zone=\w+ burst=\d+ nodelay;`},
		{"Solve your own chain", "param-file", "ctmc", ".figures", `n\.tail\(100\)\s+\d\.\d{9}e-\d+\s+certified`},
		{"Check a formula", "flag-claim", `rho\^K`, ".verdict", `^proved`},
		{"Plot a far tail", "flag-names", "burst=", ".legend", `(?s)burst.*2.*burst.*4.*burst.*8`},
	}
	if got := strings.Count(b.text("#questions strong"), "\n") + 1; got != len(questions) {
		t.Errorf("the page has %d questions", got)
	}
	for _, q := range questions {
		b.answers(b.worked(q.title))
		b.shows("#"+q.field, q.value)
		b.shows(q.selector, q.shows)
		b.shows(".badge", `^((exact|certified|approximation|proved)\n?)+$`)
		b.matchesItsCommand()
	}
}

func TestThePageHasAFormForEveryModel(t *testing.T) {
	faulty(t)
	b := browse(t)
	const menu = `document.getElementById("subject-name")`
	for _, model := range evaluate[[]string](b, `[...`+menu+`.options].map((o) => o.value)`) {
		evaluate[bool](b, fmt.Sprintf(`%s.value = %q, %[1]s.dispatchEvent(new Event("change"))`, menu, model))
		if model == "faulty" { // which the page cannot know of, and which has no example
			b.paste("param-x", "12")
		}
		b.until(`[...document.querySelectorAll("[id^=param-]")].some((e) => e.value)`)
		b.answers(b.submit)
		b.shows("#command", "^tailor solve "+model)
		b.shows(".figures .badge", "exact|certified|estimate")
		if model == "faulty" {
			b.shows(".figures", `square\s+144\s+exact`)
		}
	}
}

func TestThePageTypesetsFormulas(t *testing.T) {
	b := browse(t)
	mm2 := []string{"model=station", "params.arrivals=a", "params.service=exponential(1)", "params.servers=2"}
	b.answers(b.link("derive", append(mm2, "measures=delayed")...))
	parts := evaluate[[]string](b, `[...document.querySelector("math mfrac").children].map((e) => e.textContent)`)
	if got := strings.Join(parts, " over "); got != "a2 over 2+a" {
		t.Errorf("the fraction is %s", got)
	}
	const isStacked = `(([over, under]) => over.getBoundingClientRect().bottom <= under.getBoundingClientRect().top)`
	if !evaluate[bool](b, isStacked+`(document.querySelector("mfrac").children)`) {
		t.Error("the numerator is not above the denominator")
	}
	b.shows(".clause", "0 < a < 2")
	b.matchesItsCommand()

	b.answers(b.link("verify", append(mm2, "claim=delayed == a^2/(2+a)\ndelayed == a/2")...))
	b.shows(".verdict .badge", "^proved\nrefuted$")
}

func TestThePagesPlotCanBeRead(t *testing.T) {
	b := browse(t)
	b.answers(b.link("sweep", "model=station", "params.arrivals=1..3", "params.service=exponential(1)",
		"params.servers={1,2}", "params.capacity=servers", "measures=loss"))
	b.do(chromedp.Focus(chromedp.CSS("#plot")))
	for _, step := range []struct{ key, reads string }{ // Erlang's B formula
		{kb.Home, `1, servers=1: loss = 0\.5\b`}, {kb.ArrowRight, `2, servers=1: loss = 0\.6666666667\b`},
		{kb.ArrowDown, `2, servers=2: loss = 0\.4\b`}, {kb.End, `3, servers=2: loss = 0\.5294117647\b`},
	} {
		b.press(step.key)
		b.shows(".readout", "At arrivals = "+step.reads)
	}
	const fourthMark = `document.querySelectorAll("#plot .mark")[3].getBoundingClientRect()`
	at := evaluate[[2]float64](b, `(r => [r.x + 3, r.y + 3])(`+fourthMark+`)`)
	b.do(chromedp.MouseClickXY(at[0], at[1]))
	b.shows(".readout", `At arrivals = 1, servers=2: loss = 0\.2 \(exact\)`)

	mm1 := []string{"model=station", "params.arrivals=1/2", "params.service=exponential(1)"}
	b.answers(b.link("solve", append(mm1, "measures=system.pmf(0..3)-0.1\nwait.quantile(2)", "scale=log")...))
	b.shows("figure .hint", "Not shown: 1 of") // 1/16 is below 0.1
	b.answers(b.link("sweep", append(mm1, "params.servers=1..2:0.5", "measures=delayed")...))
	b.shows("tbody .badge", "^exact\ncertified\napproximation\nexact$")
	const tails = "wait.tail(1..2)"
	b.answers(b.link("sweep", append(mm1, "params.servers=1..3", "measures="+tails, "plot-x="+tails)...))
	b.shows(".notes", "one value at each point")
}

func TestThePagesPlotGuaranteesOnlyWhatIsProved(t *testing.T) {
	b := browse(t)
	b.answers(b.link("sweep", "model=station", "params.arrivals=1..2", "params.service=exponential(1)",
		"params.capacity=servers", "find=servers", "target=loss<=1/4"))
	b.do(chromedp.Focus(chromedp.CSS("#plot")))
	b.press(kb.Home)
	b.shows(".readout", `arrivals = 1: servers = 2, where loss = 0\.2 \(exact\)$`) // Erlang's B formula

	b.answers(b.link("fit", "trace=sample-requests.csv"))
	b.do(chromedp.Focus(chromedp.CSS("#plot")))
	b.press(kb.Home)
	b.shows(".readout", `replay: 0\.\d+ \(\d+ of 20000\)$`)
	b.press(kb.ArrowDown)
	b.shows(".readout", `poisson: 0\.\d+ \(estimate\)$`)
}

func TestThePageTakesAPastedChain(t *testing.T) {
	b := browse(t)
	b.choose("subject-name", "chain")
	b.until(`document.getElementById("param-file")?.value`)
	b.paste("param-file", contents("../../docs/examples/mm2k.prism"))
	b.until(`document.getElementById("param-K")`) // the chain's constants become fields
	b.paste("param-a", "1")
	b.paste("param-K", "3")
	b.paste("flag-measures", "full")
	b.answers(b.submit)
	b.shows(".figures", `(?s)full.*\s0\.09090909091`) // the weights are 1, 1, 1/2 and 1/4
	b.matchesItsCommand()

	b.paste("param-file", "ctmc\nmodule m\n  n : [0..2];\n  [] n<2 -> 1 (n'=n+1);\nendmodule")
	b.until(`document.querySelector("#param-file[aria-invalid]")`)
	b.shows("#param-file-error", "line 4")
}

func TestThePageForgetsWhatWasAskedOfAnotherChain(t *testing.T) {
	b := browse(t)
	file := func(name, text string) string {
		path := filepath.Join(b.downloads, name)
		must(t, os.WriteFile(path, []byte(text), 0o600))
		return path
	}
	const flip = "ctmc module m %s : bool; [] true -> 1 : (%[1]s'=!%[1]s); endmodule"
	b.answers(b.worked("Solve your own chain"))
	b.do(chromedp.Evaluate[chromedp.Void]("scrollTo(0, 0)"))
	b.drop(file("first.prctl", `"share": S=? [on]`), file("first.prism", fmt.Sprintf(flip, "on")))
	b.until(`document.activeElement.id === "param-props"`)
	b.answers(b.submit)
	b.shows(".figures", `(?s)share.*\s0\.5\s`)
	b.do(chromedp.Evaluate[chromedp.Void]("scrollTo(0, 0)"))
	b.drop(file("second.prism", fmt.Sprintf(flip, "lit")))
	b.until(`document.activeElement.id === "param-file"`)
	b.answers(b.submit)
	b.shows(".figures", `(?s)lit.*\s0\.5\s`)
}

func TestThePageTakesADroppedLog(t *testing.T) {
	b := browse(t)
	path := filepath.Join(b.downloads, "my 'requests'.csv")
	must(t, os.WriteFile(path, []byte("\ufefftime;client\r\n0;a\r\n0;b\r\n0;a\r\n0;a\r\n10;a\r\n"), 0o600))
	b.drop(path)
	b.until(`document.querySelector("#command-limiter:checked") && document.activeElement.id === "flag-trace"`)
	b.choose("subject-name", "go-rate")
	b.paste("param-rate", "1")
	b.paste("param-burst", "2")
	b.answers(b.submit)
	b.shows(".figures", `loss\s+0\.4\s+exact`)
	b.paste("flag-key", "client")
	b.answers(b.submit)
	b.shows(".figures", `loss\s+0\.2\s+exact`)
	b.matchesItsCommand()

	b.do(chromedp.Reload())
	b.until(`document.querySelector("#answer[data-state=failed]")`)
	b.shows("#flag-trace-error", `Choose or drop my 'requests'\.csv again`)
}

func TestThePageShowsAnErrorAtItsField(t *testing.T) {
	b := browse(t)
	station := []string{"model=station", "params.arrivals=1", "params.service=exponential(1)", "params.servers=2"}
	nginx := []string{"model=nginx", "params.rate=10r/s", "params.burst=3", "trace=sample-requests.csv"}
	with := func(base []string, more ...string) []string { return slices.Concat(base, more) }
	sizing := with(station, "params.servers=")
	for _, c := range []struct {
		command     string
		fields      []string
		field, says string
	}{
		{"solve", with(station, "params.servers=0"), "param-servers", "servers"},
		{"solve", with(station, "params.capacity=2.5"), "param-capacity", "whole"},
		{"solve", with(station, "params.service=exponential(1"), "param-service", `\)`},
		{"solve", with(station, "params.service=exponentail(1)"), "param-service", "exponential"},
		{"solve", with(station, "params.service=exponential(-1)"), "param-service", "mean"},
		{"solve", with(station, "params.service="), "param-service", "needs"},
		{"solve", with(station, "params.arrivals=5"), "param-arrivals", "unstable"},
		{"solve", with(station, "params.arrivals=rate"), "param-arrivals", "rate"},
		{"solve", with(station, "params.arrivals=1/0"), "param-arrivals", "zero"},
		{"solve", with(station, "params.servrs=3"), "flag-names", "servrs"},
		{"solve", with(station, "names=oops"), "flag-names", "NAME=VALUE"},
		{"solve", with(station, "measures=wait.meen"), "flag-measures", "mean"},
		{"solve", with(station, "measures=wait.quantile(2)"), "flag-measures", "quantile"},
		{"solve", with(station, "digits=many"), "flag-digits", "whole number"},
		{"solve", with(station, "digits=20000"), "flag-digits", "too many"},
		{"solve", with(station, "model=nothing"), "subject-name", "no model"},
		{"size", with(sizing, "target=delayed<=0.1"), "flag-find", "find"},
		{"size", with(sizing, "find=servers"), "flag-target", "target"},
		{"size", with(sizing, "find=servers", "target=delayed"), "flag-target", "inequality"},
		{"size", with(station, "find=agents", "target=delayed<=0.1"), "flag-find", "agents"},
		{"size", with(sizing, "find=servers", "target=sojourn.mean<=0.5"), "flag-target", "no servers"},
		{"sweep", with(station, "params.servers=5..2"), "param-servers", "range|empty"},
		{"sweep", with(station, "params.servers=2..3", "params.service=180"), "param-service", "exponential"},
		{"solve", with(station, "measures=wiat.tail(0..20)"), "flag-measures", "wait.tail"},
		{"solve", with(station, "measures=wait.tail(1)", "exact=true"), "flag-exact", "irrational"},
		{"expand", with(station, "params.arrivals=a", "measures=delayed", "in=r"), "flag-in", "nowhere"},
		{"verify", with(station, "claim=delayed =="), "flag-claim", "."},
		{"verify", station, "flag-claim", "claim"},
		{"expand", with(station, "params.arrivals=a", "measures=delayed"), "flag-in", "--in"},
		{"limiter", with(nginx, "params.rate=fast"), "param-rate", "rate"},
		{"limiter", with(nginx, "key=user"), "flag-key", "user"},
		{"limiter", with(nginx, "trace="), "flag-trace", "Choose or drop"},
		{"limiter", with(nginx, "traffic=scenario", "send=5 at twice"), "flag-send", "twice"},
	} {
		b.outcome(b.link(c.command, c.fields...))
		marked := evaluate[[]string](b, `[...document.querySelectorAll("[aria-invalid]")].map((e) => e.id)`)
		if len(marked) != 1 || marked[0] != c.field {
			t.Errorf("%s %q marks %v, want %s: %s", c.command, c.fields, marked, c.field, b.text(".failure"))
			continue
		}
		b.shows("#"+c.field+"-error", c.says)
	}

	b.outcome(b.link("solve", with(station, "params.servers=-1")...))
	if b.focus() != "param-servers" {
		t.Errorf("the keyboard is at %q, and not at the error", b.focus())
	}
	b.paste("param-servers", "3")
	b.shows("#param-servers-error", "^$")
	b.answers(b.submit)
}

func TestThePageShowsProgressAndStops(t *testing.T) {
	faulty(t, "hang-3", "crash-4")
	b := browse(t)
	for i, stop := range []func(){func() { b.click("#stop") }, func() { b.press(kb.Escape) }} {
		b.link("sweep", "model=faulty", fmt.Sprintf("params.x=%d..3", i))()
		b.until(`(bar => bar.checkVisibility() && bar.value > 0 && bar.value < 1)(document.querySelector("progress"))`)
		working := len(b.workers())
		if state := b.outcome(stop); state != "stopped" {
			t.Errorf("the answer is %s", state)
		}
		await(t, "the work to end", func() bool { return len(b.workers()) < working })
	}

	b.answers(func() { // an answer to the form as it was
		b.link("solve", "model=faulty", "params.x=3")()
		b.until(`document.querySelector("#answer[aria-busy]")`)
		b.paste("param-x", "7")
		must(t, os.Remove("hang-3"))
	})
	b.shows("#answer.stale .figures", `square\s+9`)

	b.outcome(b.link("solve", "model=faulty", "params.x=4"))
	b.shows(".failure", "crashed")
	b.paste("param-x", "5")
	b.answers(b.submit)
	b.shows(".figures", `square\s+25`)
}

func TestThePagesAddressHoldsTheQuery(t *testing.T) {
	b := browse(t)
	b.answers(b.worked("Staff a call centre"))
	first := b.text(".figures")
	b.paste("param-arrivals", "0.1 + 1/20")
	b.shows("#answer.stale .outdated", "changed")
	b.answers(b.submit)
	second := b.text(".figures")
	b.shows(".found", fmt.Sprint("servers = ", leastServers(0.15, 180, 20, 0.2)))

	b.answers(func() { evaluate[bool](b, "history.back(), true") })
	if b.text(".figures") != first || b.text("#param-arrivals") != "200/3600" {
		t.Errorf("going back shows\n%s", b.text(".figures"))
	}
	b.answers(func() { evaluate[bool](b, "history.forward(), true") })
	b.do(chromedp.Reload())
	b.until(`document.querySelector("#answer[data-state=answered]")`)
	if b.text(".figures") != second || b.text("#param-arrivals") != "0.1 + 1/20" {
		t.Errorf("the address shows\n%s", b.text(".figures"))
	}
}

func TestThePageWorksByKeyboard(t *testing.T) {
	b := browse(t)
	tabTo := func(selector string) {
		t.Helper()
		for range 60 {
			b.press(kb.Tab)
			if !evaluate[bool](b, `document.activeElement.matches("body, :focus-visible")`) {
				t.Errorf("%q does not show that it has the keyboard", b.focus())
			}
			if evaluate[bool](b, fmt.Sprintf("document.activeElement.matches(%q)", selector)) {
				return
			}
		}
		t.Fatal("Tab does not reach", selector)
	}
	tabTo("#questions a")
	b.answers(func() { b.press(kb.Enter) })
	tabTo("#command-size")
	b.press(kb.ArrowLeft)
	b.shows("#run", "Solve")
	tabTo("#param-servers")
	b.shows("#param-servers", "^14$") // as the search found it
	b.answers(func() { b.press("11" + kb.Enter) })
	b.shows(".figures", `delayed\s+the share .* wait \(Erlang C\)\s+0\.6821182047`) // Erlang's C formula
	tabTo("#flag-measures")
	b.press("a", chromedp.ModifierCtrl)
	b.press("utilization")
	b.answers(func() { b.press(kb.Enter, chromedp.ModifierCtrl) })
	b.shows(".figures th[scope=row]", "^utilization\n.*$")
	tabTo("#save-csv")
	tabTo("#open-reference")
	b.press(kb.Enter)
	b.shows("#reference[open]", `(?s)lognormal.*mmpp.*X\.quantile`)
	b.press(kb.Escape)
	b.until(`document.activeElement.id === "open-reference"`)

	const controls = `[...document.querySelectorAll("input:not([hidden]), select, textarea")]`
	if got := evaluate[[]string](b, controls+".filter((e) => !e.labels.length).map((e) => e.id)"); len(got) > 0 {
		t.Error("these have no label:", got)
	}
}

func TestThePageFitsANarrowScreen(t *testing.T) {
	b := browse(t)
	b.do(chromedp.EmulateViewport(320, 640))
	for title := range strings.Lines(b.text("#questions strong")) {
		b.answers(b.worked(strings.TrimSpace(title)))
		b.until(`Math.abs(document.getElementById("answer").getBoundingClientRect().top) < innerHeight / 2`)
		if excess := evaluate[int](b, `(e => e.scrollWidth - e.clientWidth)(document.documentElement)`); excess > 0 {
			t.Errorf("%s is %d pixels too wide", title, excess)
		}
	}
}

func TestThePageKeepsTextAsText(t *testing.T) {
	b := browse(t)
	const markup = `<img class=intruder src=x>'"$(touch intruder)`
	isInert := func(selector string) {
		t.Helper()
		if !strings.Contains(b.text(selector), "<img class=intruder") {
			t.Errorf("%s has lost the text: %s", selector, b.text(selector))
		}
		if evaluate[bool](b, `Boolean(document.querySelector(".intruder"))`) {
			t.Errorf("%s has markup", selector)
		}
	}
	b.outcome(b.link("solve", "model=gcra", "params.T="+markup, "params.tau=1", "params.arrivals=poisson(1)"))
	isInert(".failure")
	isInert("#param-T-error")
	b.outcome(b.link("solve", "model="+markup))
	isInert("#subject-name-error")

	b.outcome(b.link("verify", "params.--plot=x.svg", "claim=1==1"))
	b.shows("#command", "^$")

	path := filepath.Join(b.downloads, markup+".csv")
	client := `"` + strings.ReplaceAll(markup, `"`, `""`) + `"`
	must(t, os.WriteFile(path, []byte("time,client\n"+strings.Repeat("0,"+client+"\n0,=1+1\n", 3)), 0o600))
	b.outcome(b.link("limiter", "model=go-rate", "params.rate=1", "params.burst=1", "key=client"))
	b.do(chromedp.Evaluate[chromedp.Void]("scrollTo(0, 0)"))
	b.drop(path)
	b.until(`document.querySelector("#flag-trace strong")`)
	b.answers(b.submit)
	isInert("#flag-trace")
	isInert(".notes")
	b.matchesItsCommand()
	if _, err := os.Stat(filepath.Join(b.downloads, "intruder")); err == nil {
		t.Error("the command ran a part of the file's name")
	}
}

// TestThePagesPicture draws the README's screenshot, if it is run with -update.
func TestThePagesPicture(t *testing.T) {
	b := browse(t)
	b.do(chromedp.EmulateViewport(1280, 900, chromedp.EmulateScale(2)))
	b.answers(b.worked("Plot a far tail"))
	b.do(chromedp.Focus(chromedp.CSS("#plot")))
	b.press(kb.ArrowDown + strings.Repeat(kb.ArrowRight, 20))
	b.do(chromedp.Evaluate[chromedp.Void]("scrollTo(0, 0)"), chromedp.MouseClickXY(700, 30))
	b.shows(".readout", `tau = 160, burst=4: loss = \d\.\d{9}e-\d+`)
	picture, err := chromedp.Run(b.ctx, chromedp.CaptureScreenshot())
	must(t, err)
	if *update {
		must(t, os.WriteFile("../../docs/figures/page.png", picture, 0o644))
	}
}
