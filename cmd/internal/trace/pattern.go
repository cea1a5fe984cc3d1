package trace

import (
	"regexp"
	"sync"
)

// A pattern is a regular expression that is compiled at its first use, so that a command that reads no trace starts
// sooner.
type pattern func() *regexp.Regexp

func newPattern(text string) pattern {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(text) })
}

func (p pattern) Match(b []byte) bool                  { return p().Match(b) }
func (p pattern) MatchString(s string) bool            { return p().MatchString(s) }
func (p pattern) FindStringSubmatch(s string) []string { return p().FindStringSubmatch(s) }
func (p pattern) FindSubmatchIndex(b []byte) []int     { return p().FindSubmatchIndex(b) }
func (p pattern) ReplaceAll(b, with []byte) []byte     { return p().ReplaceAll(b, with) }
