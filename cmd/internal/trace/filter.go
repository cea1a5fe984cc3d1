package trace

import (
	"cmp"
	"regexp"
	"strconv"
	"strings"
)

// A filter keeps the rows whose text in a column passes a test.
type filter struct {
	name   string
	column column
	test   func(cell []byte) bool
}

var filterForm = newPattern(`(?s)^\s*(.+?)\s*(!=|!~|<=|>=|==|=|~|<|>)\s*(.*?)\s*$`)

// parseFilter reads a test such as status!=429, path~^/api/ or time>=2024-03-14T10:00Z.
func parseFilter(text string) (filter, error) {
	m := filterForm.FindStringSubmatch(text)
	if m == nil {
		return filter{}, invalid("--where %.60q is no test; "+
			"write a column, one of = != ~ !~ < <= > >=, and a value", text)
	}
	f, operator, value := filter{name: m[1]}, m[2], m[3]
	wanted := operator[0] != '!'
	switch operator {
	case "=", "==", "!=":
		f.test = func(cell []byte) bool { return (string(cell) == value) == wanted }
	case "~", "!~":
		pattern, err := regexp.Compile(value)
		if err != nil {
			return f, invalid("--where %.60q has a bad pattern: %v", text, err)
		}
		f.test = func(cell []byte) bool { return pattern.Match(cell) == wanted }
	default:
		compare := comparer(value)
		if compare == nil {
			return f, invalid("--where %.60q compares with neither a number nor a date with its time", text)
		}
		f.test = func(cell []byte) bool {
			order, ok := compare(cell)
			return ok && strings.Contains(operator, string("<=>"[order+1]))
		}
	}
	return f, nil
}

// comparer returns how a cell compares with a number or a date, or nil if the value is neither.
func comparer(value string) func(cell []byte) (order int, ok bool) {
	if bound, err := strconv.ParseFloat(value, 64); err == nil && decimal.MatchString(value) {
		return func(cell []byte) (int, bool) {
			x, err := strconv.ParseFloat(string(cell), 64)
			return cmp.Compare(x, bound), err == nil
		}
	}
	var given, cells dates
	bound, err := given.parse([]byte(value))
	if err != nil || !given.isAbsolute() {
		return nil
	}
	return func(cell []byte) (int, bool) {
		t, err := cells.parse(cell)
		if err == nil {
			return cmp.Compare(t, bound), cells.isAbsolute()
		}
		if unit := epochUnit(string(cell)); unit != 0 {
			t, err = (&numbers{unit: unit}).parse(cell)
		}
		return cmp.Compare(t, bound), err == nil
	}
}
