package study

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tailor-engine/tailor/rational"
)

// A search assumes that the measure is monotone, and that a refused value misses the target. This file
// tests both assumptions against the probes.

// accepted returns the probes with a result, from the least value.
func (s *search) accepted() []*probe {
	probes := slices.DeleteFunc(slices.Clone(s.probes), func(p *probe) bool { return p.refusal != nil })
	slices.SortFunc(probes, byValue)
	return probes
}

// localExtremum returns three probes, by rising value, of which the middle one is certainly better
// than both others, or worse. It returns nil if there are none. The last may be the limit.
func (s *search) localExtremum() []*probe {
	probes := s.accepted()
	if s.limit != nil {
		probes = append(probes, s.limit)
	}
	for i, middle := range probes {
		for _, way := range []int{1, -1} {
			apart := func(p *probe) bool { return s.gain(p, middle) == way }
			before := slices.IndexFunc(probes[:i], apart)
			after := slices.IndexFunc(probes[i+1:], apart)
			if before >= 0 && after >= 0 {
				return []*probe{probes[before], middle, probes[i+1+after]}
			}
		}
	}
	return nil
}

// notMonotone describes three probes which show that the measure is not monotone, or returns "" if there are none.
func (s *search) notMonotone() string {
	extremum := s.localExtremum()
	if extremum == nil {
		return ""
	}
	var readings []string
	for _, p := range extremum {
		readings = append(readings, fmt.Sprintf("%s at %s=%s", s.measuredAt(p).Decimal, s.sizing.Find, p.text))
	}
	return fmt.Sprintf("%s is not monotone in %s: it is %s", s.measured(), s.sizing.Find, strings.Join(readings, ", "))
}

// best returns the index of the probe that is nearest to meeting the target.
func (s *search) best(probes []*probe) (index int) {
	for i, p := range probes {
		if s.gain(probes[index], p) > 0 {
			index = i
		}
	}
	return index
}

// searchForPeak is the last attempt before a target is called unmet. It tries values of modest size, and if they
// show a peak of the measure, it refines that. It reports whether some value meets the target.
func (s *search) searchForPeak() (bool, error) {
	const maxTrials, maxClimbs = 9, 80
	trials := s.axis.trialValues()
	for _, x := range trials[:min(maxTrials, len(trials))] {
		if p, err := s.try(x); err != nil || p.met {
			return err == nil, s.ctx.Err()
		}
	}
	for step := 0; step < maxClimbs && (s.localExtremum() != nil || step < 2 && s.bestIsInside()); step++ {
		x, ok := s.besideBest(step)
		if !ok {
			break
		}
		if p, err := s.try(x); err != nil || p.met {
			return err == nil, s.ctx.Err()
		}
	}
	return false, nil
}

// bestIsInside reports whether values were tried on both sides of the best one.
func (s *search) bestIsInside() bool {
	probes := s.accepted()
	best := probes[s.best(probes)]
	return best != slices.MinFunc(s.probes, byValue) && best != slices.MaxFunc(s.probes, byValue)
}

// besideBest returns a value that is not tried yet between the best probe and a neighbour, on
// alternate sides in successive steps if there is room.
func (s *search) besideBest(step int) (rational.Rat, bool) {
	probes := s.accepted()
	best := probes[s.best(probes)]
	all := slices.SortedFunc(slices.Values(s.probes), byValue)
	at := slices.Index(all, best)
	for _, side := range []int{1 - step%2*2, step%2*2 - 1} {
		x, ok := s.beyond(best.x, side, maxDoublings)
		if next := at + side; next >= 0 && next < len(all) {
			x, ok = s.inside(best.x, all[next].x, nil)
		}
		if ok {
			return x, true
		}
	}
	return rational.Zero, false
}

// unmetReason returns the reason why no value meets the target. unmet is the reason if the measure is monotone.
func (s *search) unmetReason(unmet error) error {
	if err := s.inputError(); err != nil {
		return err
	}
	probes := s.accepted()
	if shape := s.notMonotone(); shape != "" {
		best := probes[s.best(probes)]
		return rational.Errorf(ErrUnmet,
			"no %s that was tried meets %s: the best is %s, at %[1]s=%[4]s; another may, since %s",
			s.sizing.Find, s.target, s.reading(best), best.text, shape)
	}
	if errors.Is(unmet, ErrUnmet) && len(probes) > 1 {
		return fmt.Errorf("%w; this takes the measure to be monotone, as it was at the %d values tried",
			unmet, len(probes))
	}
	return unmet
}

// inputError returns a refusal that was caused by the rest of the input and not by the value tried, or
// nil. Such a refusal has the same text at two values, and is not about stability. In addition, either
// it points at a parameter that does not depend on the value, or the model accepts only one value, at
// which it did not need to read the rest of the input.
func (s *search) inputError() error {
	seen := map[string]bool{}
	for _, p := range s.probes {
		if p.refusal == nil {
			continue
		}
		text := p.refusal.Error()
		if seen[text] && !strings.Contains(text, "unstable") && (len(s.accepted()) == 1 || s.blamesAnother(text)) {
			return p.refusal
		}
		seen[text] = true
	}
	return nil
}

// blamesAnother reports whether an error message points at a parameter that does
// not depend on the name searched for.
func (s *search) blamesAnother(message string) bool {
	name, _ := blamedParameter(message)
	_, given := s.params[name]
	return given && !mentioned(s.params, name)[s.name]
}

// maxIsolatedRefusals limits the single refused values that a search steps over.
const maxIsolatedRefusals = 4

// isIsolatedRefusal reports whether the value past a refused neighbour meets the target again.
func (s *search) isIsolatedRefusal(good, bad *probe) bool {
	if bad.refusal == nil {
		return false
	}
	x := rat(bad.x.Add(bad.x).Sub(good.x))
	if !s.axis.holds(x) {
		return false
	}
	p, err := s.try(s.axis.floor(x))
	return err == nil && p.met
}

// confirmRefusal checks that the neighbour bad was refused because of its value. If the
// rest of the input is at fault instead, it returns that error.
func (s *search) confirmRefusal(good, bad *probe) error {
	if bad == nil || bad.refusal == nil {
		return nil
	}
	further := func(p *probe) bool { return s.ahead(bad, p) }
	if x, ok := s.beyond(bad.x, bad.x.Cmp(good.x), maxDoublings); ok && !slices.ContainsFunc(s.probes, further) {
		// The probe is recorded, and inputError looks at its refusal.
		_, _ = s.try(x)
	}
	return s.inputError()
}
