package analysis

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"tailgate/data"
	"tailgate/irl"
)

// Mean is one model's or baseline's scores over a study.
type Mean struct {
	Name     string `json:"-"`
	Subjects int    `json:"participants"`
	// Scores are means over subjects, but for the closed loop's least x_rel, largest |y| and total of collisions.
	irl.Scores
	// XRelCorrelation compares each ghost's mean x_rel with its person's. It needs three subjects.
	XRelCorrelation *float64 `json:"mean_x_rel_correlation,omitempty"`
}

// Summary is a study's scores over the subjects that are [Counted].
type Summary struct {
	Subjects  int
	Simulated bool
	Human     irl.Following
	Means     []Mean
}

// Summarise pools evaluations. A model that only some subjects have is averaged over those.
func Summarise(evaluations []Evaluation) Summary {
	evaluations = onlyCounted(evaluations, func(e Evaluation) data.Subject { return e.Subject })
	if len(evaluations) == 0 {
		return Summary{}
	}
	summary := Summary{Subjects: len(evaluations), Simulated: evaluations[0].Subject.Simulated}
	var people []irl.Following
	for _, e := range evaluations {
		people = append(people, e.Human)
	}
	summary.Human = poolFollowing(people)
	for _, name := range slices.Concat(irl.ModelNames(), irl.BaselineNames()) {
		if mean := meanOf(name, evaluations); mean.Subjects > 0 {
			summary.Means = append(summary.Means, mean)
		}
	}
	return summary
}

func meanOf(name string, evaluations []Evaluation) Mean {
	mean := Mean{Name: name}
	var logLikelihoods, rmses, ghostXRels, personXRels []float64
	var expected, forecast []irl.PathError
	var drives []irl.Following
	for _, e := range evaluations {
		s, ok := e.Named(name)
		if !ok {
			continue
		}
		mean.Subjects++
		logLikelihoods, expected, forecast = appendSet(logLikelihoods, s.LogLikelihood), appendSet(expected, s.ExpectedError), appendSet(forecast, s.ForecastError)
		if c := s.ClosedLoop; c != nil {
			rmses, drives = append(rmses, c.XRelRMSEM), append(drives, c.Following)
			ghostXRels, personXRels = append(ghostXRels, c.MeanXRelM), append(personXRels, e.Human.MeanXRelM)
		}
	}
	mean.ExpectedError, mean.ForecastError = meanError(expected), meanError(forecast)
	if len(logLikelihoods) > 0 {
		mean.LogLikelihood = new(stat.Mean(logLikelihoods, nil))
	}
	if len(drives) > 0 {
		mean.ClosedLoop = &irl.ClosedLoop{XRelRMSEM: stat.Mean(rmses, nil), Following: poolFollowing(drives)}
	}
	if len(drives) >= 3 {
		if r := stat.Correlation(ghostXRels, personXRels, nil); !math.IsNaN(r) {
			mean.XRelCorrelation = &r
		}
	}
	return mean
}

func appendSet[Value any](values []Value, value *Value) []Value {
	if value == nil {
		return values
	}
	return append(values, *value)
}

func meanError(errors []irl.PathError) *irl.PathError {
	if len(errors) == 0 {
		return nil
	}
	var mean irl.PathError
	for _, e := range errors {
		mean.Add(1/float64(len(errors)), e)
	}
	return &mean
}

func poolFollowing(drives []irl.Following) irl.Following {
	pooled := irl.Following{MinXRelM: math.Inf(1)}
	for _, d := range drives {
		pooled.MeanXRelM += d.MeanXRelM / float64(len(drives))
		pooled.MinXRelM, pooled.MaxAbsYM = min(pooled.MinXRelM, d.MinXRelM), max(pooled.MaxAbsYM, d.MaxAbsYM)
		pooled.Collisions += d.Collisions
	}
	return pooled
}
