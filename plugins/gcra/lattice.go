package gcra

import (
	"errors"
	"fmt"
	"math/big"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/dist"
	"github.com/tailor-engine/tailor/engine/markov"
	"github.com/tailor-engine/tailor/engine/traffic"
	"github.com/tailor-engine/tailor/internal/assume"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

// A lattice counts the backlog in whole units (section 4.2). With T = r/s slots,
// a cell adds r units and a slot drains s.
type lattice struct {
	unit  number
	r, s  int
	limit int // the highest backlog that accepts a cell
	top   int // the highest backlog at the start of a slot
}

// room returns how many cells in a row a backlog accepts.
func (l lattice) room(backlog int) int {
	if backlog > l.limit {
		return 0
	}
	return (l.limit-backlog)/l.r + 1
}

// drainsEverySlot reports whether no slot leaves a backlog to the next.
func (source grid) drainsEverySlot(T number) bool {
	return source.Max() <= markov.MaxStates && assume.AtMost(T.Mul(rational.Int(source.Max())), source.slot)
}

func (b *bucket) lattice(source grid) (lattice, error) {
	if most := source.Max(); source.drainsEverySlot(b.T) {
		limit, err := ball.Floor(b.cells)
		if err != nil {
			return lattice{}, err
		}
		if limit.Cmp(big.NewInt(int64(most))) > 0 {
			limit.SetInt64(int64(most))
		}
		return lattice{unit: b.T, r: 1, s: most, limit: int(limit.Int64())}, nil
	}
	T, err := source.inSlots()
	if err != nil {
		if near, ok := ball.Mid(b.T.Div(source.slot)).Rat(); ok && errors.Is(err, rational.ErrDomain) {
			err = rational.Errorf(rational.ErrLimit,
				"in slots or on a clock, an irrational T gives a chain with endless states%s", b.suggestT(source, near))
		}
		return lattice{}, err
	}
	if _, err := ball.From(b.tau, 64); err != nil {
		return lattice{}, b.env.Refuse("tau",
			"in slots or on a clock tau sets the number of states, so it must be a number")
	}
	if err := b.fits(source, T, 1); err != nil {
		return lattice{}, fmt.Errorf("%w%s", err, b.suggestT(source, T))
	}
	return b.latticeOf(source, T)
}

// latticeOf returns the lattice for a T in slots, whatever its size.
func (b *bucket) latticeOf(source grid, T rational.Rat) (lattice, error) {
	unit := source.slot.Div(rational.FromInt(T.Den()))
	limit, err := ball.Floor(b.tau.Div(unit))
	if err != nil {
		return lattice{}, err
	}
	l := lattice{unit: unit, r: int(T.Num().Int64()), s: int(T.Den().Int64()), limit: int(limit.Int64())}
	l.top = max(0, l.limit+l.r-l.s)
	return l, nil
}

// fits checks the chain for a T in slots against the limits, as if it were
// longer by a factor.
func (b *bucket) fits(source grid, T rational.Rat, factor float64) error {
	r := rational.FromInt(T.Num()).Float64()
	s := rational.FromInt(T.Den()).Float64()
	phases := float64(len(source.PhaseLaw()))
	levels := max(ball.Float64(b.tau.Div(source.slot))*s+r, s)
	cells := min(float64(source.Max()), levels/r)
	if err := markov.Fits(factor*levels*phases, s*phases, max(1, cells*r-s)*phases); err != nil {
		return err
	}
	if n := levels * phases * phases * (1 + cells/2); n > markov.MaxTransitions && source.Max() == dist.Unbounded {
		return rational.Errorf(rational.ErrLimit,
			"the chain has %.0f states and %.2g transitions: the limit is %d", levels*phases, n, markov.MaxTransitions)
	}
	return nil
}

// suggestT returns advice to end a refusal with: two fractions around T whose chains
// solve quickly.
func (b *bucket) suggestT(source grid, T rational.Rat) string {
	const quick = 100 // times under the limits
	isQuick := func(T rational.Rat) bool { return b.fits(source, T, quick) == nil }
	for den := int64(1000); den > 0; den /= 2 {
		below, above := rational.Neighbours(T, big.NewInt(den))
		if below.Sign() == rational.Positive && isQuick(below) && isQuick(above) {
			return fmt.Sprintf(
				"; the chain grows with the denominator of T, so try T=%s and T=%s, whose losses lie on either side",
				below.Mul(source.slot), above.Mul(source.slot))
		}
	}
	return "; lower tau, or use arrivals=poisson(rate), which takes any size"
}

// step gives a search the values of tau that change anything, and values of T
// that keep the chain small.
func step(env *engine.Env, name string) (rational.Rat, error) {
	source, err := engine.Read(env, "arrivals", traffic.Read)
	slotted, isSlotted := source.(*traffic.Slotted)
	switch {
	case err != nil || name == "clock" || !isSlotted && !env.Has("clock"):
		return rational.Zero, err
	case isSlotted && name == "T":
		return rational.New(1, 10), nil
	}
	slot := rational.One
	if !isSlotted {
		slot, err = env.Rat("clock")
		if err != nil || name == "T" {
			return slot, err
		}
	}
	T, err := env.Rat("T")
	if err != nil || isSlotted && (grid{Counts: slotted, slot: slot}).drainsEverySlot(T) {
		return T, err
	}
	ratio, _ := T.Div(slot).Rat()
	unit, _ := slot.Div(rational.FromInt(ratio.Den())).Rat()
	return unit, nil
}
