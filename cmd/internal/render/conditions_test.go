package render

import (
	"strings"
	"testing"
)

func TestBoundsOnANameAreJoined(t *testing.T) {
	for conditions, want := range map[string]string{
		"p > 0; p < 1; p != 1/2":         "0 < p < 1; p != 1/2",
		"p <= a; q > 0; p > 1/4":         "1/4 < p <= a; q > 0",
		"n >= 0; n <= K; n is whole":     "whole n from 0 to K",
		"n > a; n <= K; n is whole":      "whole n > a; n <= K",
		"K is whole; K >= 1; a*K < 1":    "whole K >= 1; a*K < 1",
		"x > 0; x > a; y is whole; y==2": "x > 0; x > a; y is whole; y==2",
	} {
		if got := strings.Join(joined(strings.Split(conditions, "; ")), "; "); got != want {
			t.Errorf("%s became %s, want %s", conditions, got, want)
		}
	}
}
