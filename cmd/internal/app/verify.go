package app

import (
	"context"
	"errors"
	"path/filepath"
	"slices"

	"github.com/tailor-engine/tailor/cmd/internal/claimfile"
	"github.com/tailor-engine/tailor/cmd/internal/textfile"
	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/study"
	"github.com/tailor-engine/tailor/rational"
)

// Verify asks for verdicts on claims: those given here, or else those of files.
type Verify struct {
	// Model is "" for claims about plain expressions.
	Model  string
	Params engine.Params
	Claims []string
	// For gives the values of the free names, as in p=0..1/2.
	For []string

	Files []string

	// Digits is the least that are compared where there is no proof.
	Digits int
}

// A Verification is the report of [Verify].
type Verification struct {
	Model  string         `json:"model,omitempty"`
	Params engine.Params  `json:"params,omitempty"`
	Claims []CheckedClaim `json:"claims"`
	Notes  []string       `json:"notes,omitempty"`
}

// A CheckedClaim is a claim with its verdict.
type CheckedClaim struct {
	Name       string            `json:"name,omitempty"`
	Place      string            `json:"place,omitempty"`
	Claim      string            `json:"claim"`
	Verdict    study.Verdict     `json:"verdict"`
	Expected   study.Verdict     `json:"expected,omitempty"`
	Detail     string            `json:"detail"`
	Domain     []string          `json:"domain,omitempty"`
	Conditions []string          `json:"conditions,omitempty"`
	Points     int               `json:"points,omitempty"`
	Digits     int               `json:"digits,omitempty"`
	Point      map[string]string `json:"point,omitempty"`
	Left       string            `json:"left,omitempty"`
	Right      string            `json:"right,omitempty"`
}

// Run checks each claim. One that is false is no error here: see [Verification.Err].
func (v Verify) Run(ctx context.Context) (*Verification, error) {
	return withModels(ctx, func(models *running) (*Verification, error) {
		entries, err := v.entries()
		if err != nil {
			return nil, err
		}
		r := &Verification{Model: v.Model, Params: v.Params}
		// The progress is that of the whole, not of each query.
		silent := engine.WithProgress(ctx, func(string, float64) {})
		for i, e := range entries {
			if err := engine.Progress(ctx, "checking claims", i, len(entries)); err != nil {
				return nil, err
			}
			if e.Doubt != "" && !slices.Contains(r.Notes, e.Doubt) {
				r.Notes = append(r.Notes, e.Doubt)
			}
			e.Digits = max(e.Digits, v.Digits)
			checked, err := checkClaim(silent, models, e)
			if err != nil {
				return nil, e.Blame(err)
			}
			r.Claims = append(r.Claims, checked)
		}
		return r, nil
	})
}

func (v Verify) entries() (entries []claimfile.Entry, err error) {
	for _, text := range v.Claims {
		e := claimfile.Entry{Model: v.Model}
		e.Params, e.Text, e.For = v.Params, text, v.For
		entries = append(entries, e)
	}
	for _, path := range v.Files {
		text, err := textfile.Read(path)
		if err != nil {
			return nil, err
		}
		read, err := claimfile.Parse(path, text)
		if err != nil {
			return nil, err
		}
		for _, e := range read {
			if e.Model, e.Params, err = ReadChain(e.Model, e.Params, filepath.Dir(path)); err != nil {
				return nil, e.Blame(err)
			}
			entries = append(entries, e)
		}
	}
	return entries, nil
}

func checkClaim(ctx context.Context, models *running, e claimfile.Entry) (_ CheckedClaim, err error) {
	m := engine.Calculator()
	if e.Model != "" {
		if m, err = models.model(ctx, e.Model); err != nil {
			return CheckedClaim{}, err
		}
	}
	f, err := study.Verify(ctx, m, e.Claim)
	return CheckedClaim{
		Name:       e.Name,
		Place:      e.Place,
		Claim:      e.Text,
		Verdict:    f.Verdict,
		Expected:   e.Expect,
		Detail:     f.Detail,
		Domain:     f.Domain,
		Conditions: f.Conditions,
		Points:     f.Points,
		Digits:     f.Digits,
		Point:      f.Point,
		Left:       f.Left,
		Right:      f.Right,
	}, err
}

// IsAsExpected reports whether the verdict is the one that the claim's file expects. A proof serves for agreement.
func (c CheckedClaim) IsAsExpected() bool {
	return c.Verdict == c.Expected || c.Verdict == study.Proved && c.Expected == study.Agrees
}

// errRefuted is the reason when a claim is refuted, or is not what its file expects.
var errRefuted = errors.New("a claim is refuted")

// Err returns nil if each claim holds, or is as its file expects.
func (v *Verification) Err() error {
	var wrong, open int
	for _, c := range v.Claims {
		switch {
		case c.IsAsExpected():
		case c.Verdict == study.Undecided:
			open++
		case c.Verdict == study.Refuted || c.Expected != "":
			wrong++
		}
	}
	switch {
	case wrong == 1 && len(v.Claims) == 1 && v.Claims[0].Expected == "":
		return errRefuted
	case wrong > 0:
		return rational.Errorf(errRefuted,
			"%d of %d claims are refuted, or not as their file expects", wrong, len(v.Claims))
	case open > 0:
		return rational.Errorf(rational.ErrUndecided, "%d of %d claims stay undecided", open, len(v.Claims))
	}
	return nil
}
