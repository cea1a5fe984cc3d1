package render

import (
	"fmt"
	"strings"

	"github.com/tailor-engine/tailor/cmd/internal/app"
	"github.com/tailor-engine/tailor/engine/study"
)

type verification struct{ *app.Verification }

func (v verification) text() string {
	var b strings.Builder
	for _, c := range v.Claims {
		verdict := string(c.Verdict)
		switch {
		case c.Expected == study.Refuted && c.Verdict == study.Refuted:
			verdict += ", as expected"
		case c.Expected != "" && !c.IsAsExpected():
			verdict += ", but " + c.Place + " expects " + string(c.Expected)
		}
		fmt.Fprintf(&b, "%s: %s\n  %s\n", verdict, strings.TrimPrefix(c.Name+": "+c.Claim, ": "), c.Detail)
		b.WriteString(clause("for", c.Domain) + clause("where", c.Conditions))
	}
	return b.String()
}

func (v verification) records() [][]string {
	records := [][]string{{"name", "claim", "verdict", "expected", "detail", "domain", "conditions"}}
	for _, c := range v.Claims {
		records = append(records, []string{
			c.Name, c.Claim, string(c.Verdict), string(c.Expected), c.Detail, allOf(c.Domain), allOf(c.Conditions),
		})
	}
	return records
}

func (v verification) notes() []string { return v.Notes }
