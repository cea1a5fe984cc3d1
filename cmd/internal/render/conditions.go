package render

import (
	"regexp"
	"slices"
	"strings"
)

var bound = regexp.MustCompile(`^([\pL_][\pL\d_]*) ([<>]=?) ([^<>=]+)$`)

// joined writes the two bounds on a name as one condition, and says with a bound that the name is whole.
func joined(conditions []string) []string {
	texts := slices.Clone(conditions)
	for i, text := range texts {
		own := bound.FindStringSubmatch(text)
		if own == nil {
			continue
		}
		name := own[1]
		whole := slices.Index(texts, name+" is whole")
		if whole >= 0 {
			texts[i], texts[whole] = "whole "+text, ""
		}
		for j := i + 1; j < len(texts); j++ {
			other := bound.FindStringSubmatch(texts[j])
			if other == nil || other[1] != name || other[2][0] == own[2][0] {
				continue
			}
			lower, upper := own, other
			if own[2][0] == '<' {
				lower, upper = other, own
			}
			texts[i], texts[j] = lower[3]+" "+strings.Replace(lower[2], ">", "<", 1)+" "+upper[0], ""
			if whole >= 0 {
				texts[i] = "whole " + name + " from " + lower[3] + " to " + upper[3]
			}
			if whole >= 0 && (lower[2] != ">=" || upper[2] != "<=") {
				texts[i], texts[j] = "whole "+text, other[0]
			}
			break
		}
	}
	return slices.DeleteFunc(texts, func(text string) bool { return text == "" })
}
