package core

import "math"

const (
	expTableBits = 8
	expTableSize = 1 << expTableBits
	// leastExponent keeps results normal. Anything below it is lost when added to the term of 1 that every softmin has.
	leastExponent = -700
)

// expTable holds the bits of 2^(i/expTableSize).
var expTable = func() (table [expTableSize]uint64) {
	for i := range table {
		table[i] = math.Float64bits(math.Exp2(float64(i) / expTableSize))
	}
	return table
}()

// expAll replaces each x ≤ 0 by exp(x), to within a few units in the last place. A likelihood spends a third
// of its time in math.Exp, whose calls cannot overlap as the rounds of this loop do.
//
// It writes x as n ln2/256 + r, looks up 2^(n/256), and takes a short Taylor series in the tiny r.
func expAll(values []float64) {
	const (
		// Adding this leaves the nearest integer in the low bits of a float64.
		rounder = 3 << 51
		// ln 2 is split so that n times the first part is exact.
		ln2High = 6.93147180369123816490e-01
		ln2Low  = 1.90821492927058770002e-10
	)
	for i, x := range values {
		if x < leastExponent {
			x = leastExponent
		}
		rounded := x*(expTableSize/math.Ln2) + rounder
		bits, n := math.Float64bits(rounded), rounded-rounder
		r := x - n*(ln2High/expTableSize) - n*(ln2Low/expTableSize)
		power := math.Float64frombits(expTable[bits%expTableSize] + bits>>expTableBits<<52)
		r2 := r * r
		values[i] = power + power*(r+r2*(1.0/2+r*(1.0/6)+r2*(1.0/24)))
	}
}
