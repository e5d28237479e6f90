package compare

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"tailgate/internal/cues"
	"tailgate/internal/words"
)

// contrast is what one comparison sets against what. Each list has two members, or one that stands for all.
type contrast struct {
	conditions []string
	groups     []group
	// within is set when each person drove both conditions.
	within bool
	// per names a numeric attribute.
	per string
}

// member is a person in a cell.
type member struct {
	*person
	value
}

// compare tests one measure.
func (k contrast) compare(m Measure) Comparison {
	c := Comparison{Measure: m, Per: k.per, Within: k.within}
	counted, fitSettings := map[string]bool{}, map[string]bool{}
	for _, g := range k.groups {
		for i, members := range k.members(m, g, &c.LeftOut) {
			cell := Cell{Group: g.name, Condition: k.conditions[i]}
			var responses []cues.Person
			for _, p := range members {
				cell.Values, responses = append(cell.Values, p.number), append(responses, p.cues)
				if k.per != "" {
					cell.Attribute = append(cell.Attribute, g.numbers[p.id])
				}
				counted[p.id], fitSettings[p.fitSettings] = true, true
				if p.notFollowing && !slices.Contains(c.NotFollowing, p.id) {
					c.NotFollowing = append(c.NotFollowing, p.id)
				}
			}
			if m.Resampled() {
				if cell.Values = jackknife(responses, cues.Caution); len(responses) > 1 && !cues.Heeded(responses) {
					floats.Scale(math.NaN(), cell.Values)
					c.Untested = "caution is undetermined where the cues were not clearly heeded"
				}
			}
			c.Cells = append(c.Cells, cell)
		}
	}
	if c.N = len(counted); len(fitSettings) > 1 {
		c.Untested = "the weights were fitted with different settings"
	}
	if k.within && m.outsideConditions {
		c.Untested = "it was measured once, outside the conditions"
	}
	c.describeSides()
	c.test()
	return c
}

// members returns a group's people in each of the contrast's conditions, and adds those who cannot count to leftOut.
func (k contrast) members(m Measure, g group, leftOut *[]LeftOut) [][]member {
	cells := make([][]member, len(k.conditions))
	for _, p := range g.people {
		found := make([][]member, len(k.conditions))
		assigned, reason := 0, ""
		for i, condition := range k.conditions {
			if condition != "" && !slices.Contains(p.conditions, condition) {
				continue
			}
			v := p.valueIn(condition, m)
			assigned, reason, found[i] = assigned+1, cmp.Or(reason, v.lacking), []member{{p, v}}
		}
		switch {
		case assigned == 0:
			continue
		case k.within && assigned == 1:
			reason = "only one of the conditions " + words.List(k.conditions)
		case !k.within && assigned == 2:
			reason = "both of the conditions " + words.List(k.conditions) + ", where most have one"
		}
		if reason != "" {
			*leftOut = append(*leftOut, LeftOut{p.id, reason})
			continue
		}
		for i := range cells {
			cells[i] = append(cells[i], found[i]...)
		}
	}
	return cells
}

// independent turns cells into samples of different people: a pair's two cells become one of each person's difference.
func (c Comparison) independent(cells []Cell) []Cell {
	if !c.Within {
		return cells
	}
	var differences []Cell
	for pair := range slices.Chunk(cells, 2) {
		d := pair[0]
		d.Values = floats.SubTo(make([]float64, len(d.Values)), d.Values, pair[1].Values)
		differences = append(differences, d)
	}
	return differences
}

// Samples are the cells as they are tested, with each pair's two as one.
func (c Comparison) Samples() []Cell { return c.independent(c.Cells) }

// difference is one sample's estimate, or the first half of the samples less the second.
func difference(samples []Cell, of func(Cell) estimate) estimate {
	if len(samples) == 1 {
		return of(samples[0])
	}
	half := len(samples) / 2
	return difference(samples[:half], of).minus(difference(samples[half:], of))
}

func (c Cell) mean() estimate  { return meanOf(c.Values) }
func (c Cell) slope() estimate { return slopeOf(c.Attribute, c.Values) }

// Fitted is the least-squares line's value at a value of the attribute.
func (c Cell) Fitted(attribute float64) float64 {
	return c.mean().value + c.slope().value*(attribute-stat.Mean(c.Attribute, nil))
}

func (c Cell) correlation() float64 { return stat.Correlation(c.Attribute, c.Values, nil) }

// describeSides fills in the names, numbers and means of A and B.
func (c *Comparison) describeSides() {
	describe := func(cells []Cell) (n int, mean, sd Number) {
		if len(cells) == 2 {
			cells = c.independent(cells)
		}
		for _, cell := range cells {
			n += len(cell.Values)
		}
		// The spread of resampled values is not that of people, and a difference between people has none.
		if sd = unknown; len(cells) == 1 && n > 1 && !c.Resampled() {
			sd = Number(stat.StdDev(cells[0].Values, nil))
		}
		return n, Number(difference(cells, Cell.mean).value), sd
	}
	if len(c.Cells) == 1 {
		c.A, c.MeanB, c.SDB = c.Per, unknown, unknown
		c.NA, c.MeanA, c.SDA = describe(c.Cells)
		return
	}
	a, b := c.Cells[:len(c.Cells)/2], c.Cells[len(c.Cells)/2:]
	c.A, c.B = cmp.Or(a[0].Group, a[0].Condition), cmp.Or(b[0].Group, b[0].Condition)
	c.NA, c.MeanA, c.SDA = describe(a)
	c.NB, c.MeanB, c.SDB = describe(b)
	if len(a) == 2 {
		c.ConditionA, c.ConditionB = a[0].Condition, a[1].Condition
	}
}

// test fills in the difference and, where the data allow one, its test.
func (c *Comparison) test() {
	samples := c.Samples()
	e := difference(samples, Cell.mean)
	if c.Per != "" {
		e = difference(samples, Cell.slope)
	}
	var values [][]float64
	for _, sample := range samples {
		values = append(values, sample.Values)
	}
	sd := pooledSD(values)
	var size float64
	sizeLow, sizeHigh := math.NaN(), math.NaN()
	switch {
	case c.Per != "" && len(samples) == 1:
		c.Test, c.EffectSizeName, size = Correlation, "r", samples[0].correlation()
		sizeLow, sizeHigh = correlationInterval(size, c.N)
	case c.Per != "":
		c.Test, c.EffectSizeName, size = Welch, "q", math.Atanh(samples[0].correlation())-math.Atanh(samples[1].correlation())
	case len(samples) == 1:
		c.Test, c.EffectSizeName, size = Paired, "dz", e.value/sd
	default:
		c.Test, c.EffectSizeName, size = Welch, "d", e.value/sd
	}

	switch {
	case c.Untested != "":
	case math.IsNaN(e.variance):
		c.Untested = "too few participants"
	case sd <= c.roundingError():
		c.Untested = "no variation between participants"
	}
	c.Difference = Number(e.value)
	results := []*Number{&c.Low, &c.High, &c.EffectSize, &c.EffectSizeLow, &c.EffectSizeHigh, &c.T, &c.DegreesOfFreedom, &c.P}
	if c.Untested != "" {
		for _, result := range results {
			*result = unknown
		}
		return
	}
	low, high := e.interval()
	t, p := e.test()
	c.Low, c.High, c.T, c.DegreesOfFreedom, c.P = Number(low), Number(high), Number(t), Number(e.degreesOfFreedom), Number(p)
	c.EffectSize, c.EffectSizeLow, c.EffectSizeHigh = Number(size), Number(sizeLow), Number(sizeHigh)
}

// roundingError is a spread so small, beside the values themselves, that a test on it would find only floating-point error.
func (c *Comparison) roundingError() float64 {
	const relativeError = 1e-9
	largest := 1.0
	for _, cell := range c.Cells {
		largest = max(largest, floats.Norm(cell.Values, math.Inf(1)))
	}
	return relativeError * largest
}
