package core

import "slices"

// PaperObjective gives the optimiser benchmark the likelihood of a box with β fixed, in the paper's own variables:
// it returns the mean log-likelihood and its gradient in the weights, then the lower bounds, then the upper.
func PaperObjective(demos []Demonstration, beta float64) func(weights, lower, upper []float64) (float64, []float64) {
	shape := demos[0].Tree.shape
	family := newBoxFamily(shape.Outcomes)
	l := newLikelihood(demos, FitSettings{Nominal: uniform(shape.Outcomes), Beta: beta}, family, newRecursion(shape, BoltzmannMean))
	return func(weights, lower, upper []float64) (float64, []float64) {
		x := slices.Concat(weights, family.parameters(uniform(shape.Outcomes), 0))
		l.apply(x)
		family.box.setBounds(lower, upper)
		gradient := make([]float64, len(x))
		total := l.sum(demos, family.box, x, gradient)
		gradient = gradient[:len(weights)+2*len(lower)]
		family.box.boundGradient(l.rowGradient, gradient[len(weights):][:len(lower)], gradient[len(weights)+len(lower):])
		for i := range gradient {
			gradient[i] /= float64(len(demos))
		}
		return total / float64(len(demos)), gradient
	}
}
