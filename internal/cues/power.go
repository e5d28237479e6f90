package cues

import (
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Power is what the test makes of one kind of simulated driver.
type Power struct {
	// Caution is that of all the drivers together.
	Caution  Interval `json:"caution"`
	MeanCues int      `json:"-"`
	// Studies begins with that of one participant.
	Studies []StudyPower `json:"studies"`
}

// StudyPower is the chance of the verdict [Cautious] in a study of some size. Its error is from simulating only so many drivers.
type StudyPower struct {
	Participants  int     `json:"participants"`
	Cautious      float64 `json:"cautious"`
	StandardError float64 `json:"standard_error"`
}

// PowerOf counts the verdicts on many simulated drivers. For larger studies it takes the drivers' mean over their
// standard deviation, δ, for each of the two tests. A study of n then has a noncentral t statistic about δ√n.
func PowerOf(drivers []Result, studySizes []int) Power {
	n := float64(len(drivers))
	pooled, _ := Pool(drivers) // they drove one task
	var cautious float64
	var effects, excesses []float64
	for _, r := range drivers {
		if r.Verdict() == Cautious {
			cautious++
		}
		effects = append(effects, r.Person.Direction*r.Person.Effect)
		if r.PCaution != nil {
			excesses = append(excesses, -r.Person.Direction*(r.Person.Contrast+NeutralCaution*r.Person.Effect))
		}
	}
	// When every driver agrees there is still an error, since one more might not.
	leastError, share := 1/(n+1), cautious/n
	power := Power{pooled.Caution, pooled.Person.Cues / len(drivers), []StudyPower{{1, share, max(math.Sqrt(share*(1-share)/n), leastError)}}}
	for _, size := range studySizes {
		if size == 1 {
			continue
		}
		study := StudyPower{Participants: size, StandardError: leastError}
		if len(excesses) > 1 {
			used, delta := rejecting(standardised(effects), size, Level/2), standardised(excesses)
			deltaError := math.Sqrt((1 + delta*delta/2) / n)
			study.Cautious = used * rejecting(delta, size, Level)
			study.StandardError = max(used*(rejecting(delta+deltaError, size, Level)-rejecting(delta-deltaError, size, Level))/2, leastError)
		}
		power.Studies = append(power.Studies, study)
	}
	return power
}

func standardised(values []float64) float64 {
	mean, spread := stat.MeanStdDev(values, nil)
	return mean / spread
}

// rejecting is the power of a one-sided t test at some level.
func rejecting(delta float64, size int, level float64) float64 {
	// Beyond this the answer is 0 or 1, and the distribution's series loses its precision.
	const mostNoncentrality = 30
	freedom, noncentrality := float64(size-1), min(max(delta*math.Sqrt(float64(size)), -mostNoncentrality), mostNoncentrality)
	return 1 - distuv.NoncentralT{Nu: freedom, Mu: noncentrality}.CDF(distuv.StudentsT{Sigma: 1, Nu: freedom}.Quantile(1-level))
}
