package cues

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Interval is a value with its 90 % interval, or nothing where the data cannot determine it.
type Interval struct {
	Determined bool     `json:"determined"`
	Value      *float64 `json:"value,omitempty"`
	Low        *float64 `json:"low,omitempty"`
	High       *float64 `json:"high,omitempty"`
}

func (i Interval) String() string {
	if !i.Determined {
		return "undetermined"
	}
	return fmt.Sprintf("%.2f [%.2f, %.2f]", *i.Value, *i.Low, *i.High)
}

// sample is some estimates with their covariance, on so many degrees of freedom.
// Its methods take a quantity as the coefficients of a sum of the estimates.
type sample struct {
	estimates  []float64
	covariance *mat.SymDense
	freedom    float64
}

// meansOf returns the means of two quantities over two or more people.
func meansOf(first, second []float64) sample {
	// People who all agree to the last digit would give 0 / 0.
	const leastVariance = 1e-12
	n := float64(len(first))
	both := stat.Covariance(first, second, nil) / n
	covariance := []float64{stat.Variance(first, nil)/n + leastVariance, both, both, stat.Variance(second, nil)/n + leastVariance}
	return sample{[]float64{stat.Mean(first, nil), stat.Mean(second, nil)}, mat.NewSymDense(2, covariance), n - 1}
}

func (s sample) value(quantity []float64) float64 { return floats.Dot(quantity, s.estimates) }

func (s sample) covarianceOf(a, b []float64) float64 {
	return mat.Inner(mat.NewVecDense(len(a), a), s.covariance, mat.NewVecDense(len(b), b))
}

func (s sample) standardError(quantity []float64) float64 {
	return math.Sqrt(s.covarianceOf(quantity, quantity))
}

func (s sample) student() distuv.StudentsT { return distuv.StudentsT{Sigma: 1, Nu: s.freedom} }

// pBeyond is the one-sided p value of the quantity lying on the side of 0 that sign gives.
func (s sample) pBeyond(quantity []float64, sign float64) float64 {
	return s.student().CDF(-math.Copysign(1, sign) * s.value(quantity) / s.standardError(quantity))
}

func (s sample) interval(quantity []float64) Interval {
	value, reach := s.value(quantity), s.student().Quantile(1-Level)*s.standardError(quantity)
	return Interval{true, &value, new(value - reach), new(value + reach)}
}

// ratio gives Fieller's interval for a / b: every ρ for which a t test does not tell a - ρ b from 0, that is,
//
//	(b² - t² var b) ρ² - 2 (a b - t² cov(a, b)) ρ + (a² - t² var a) ≤ 0.
//
// It has no bounds when b may be 0.
func (s sample) ratio(numerator, denominator []float64) Interval {
	a, b, t := s.value(numerator), s.value(denominator), s.student().Quantile(1-Level)
	quadratic := b*b - t*t*s.covarianceOf(denominator, denominator)
	if quadratic <= 0 {
		return Interval{}
	}
	middle := (a*b - t*t*s.covarianceOf(numerator, denominator)) / quadratic
	reach := math.Sqrt(max(0, middle*middle-(a*a-t*t*s.covarianceOf(numerator, numerator))/quadratic))
	return Interval{true, new(a / b), new(middle - reach), new(middle + reach)}
}
