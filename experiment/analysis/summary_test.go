package analysis

import (
	"math"
	"reflect"
	"strings"
	"testing"

	"tailgate/data"
	"tailgate/irl"
)

func TestMeansWorkedOutByHand(t *testing.T) {
	evaluated := func(id string, segmentSteps int, size, across float64) Evaluation {
		following := irl.Following{MeanXRelM: 10 * size, MinXRelM: size, Collisions: 1, MaxAbsYM: across, AccelSDMps2: size / 2}
		scores := irl.Scores{
			ForecastError: &irl.PathError{XM: size, YM: across}, ClosedLoop: &irl.ClosedLoop{XRelRMSEM: 2 * size, Following: following},
			LawShare: new(size / 8), Untouched: &irl.Scores{ClosedLoop: &irl.ClosedLoop{XRelRMSEM: 3 * size}},
		}
		return Evaluation{
			Subject: data.Subject{Participant: id}, SegmentSteps: segmentSteps, Human: following, Rank: &Rank{Place: int(size), Among: 4},
			Scored: []Scored{{Name: irl.RS, Scores: scores, Comparability: Comparability{SegmentSteps: segmentSteps}}},
		}
	}
	// b is from a road, c's protocol has longer maneuvers, and d does not count.
	all := []Evaluation{evaluated("a", 15, 1, 3), evaluated("b", 15, 2, math.NaN()), evaluated("c", 20, 6, 5), evaluated("d", 15, 100, 100)}
	all[1].NotFollowing, all[3].NotFollowing, all[3].Subject.Excluded = true, true, true
	following := irl.Following{MeanXRelM: 30, MinXRelM: 1, Collisions: 3, MaxAbsYM: 5, AccelSDMps2: 1.5}
	want := Summary{Subjects: 3, Human: following, NotFollowing: []string{"b"}, Ranks: &Ranks{Subjects: 3, First: 1, FirstByChance: 0.75}, Means: []Mean{{
		Name: irl.RS, Subjects: 3, ErrorSubjects: 2, Comparability: Comparability{SegmentSteps: 15, ErrorsComparable: true}, XRelCorrelation: new(1.0),
		Scores: irl.Scores{
			ForecastError: &irl.PathError{XM: 1.5, YM: 3}, ClosedLoop: &irl.ClosedLoop{XRelRMSEM: 6, Following: following},
			LawShare: new(0.375), Untouched: &irl.Scores{ClosedLoop: &irl.ClosedLoop{XRelRMSEM: 9}},
		},
	}}}
	got := Summarise(all)
	if !reflect.DeepEqual(got, want) || !strings.Contains(NotFollowingNote(got.NotFollowing), "not car following (b)") {
		t.Errorf("got %+v, want %+v", got, want)
	}
}
