package main

import (
	"regexp"
	"slices"
	"strings"
	"testing"
)

func TestHelpHasEveryWordOfThePageOnExpressions(t *testing.T) {
	t.Parallel()
	words := regexp.MustCompile(`[\pL\d]+`)
	markup := regexp.MustCompile("\\]\\([\\w/.#-]+\\)|```console|(?m)^\\| [^|`]+ \\| .*\n\\|---")
	for section := range strings.SplitSeq(contents("../../docs/expressions.md"), "\n## ") {
		heading, text, _ := strings.Cut(section, "\n")
		topic := strings.ToLower(strings.TrimPrefix(heading, "# "))
		help := words.FindAllString(succeed(t, "help "+topic), -1)
		for _, word := range words.FindAllString(markup.ReplaceAllString(text, " "), -1) {
			next := slices.Index(help, word)
			if next < 0 {
				t.Fatalf("tailor help %s lacks %s, or has it out of order", topic, word)
			}
			help = help[next+1:]
		}
	}
	for _, topic := range []string{"laws", "sources", "measures"} {
		if !strings.Contains(succeed(t, "help"), "tailor "+topic) {
			t.Errorf("tailor help does not offer %s", topic)
		}
	}
}

func TestHelpLeadsFromAnyNameToItsPlace(t *testing.T) {
	t.Parallel()
	if succeed(t, "help station") != succeed(t, "describe station") {
		t.Error("the help on a model is not its description")
	}
	for line, says := range map[string]string{"help lawz": "did you mean laws", "describe nginx": "tailor limiter"} {
		if _, stderr, code := tailor(t, strings.Fields(line)...); code == 0 || !strings.Contains(stderr, says) {
			t.Errorf("tailor %s: exit code %d: %s", line, code, stderr)
		}
	}
}
