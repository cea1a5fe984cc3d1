package trace

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tailor-engine/tailor/rational"
)

const (
	// MaxCost limits the cost of a request, and maxTotalCost that of a trace.
	MaxCost      = 1_000_000_000_000_000
	maxTotalCost = 4_000_000_000_000_000_000
	// maxRecords limits the record costs that are kept.
	maxRecords = 1 << 16
)

// A Cost tells about one cost of the requests, such as their tokens or their bytes.
type Cost struct {
	Name string
	// Totals has the sum for each client.
	Totals []int64

	total int64
	// records has the costs that were above all before them. noun tells what their lines are.
	records []record
	noun    string
}

type record struct {
	cost int64
	line int
}

func (c *Cost) add(key int, cost int64) {
	for key >= len(c.Totals) {
		c.Totals = append(c.Totals, 0)
	}
	c.Totals[key] += cost
}

// note takes account of a line with so many requests of one cost.
func (c *Cost) note(line int, cost int64, times int) error {
	if float64(c.total)+float64(cost)*float64(times) > maxTotalCost {
		return rational.Errorf(rational.ErrLimit, "the costs add up to over %.0g by %s %d, which is the limit",
			float64(maxTotalCost), c.noun, line)
	}
	c.total += cost * int64(times)
	if n := len(c.records); n == 0 || cost > c.records[n-1].cost {
		c.records = append(c.records[:min(n, maxRecords-1)], record{cost, line})
	}
	return nil
}

// Above returns an early request that costs more than some amount, by its place in the file, or false if there is none.
func (c *Cost) Above(most int64) (place string, cost int64, found bool) {
	i := slices.IndexFunc(c.records, func(r record) bool { return r.cost > most })
	if i < 0 {
		return "", 0, false
	}
	return fmt.Sprintf("%s %d", c.noun, c.records[i].line), c.records[i].cost, true
}

// findCost returns the column of a name, or else those in a+b, which are to be added.
func (t *table) findCost(name string) (parts []column, _ error) {
	if c := t.named(name); c.exists() {
		return []column{c}, nil
	}
	for part := range strings.SplitSeq(name, "+") {
		c, err := t.find(strings.TrimSpace(part))
		if err != nil {
			return nil, err
		}
		parts = append(parts, c)
	}
	return parts, nil
}

// readCosts reads those of a row. An error is about the text that comes with it.
func (r *reader) readCosts(row row) (text []byte, _ error) {
	r.rowCosts = r.rowCosts[:0]
	for _, parts := range r.costs {
		sum := int64(0)
		for _, c := range parts {
			text = c.in(row)
			if string(text) == "-" && c.name == "bytes" && r.format != nil { // so Apache writes 0
				continue
			}
			if len(text) == 0 || string(text) == "-" || string(text) == "null" {
				return row.line, fmt.Errorf("has no cost: it is missing in column %s", plain(c.name))
			}
			cost, err := readCost(text)
			if err != nil {
				return text, fmt.Errorf("in column %s %w", plain(c.name), err)
			}
			sum = min(sum+cost, MaxCost+1)
		}
		if sum > MaxCost {
			return text, fmt.Errorf("makes too large a cost: the limit is %.0g", float64(MaxCost))
		}
		r.rowCosts = append(r.rowCosts, sum)
	}
	return nil, nil
}

var mayBeThousands = newPattern(`^[1-9]\d{0,2}\.\d{3}$`)

// readCost reads a whole number, but no more than one above MaxCost.
func readCost(text []byte) (cost int64, _ error) {
	if len(text) <= 15 && !slices.ContainsFunc(text, func(c byte) bool { return c-'0' > 9 }) {
		for _, c := range text {
			cost = 10*cost + int64(c-'0')
		}
		return cost, nil
	}
	if !decimal.Match(text) || slices.Contains(text, ',') {
		return 0, errors.New("is no cost: that is a whole number, without units or marks of thousands")
	}
	if mayBeThousands.Match(text) {
		return 0, errors.New("may have a mark of thousands or a decimal point; write the cost without either")
	}
	x, err := rational.Parse(string(text))
	switch {
	case err != nil || x.Sign() != rational.Negative && !x.IsInt():
		return 0, errors.New("is a cost that is not whole")
	case x.Sign() == rational.Negative:
		return 0, errors.New("is a negative cost")
	case x.Cmp(rational.Int(MaxCost)) > 0:
		return MaxCost + 1, nil
	}
	return x.Floor().Int64(), nil
}
