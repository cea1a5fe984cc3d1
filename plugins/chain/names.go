package chain

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/internal/chains"
	"github.com/tailor-engine/tailor/plugins/internal/prism"
)

// A query is one question about a program. It holds the names that the user may write.
type query struct {
	*prism.Program
	params []engine.Param
	// given holds the parameter of each constant. at and until are the names of those parameters.
	given     []string
	at, until string
	measures  []measure
	taken     map[string]bool
	// isPlain tells that no measure is named.
	isPlain bool
	// explored keeps the states from one precision to the next, if the rates are fractions.
	explored *survey
	pool     *chains.Pool
}

// A measure is one of an expression, rewards, an action or a property, or else the passage.
type measure struct {
	engine.Measure
	expr     *prism.Expr
	rewards  *prism.Rewards
	action   int
	property *prism.Property
}

var notInNames = regexp.MustCompile(`[^\pL\d_]|^\d|^$`)

// claim returns a name that is free: the one wanted, or else that behind its kind.
func (q *query) claim(kind, wanted string) string {
	name := notInNames.ReplaceAllStringFunc(wanted, func(s string) string {
		return "_" + strings.Trim(s, strings.Trim(s, "0123456789"))
	})
	for q.taken[name] || expr.IsBuiltin(name) {
		name = kind + "_" + name
	}
	q.taken[name] = true
	return name
}

func newQuery(p *prism.Program) *query {
	q := &query{Program: p, taken: map[string]bool{"file": true, "props": true}, pool: chains.NewPool()}
	for _, c := range p.Constants {
		q.addConstant(c)
	}
	q.setDefaults()
	q.at, q.until = q.claim("chain", "at"), q.claim("chain", "until")
	for i, property := range p.Properties {
		name := cmp.Or(property.Name, "property_"+strconv.Itoa(i+1))
		q.add("property", name, measure{property: property}, false, cmp.Or(property.Text, "an empty property"))
	}
	for i, v := range p.Variables {
		value := &prism.Expr{Place: v.Place, Op: prism.OfVariable, Type: v.Type, Index: i, Variables: []int{i}}
		q.addValue("variable", v.Name, value)
	}
	for _, d := range p.Formulas {
		q.addValue("formula", d.Name, d.Value)
	}
	for _, d := range p.Labels {
		q.addValue("label", d.Name, d.Value)
	}
	for i, r := range p.Rewards {
		inStates := !slices.ContainsFunc(r.Items, func(item *prism.Reward) bool { return item.Action != prism.InState })
		name := cmp.Or(r.Name, "reward_"+strconv.Itoa(i+1))
		q.add("reward", name, measure{rewards: r}, inStates, "the reward in unit time")
	}
	for action, name := range p.Actions[1:] {
		q.add("action", name, measure{action: action + 1}, false, "how often the action happens in unit time")
	}
	q.addPassage()
	return q
}

func (q *query) addConstant(c *prism.Constant) {
	p := engine.Param{Name: q.claim("const", c.Name), Optional: c.Value != nil || c.InProperties}
	switch p.Summary = "a constant that the file leaves open"; {
	case c.Value != nil:
		p.Summary = "a constant that the file sets"
	case c.InProperties:
		p.Summary = "a constant that the properties leave open"
	case c.Type != prism.Bool:
		p.Default = p.Name
	}
	p.Type = map[prism.Type]engine.Type{prism.Int: engine.Integer, prism.Double: engine.Real}[c.Type]
	p.Symbolic = c.Type == prism.Int
	if c.Type == prism.Bool {
		p.Type, p.Choices = engine.Word, []string{"false", "true"}
	}
	q.params, q.given = append(q.params, p), append(q.given, p.Name)
}

func (q *query) add(kind, name string, m measure, random bool, summary string) {
	m.Measure = engine.Measure{Name: q.claim(kind, name), Random: random, Summary: summary}
	q.measures = append(q.measures, m)
}

func (q *query) addValue(kind, name string, value *prism.Expr) {
	summary := "the " + kind
	if value.Type == prism.Bool {
		summary = "the probability of " + summary
	}
	q.add(kind, name, measure{expr: value}, value.Type != prism.Bool, summary)
}

func (q *query) addPassage() {
	var conditions []string
	for _, m := range q.measures {
		if m.expr != nil && m.expr.Type == prism.Bool {
			conditions = append(conditions, m.Name)
		}
	}
	at, until := chains.At, chains.Until(conditions)
	at.Name, until.Name = q.at, q.until
	if q.Discrete {
		at.Type = engine.Integer
	}
	q.params = append(q.params, fileParam, propsParam, at)
	if conditions != nil {
		q.params = append(q.params, until)
		q.add("chain", "passage", measure{}, true, chains.PassageMeasure.Summary)
	}
}

func (m measure) isPassage() bool {
	return m.expr == nil && m.rewards == nil && m.action == 0 && m.property == nil
}

func (q *query) declared() (all []engine.Measure) {
	for _, m := range q.measures {
		all = append(all, m.Measure)
	}
	return all
}

// main returns the properties if there are any, and else the means and the probabilities, with the actions if they
// are few.
func (q *query) main() (names []string) {
	const fewActions = 8
	for _, m := range q.measures {
		switch {
		case (m.property != nil) != (q.Properties != nil) || m.action > 0 && len(q.Actions) > fewActions:
		case m.Random:
			names = append(names, m.Name+".mean")
		default:
			names = append(names, m.Name)
		}
	}
	return names
}

// target returns the condition that the parameter until names, or nil.
func (q *query) target(env *engine.Env) *prism.Expr {
	for _, m := range q.measures {
		if m.expr != nil && m.expr.Type == prism.Bool && env.Has(q.until) && m.Name == env.Word(q.until) {
			return m.expr
		}
	}
	return nil
}
