package main

import (
	"fmt"
	"runtime"
	"strconv"

	"github.com/tailor-engine/tailor/engine/matrix"
	"github.com/tailor-engine/tailor/poly"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

type number = rational.Number

// entry returns the same operand as the function of that name in peers/arith.c.
func entry(k, seed int, decays bool, prec uint) number {
	x := ball.New(rational.Int(k+seed), prec).Pow(rational.New(1, 2)).Div(rational.Int(k + seed + 1))
	// With a radius, no entry is a known fraction.
	x = ball.Widen(x, ball.Abs(x).Mul(rational.PowInt(rational.New(1, 2), int(prec))))
	if decays {
		return x.Mul(rational.PowInt(ball.New(rational.New(7, 10), prec), k))
	}
	return x
}

func entries(n, seed int, decays bool, prec uint) []number {
	x := make([]number, n)
	for k := range x {
		x[k] = entry(k, seed, decays, prec)
	}
	return x
}

// A kernel prepares its operands, and returns the work to time.
type kernel func(n int, decays bool, prec uint) func() number

var kernels = map[string]kernel{
	"dot": func(n int, _ bool, prec uint) func() number {
		x, y := entries(n, 2, false, prec), entries(n, 3, false, prec)
		return func() number { return rational.Dot(x, y) }
	},
	"exp": func(_ int, _ bool, prec uint) func() number { return entry(0, 2, false, prec).Exp },
	"log": func(_ int, _ bool, prec uint) func() number { return entry(0, 2, false, prec).Log },
	"product": func(n int, decays bool, prec uint) func() number {
		x, y := entries(n, 2, decays, prec), entries(n, 3, decays, prec)
		return func() number { return rational.Convolve(x, y, n)[n-1] }
	},
	"inverse": func(n int, decays bool, prec uint) func() number {
		x := rational.Scale(rational.Int(-1), entries(n, 2, decays, prec))
		x[0] = rational.Int(200)
		if decays {
			x[0] = rational.One
		}
		return func() number { return poly.Poly{rational.One}.Quotient(x, n)[n-1] }
	},
	"matmul": func(n int, _ bool, prec uint) func() number {
		a, b := operands(n, n, prec)
		return func() number { return a.Mul(b)[0][0] }
	},
	"solve": func(n int, _ bool, prec uint) func() number {
		a, b := operands(n, 1, prec)
		return func() number { return a.Solve(b)[0][0] }
	},
	"exact": func(n int, _ bool, _ uint) func() number {
		p := make(poly.Poly, n)
		for k := range p {
			p[k] = rational.New(int64(1+k*k%17), int64(3+k%5))
		}
		return func() number { return poly.Poly{rational.One}.Quotient(p, n)[n-1] }
	},
}

func operands(n, columns int, prec uint) (a, b matrix.Matrix) {
	return matrix.New(n, n, func(i, j int) number { return entry((i*n+j)*7919%10007, 2, false, prec) }),
		matrix.New(n, columns, func(i, j int) number { return entry(i*n+j, 3, false, prec) })
}

// kernelRow times a kernel, and says how long it takes on one core.
func kernelRow(name, work string, n int, decays bool, prec uint, versus string, target float64) row {
	theirs := peer("arith.c", work, strconv.Itoa(n), fmt.Sprint(prec), map[bool]string{false: "0", true: "1"}[decays])
	return row{name, func() (reading, error) {
		f := kernels[work](n, decays, prec)
		run := func() error { return rational.Err(f()) }
		r, err := timed(run)()
		if other, failed := theirs(); err == nil && failed == nil && r.value > 1e-4 {
			defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
			single, _ := timed(run)()
			r.remark = fmt.Sprintf("ratio on one core %.2f", single.value/other.value)
		}
		return r, err
	}, versus, theirs, target}
}

// slowFlint qualifies the peer of a row on series.
const slowFlint = " (Debian's FLINT; 3.7 with AVX2 takes 0.35 to 0.6 of its time)"

func arithRows() (rows []row) {
	for _, prec := range []uint{128, 256, 1024} {
		name := fmt.Sprintf("dot product of 1,000, %d bits", prec)
		rows = append(rows, kernelRow(name, "dot", 1000, false, prec, "arb_dot", 1))
	}
	for _, n := range []int{4, 50} {
		name := fmt.Sprintf("dot product of %d, 192 bits", n)
		rows = append(rows, kernelRow(name, "dot", n, false, 192, "arb_dot", 0))
	}
	for _, work := range []string{"product", "inverse"} {
		for _, n := range []int{1000, 10_000} {
			for _, prec := range []uint{128, 256, 1024} {
				target := 0.7
				if prec > 256 {
					target = 1.2
				}
				for _, shape := range []string{"level", "decaying"} {
					name := fmt.Sprintf("series %s, %d terms, %d bits, %s", work, n, prec, shape)
					decays := shape == "decaying"
					rows = append(rows, kernelRow(name, work, n, decays, prec, "arb_poly"+slowFlint, target))
				}
			}
		}
	}
	return append(rows,
		kernelRow("matrix product, 100 by 100, 128 bits", "matmul", 100, false, 128, "arb_mat_mul", 1),
		kernelRow("matrix solve, 100 by 100, 128 bits", "solve", 100, false, 128, "arb_mat_solve", 1),
		kernelRow("matrix solve, 300 by 300, ill-conditioned", "solve", 300, false, 128, "arb_mat_solve", 1),
		kernelRow("exp, 256 bits", "exp", 1, false, 256, "arb_exp", 3),
		kernelRow("log, 256 bits", "log", 1, false, 256, "arb_log", 3),
		kernelRow("exp, 2,560 bits", "exp", 1, false, 2560, "arb_exp", 3),
		kernelRow("log, 2,560 bits", "log", 1, false, 2560, "arb_log", 3),
		kernelRow("exact series inverse, 1,000 terms", "exact", 1000, false, 64, "fmpq_poly"+slowFlint, 0.5))
}
