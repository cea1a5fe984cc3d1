package gcra

// A numbering gives the backlogs their places in the chain.
//
// A slot lowers the backlog by s modulo r, whatever arrives, unless it empties the bucket. So the residues take turns.
// If the backlogs are listed by those turns, every step leads to a later place, or back to a multiple of r. Package
// markov then needs only a few multiply-adds for each cell that the bucket holds, where a band needs r·s.
type numbering struct {
	// residues lists those of a modulus in their turns, and turns is its inverse.
	residues, turns []int
	// height is the number of places of one residue.
	height int
}

// newNumbering returns the numbering of a lattice by its residues modulo r, or modulo 1, which is the natural one.
func newNumbering(l lattice, modulus int) numbering {
	n := numbering{residues: make([]int, modulus), turns: make([]int, modulus), height: l.top/modulus + 1}
	for turn, residue := 0, 0; turn < modulus; turn++ {
		n.residues[turn], n.turns[residue] = residue, turn
		residue = (residue + modulus - l.s%modulus) % modulus
	}
	return n
}

func (n numbering) size() int { return len(n.turns) * n.height }

func (n numbering) place(backlog int) int {
	return n.turns[backlog%len(n.turns)]*n.height + backlog/len(n.turns)
}

// backlog is the inverse of place. It may be above the lattice's top.
func (n numbering) backlog(place int) int {
	return n.residues[place/n.height] + place%n.height*len(n.turns)
}
