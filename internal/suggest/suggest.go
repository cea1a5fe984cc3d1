// Package suggest finds the name that a user probably meant.
package suggest

import (
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
)

// Nearest returns the known name that a typing slip would turn into word.
func Nearest(word string, known []string) (string, bool) {
	if len(word) > 100 {
		return "", false
	}
	best, least := "", 1+min(3, (len(word)+1)/3)
	for _, name := range known {
		a, b := strings.ToLower(word), strings.ToLower(name)
		d := levenshtein.ComputeDistance(a, b)
		if d == 2 && letters(a) == letters(b) || len(a) >= 3 && d > 1 && strings.HasPrefix(b, a) {
			d = 1 // two letters swapped, or a name cut short
		}
		if d < least {
			best, least = name, d
		}
	}
	return best, best != ""
}

func letters(s string) string {
	r := []rune(s)
	slices.Sort(r)
	return string(r)
}

// Hint ends a message about an unknown word: with the nearest name if there is
// one, and else with all of them.
func Hint(word string, known []string) string {
	if name, ok := Nearest(word, known); ok {
		return "; did you mean " + name + "?"
	}
	if len(known) == 0 {
		return ""
	}
	return "; the choices are " + strings.Join(known, ", ")
}
