package ntt

// A kernel holds the inner loops. In whole numbers, residues are kept below 4p, and reduced only where they must
// be (Harvey, 2014). The kernel in doubles has a form of its own, in which R is 1 but for the digits of combine.
type kernel struct {
	field func() *field
	// residues replaces the pieces of each digit by its residues.
	residues func(f *field, a []lanes)
	// split takes (x, y) to (x + wy, x − wy) for the halves of each block of a,
	// and join, its transpose, takes them to (x + y, w(x − y)).
	split, join func(f *field, a []lanes, half int, w []lanes)
	// multiply sets each a[i] to a[i]·b[i]/R.
	multiply func(f *field, a, b []lanes)
	// digits sets c to the convolution of a and b, over R. It may be nil.
	digits func(f *field, c, a, b []lanes)
	// combine returns in lo and hi the low and high digits of Σ t[i]·cofactors[i]. A low one may be negative.
	combine func(f *field, t *[width + 1]uint64, lo, hi *lanes)
	// scale sets each a[i] to a[i]·by/R, as a whole number below 2p.
	scale func(f *field, a []lanes, by *lanes)
}

var portable = kernel{
	field: montgomeryField,
	residues: func(f *field, a []lanes) {
		for k := range a {
			digit := a[k]
			for i, p := range f.p {
				var sum uint64
				for j := range f.places {
					sum = reduced(sum+f.mul(i, digit[j], f.places[j][i]), 2*p)
				}
				a[k][i] = sum
			}
		}
	},
	split: func(f *field, a []lanes, half int, w []lanes) {
		for block := range w {
			for k := 2 * half * block; k < half*(2*block+1); k++ {
				x, y := &a[k], &a[k+half]
				for i, p := range &f.p {
					u, t := reduced(x[i], 2*p), f.mul(i, y[i], w[block][i])
					x[i], y[i] = u+t, u-t+2*p
				}
			}
		}
	},
	join: func(f *field, a []lanes, half int, w []lanes) {
		for block := range w {
			for k := 2 * half * block; k < half*(2*block+1); k++ {
				x, y := &a[k], &a[k+half]
				for i, p := range &f.p {
					x[i], y[i] = reduced(x[i]+y[i], 2*p), f.mul(i, x[i]-y[i]+2*p, w[block][i])
				}
			}
		}
	},
	multiply: func(f *field, a, b []lanes) {
		for k := range a {
			for i, p := range &f.p {
				a[k][i] = f.mul(i, reduced(a[k][i], 2*p), reduced(b[k][i], 2*p))
			}
		}
	},
	digits: func(f *field, c, a, b []lanes) {
		clear(c)
		for j := range a {
			for k := range b {
				x, y, z := &a[j], &b[k], &c[j+k]
				for i, p := range &f.p {
					z[i] = reduced(z[i]+f.mul(i, reduced(x[i], 2*p), reduced(y[i], 2*p)), 2*p)
				}
			}
		}
	},
	combine: func(f *field, t *[width + 1]uint64, lo, hi *lanes) {
		*lo, *hi = lanes{}, lanes{}
		for i, factor := range t {
			for j, digit := range &f.cofactors[i] {
				h, l := wide(factor, digit)
				lo[j], hi[j] = lo[j]+l, hi[j]+h
			}
		}
	},
	scale: func(f *field, a []lanes, by *lanes) {
		for k := range a {
			for i := range by {
				a[k][i] = f.mul(i, a[k][i], by[i])
			}
		}
	},
}
