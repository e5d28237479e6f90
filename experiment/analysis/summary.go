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
	Comparability
	// Only like is averaged with like. Errors are over the ErrorSubjects whose segments have the length SegmentSteps,
	// and the log-likelihood over those of them, LogLikelihoodSubjects, whose first library has the commonest size.
	ErrorSubjects         int `json:"error_participants,omitempty"`
	LogLikelihoodSubjects int `json:"loglik_participants,omitempty"`
	// XRelCorrelation compares each ghost's mean x_rel with its person's. It needs three subjects.
	XRelCorrelation *float64 `json:"mean_x_rel_correlation,omitempty"`
}

// Summary is a study's scores over the subjects that are [Counted].
type Summary struct {
	Subjects  int
	Simulated bool
	Human     irl.Following
	Means     []Mean
	// NotFollowing has the labels of the subjects in the means who are flagged so. See [NotFollowingNote].
	NotFollowing []string
	// Ranks is nil if nobody's ghost was ranked.
	Ranks *Ranks
}

// Ranks sums up the answers to "is it you?".
type Ranks struct {
	Subjects int `json:"participants"`
	// First counts those whose own ghost came first, and FirstByChance is how many would if ghosts said nothing of their people.
	First         int     `json:"first"`
	FirstByChance float64 `json:"first_by_chance"`
}

// Add counts one more subject.
func (r *Ranks) Add(rank Rank) {
	r.Subjects++
	r.FirstByChance += 1 / float64(rank.Among)
	if rank.Place == 1 {
		r.First++
	}
}

// Summarise pools evaluations. A model that only some subjects have is averaged over those.
func Summarise(evaluations []Evaluation) Summary {
	evaluations = onlyCounted(evaluations, func(e Evaluation) data.Subject { return e.Subject })
	if len(evaluations) == 0 {
		return Summary{}
	}
	summary := Summary{Subjects: len(evaluations), Simulated: evaluations[0].Subject.Simulated}
	summary.Human = poolFollowing(each(evaluations, func(e Evaluation) irl.Following { return e.Human }))
	var ranks Ranks
	for _, e := range evaluations {
		if e.NotFollowing {
			summary.NotFollowing = append(summary.NotFollowing, e.Subject.Label())
		}
		if e.Rank != nil {
			ranks.Add(*e.Rank)
			summary.Ranks = &ranks
		}
	}
	usualSteps := UsualSegmentSteps(each(evaluations, func(e Evaluation) int { return e.SegmentSteps }))
	for _, name := range slices.Concat(irl.ModelNames(), irl.BaselineNames()) {
		if mean := meanOf(name, evaluations, usualSteps); mean.Subjects > 0 {
			summary.Means = append(summary.Means, mean)
		}
	}
	keepMutualPeers(summary.Means)
	return summary
}

func meanOf(name string, evaluations []Evaluation, usualSteps int) Mean {
	var all []Scored
	var ghostXRels, personXRels []float64
	for _, e := range evaluations {
		if s, ok := e.Named(name); ok {
			if all = append(all, s); s.ClosedLoop != nil {
				ghostXRels, personXRels = append(ghostXRels, s.ClosedLoop.MeanXRelM), append(personXRels, e.Human.MeanXRelM)
			}
		}
	}
	mean := Mean{Name: name, Subjects: len(all)}
	lengths := each(all, func(s Scored) int { return s.SegmentSteps })
	if mean.SegmentSteps = usualSteps; !slices.Contains(lengths, usualSteps) {
		mean.SegmentSteps = commonest(lengths)
	}
	mean.ErrorsComparable = mean.SegmentSteps == 0 || mean.SegmentSteps == usualSteps
	alike := where(all, func(s Scored) bool { return s.SegmentSteps > 0 && s.SegmentSteps == mean.SegmentSteps })
	scoresOf := func(s Scored) irl.Scores { return s.Scores }
	mean.Scores, mean.ErrorSubjects = meanScores(each(all, scoresOf), each(alike, scoresOf)), len(alike)
	mean.poolLogLikelihoods(where(alike, func(s Scored) bool { return s.Model != nil && s.LogLikelihood != nil }))
	if len(ghostXRels) >= 3 {
		if r := stat.Correlation(ghostXRels, personXRels, nil); !math.IsNaN(r) {
			mean.XRelCorrelation = &r
		}
	}
	return mean
}

// meanScores averages closed-loop scores over all, and segment errors only over the comparable ones.
func meanScores(all, alike []irl.Scores) (mean irl.Scores) {
	mean.ExpectedError = meanError(given(alike, func(s irl.Scores) *irl.PathError { return s.ExpectedError }))
	mean.ForecastError = meanError(given(alike, func(s irl.Scores) *irl.PathError { return s.ForecastError }))
	if loops := given(all, func(s irl.Scores) *irl.ClosedLoop { return s.ClosedLoop }); len(loops) > 0 {
		mean.ClosedLoop = &irl.ClosedLoop{
			XRelRMSEM: meanKnown(loops, func(c irl.ClosedLoop) float64 { return c.XRelRMSEM }),
			Following: poolFollowing(each(loops, func(c irl.ClosedLoop) irl.Following { return c.Following })),
		}
	}
	if shares := given(all, func(s irl.Scores) *float64 { return s.LawShare }); len(shares) > 0 {
		mean.LawShare = new(stat.Mean(shares, nil))
	}
	if shares := given(alike, func(s irl.Scores) *float64 { return s.RegressionShare }); len(shares) > 0 {
		mean.RegressionShare = new(stat.Mean(shares, nil))
	}
	untouchedOf := func(s irl.Scores) *irl.Scores { return s.Untouched }
	if untouched := given(all, untouchedOf); len(untouched) > 0 {
		mean.Untouched = new(meanScores(untouched, given(alike, untouchedOf)))
	}
	return mean
}

func (m *Mean) poolLogLikelihoods(models []Scored) {
	if len(models) == 0 {
		return
	}
	size := func(s Scored) int { return len(s.Model.Libraries[0]) }
	usualSize := commonest(each(models, size))
	models = where(models, func(s Scored) bool { return size(s) == usualSize })
	m.LogLikelihood, m.LogLikelihoodSubjects = new(meanKnown(models, func(s Scored) float64 { return *s.LogLikelihood })), len(models)
	m.LogLikelihoodPeers = models[0].LogLikelihoodPeers
	for _, s := range models {
		m.LogLikelihoodPeers = where(m.LogLikelihoodPeers, func(peer string) bool { return slices.Contains(s.LogLikelihoodPeers, peer) })
	}
}

// keepMutualPeers drops a peer whose mean log-likelihood is over other subjects.
func keepMutualPeers(means []Mean) {
	before := slices.Clone(means)
	for i, m := range before {
		means[i].LogLikelihoodPeers = where(m.LogLikelihoodPeers, func(peer string) bool {
			return slices.ContainsFunc(before, func(other Mean) bool {
				return other.Name == peer && other.LogLikelihoodSubjects == m.LogLikelihoodSubjects && slices.Contains(other.LogLikelihoodPeers, m.Name)
			})
		})
	}
}

func meanError(errors []irl.PathError) *irl.PathError {
	if len(errors) == 0 {
		return nil
	}
	return &irl.PathError{
		XM:    meanKnown(errors, func(e irl.PathError) float64 { return e.XM }),
		YM:    meanKnown(errors, func(e irl.PathError) float64 { return e.YM }),
		VxMps: meanKnown(errors, func(e irl.PathError) float64 { return e.VxMps }),
		VyMps: meanKnown(errors, func(e irl.PathError) float64 { return e.VyMps }),
	}
}

func poolFollowing(all []irl.Following) irl.Following {
	pooled := irl.Following{
		MeanXRelM:   meanKnown(all, func(f irl.Following) float64 { return f.MeanXRelM }),
		AccelSDMps2: meanKnown(all, func(f irl.Following) float64 { return f.AccelSDMps2 }),
		MinXRelM:    math.Inf(1), MaxAbsYM: math.NaN(),
	}
	for _, f := range all {
		pooled.MinXRelM, pooled.Collisions = min(pooled.MinXRelM, f.MinXRelM), pooled.Collisions+f.Collisions
		if math.IsNaN(pooled.MaxAbsYM) || f.MaxAbsYM > pooled.MaxAbsYM {
			pooled.MaxAbsYM = f.MaxAbsYM
		}
	}
	return pooled
}

// meanKnown passes over values that are NaN, and is NaN if all are.
func meanKnown[Item any](items []Item, value func(Item) float64) float64 {
	return stat.Mean(slices.DeleteFunc(each(items, value), math.IsNaN), nil)
}

func each[Item, Value any](items []Item, value func(Item) Value) []Value {
	values := make([]Value, len(items))
	for i, item := range items {
		values[i] = value(item)
	}
	return values
}

// given returns the values that are not nil.
func given[Item, Value any](items []Item, value func(Item) *Value) (values []Value) {
	for _, item := range items {
		if v := value(item); v != nil {
			values = append(values, *v)
		}
	}
	return values
}

func where[Item any](items []Item, keep func(Item) bool) []Item {
	return slices.DeleteFunc(slices.Clone(items), func(item Item) bool { return !keep(item) })
}
