package core

// box is an envelope with bounds on each probability and no other faces. Its worst case has a closed form:
// start from the lower bounds and give the remaining mass to the costliest outcomes first.
//
// That leaves a set of outcomes at their upper bounds, one pivot in between, and the rest at their lower bounds.
// A vertex is numbered set*outcomes + pivot, with a bit of set for each outcome.
type box struct {
	outcomes     int
	lower, upper []float64
	freeMass     float64
	rows         []float64
	// The vertex depends only on how the costs are ordered. With three or four outcomes it is looked up
	// by the bits of their pairwise comparisons, which spares the recursion a sort.
	byOrder [64]int32
}

func newBox(outcomes int) *box {
	return &box{
		outcomes: outcomes,
		lower:    make([]float64, outcomes),
		upper:    make([]float64, outcomes),
		rows:     make([]float64, (outcomes<<outcomes)*outcomes),
	}
}

func (b *box) vertices() []float64 { return b.rows }

func (b *box) setBounds(lower, upper []float64) {
	copy(b.lower, lower)
	copy(b.upper, upper)
	n := b.outcomes
	b.freeMass = 1
	for _, low := range lower {
		b.freeMass -= low
	}
	for vertex := range n << n {
		set, pivot, row := vertex/n, vertex%n, b.rows[vertex*n:][:n]
		row[pivot] = 1
		for i := range row {
			if i == pivot {
				continue
			}
			row[i] = lower[i]
			if set>>i&1 == 1 {
				row[i] = upper[i]
			}
			row[pivot] -= row[i]
		}
	}
	if n == 3 || n == 4 {
		b.tabulateOrders()
	}
}

// tabulateOrders sets a bit of the order for each pair i < j, in turn, in which j costs more.
func (b *box) tabulateOrders() {
	n := b.outcomes
	for order := range 1 << (n * (n - 1) / 2) {
		var wins [4]float64
		bit := 0
		for i := range n {
			for j := i + 1; j < n; j++ {
				if order>>bit&1 == 1 {
					wins[j]++
				} else {
					wins[i]++
				}
				bit++
			}
		}
		b.byOrder[order] = b.worstVertex(wins[:n])
	}
}

func (b *box) worstVertex(costs []float64) int32 {
	set, mass := 0, b.freeMass
	for filled := 1; ; filled++ {
		costliest := -1
		for i, cost := range costs {
			if set>>i&1 == 0 && (costliest < 0 || cost > costs[costliest]) {
				costliest = i
			}
		}
		mass -= b.upper[costliest] - b.lower[costliest]
		if mass <= 0 || filled == len(costs) {
			return int32(set*len(costs) + costliest)
		}
		set |= 1 << costliest
	}
}

func (b *box) worstCases(costs, worst []float64, vertex []int32) {
	vertex = vertex[:len(worst)]
	switch n := b.outcomes; n {
	case 3:
		for i := range worst {
			c := (*[3]float64)(costs[3*i:])
			v := b.byOrder[(less(c[0], c[1])|less(c[0], c[2])<<1|less(c[1], c[2])<<2)&63]
			p := (*[3]float64)(b.rows[3*v:])
			worst[i], vertex[i] = p[0]*c[0]+p[1]*c[1]+p[2]*c[2], v
		}
	case 4:
		for i := range worst {
			c := (*[4]float64)(costs[4*i:])
			v := b.byOrder[(less(c[0], c[1])|less(c[0], c[2])<<1|less(c[0], c[3])<<2|
				less(c[1], c[2])<<3|less(c[1], c[3])<<4|less(c[2], c[3])<<5)&63]
			p := (*[4]float64)(b.rows[4*v:])
			worst[i], vertex[i] = p[0]*c[0]+p[1]*c[1]+p[2]*c[2]+p[3]*c[3], v
		}
	default:
		for i := range worst {
			group := costs[i*n:][:n]
			vertex[i] = b.worstVertex(group)
			worst[i] = dot(b.rows[int(vertex[i])*n:], group)
		}
	}
}

// less compiles to code without a branch.
func less(a, b float64) uint {
	if a < b {
		return 1
	}
	return 0
}

// boundGradient carries a gradient in the vertices' rows back to the bounds. These are the LP's duals:
// mass given to any outcome is taken from the pivot.
func (b *box) boundGradient(rowGradient, lower, upper []float64) {
	clear(lower)
	clear(upper)
	n := b.outcomes
	for set := range 1 << n {
		for pivot := range n {
			row := rowGradient[(set*n+pivot)*n:][:n]
			for i, slope := range row {
				if set>>i&1 == 1 {
					upper[i] += slope - row[pivot]
				} else {
					lower[i] += slope - row[pivot]
				}
			}
		}
	}
}
