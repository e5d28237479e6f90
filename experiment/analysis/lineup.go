package analysis

import (
	"context"
	"reflect"
	"slices"
	"sync"

	"tailgate/data"
	"tailgate/irl"
	"tailgate/sim"
)

const (
	minLineup = 3
	maxLineup = 20
)

// Rank answers "is it you?": how a person's own rs ghost places among other people's at following their test phase.
type Rank struct {
	// Place is 1 if no other ghost kept nearer to the person's x_rel.
	Place int `json:"rank"`
	Among int `json:"among"`
}

// lineup holds the subjects whose ghosts compete, and reads or fits each one's model once.
type lineup struct {
	members []lineupMember
	// index finds a member by the subject's label.
	index map[string]int
}

type lineupMember struct {
	subject data.Subject
	once    sync.Once
	model   irl.Model
	err     error
}

// Among returns the study for one pass over some subjects, in which [Study.Evaluate] also ranks each one's ghost among
// those of the others who are [Counted]. It keeps their rs fits, so it does not see any that are stored later.
func (s Study) Among(subjects []data.Subject) Study {
	counted := Counted(subjects)
	s.lineup = &lineup{members: make([]lineupMember, len(counted)), index: map[string]int{}}
	for i, subject := range counted {
		s.lineup.members[i].subject, s.lineup.index[subject.Label()] = subject, i
	}
	return s
}

// member returns nil for a subject who is not in the lineup.
func (l *lineup) member(subject data.Subject) *lineupMember {
	if l != nil {
		if i, found := l.index[subject.Label()]; found {
			return &l.members[i]
		}
	}
	return nil
}

func (m *lineupMember) fit(ctx context.Context, study Study) (irl.Model, error) {
	m.once.Do(func() {
		study.lineup = nil
		m.model, m.err = study.Model(ctx, m.subject, irl.RS)
	})
	return m.model, m.err
}

// rank returns nil unless enough other participants drove the same task. The rivals are the next in the study's order,
// one for each participant, and those of the subject's own condition come first.
func (s Study) rank(ctx context.Context, subject data.Subject, own irl.Model, tests []sim.Trace) (*Rank, error) {
	if s.lineup == nil || len(s.lineup.members) < minLineup-1 {
		return nil, nil
	}
	members, start := s.lineup.members, s.lineup.index[subject.Label()]
	people, models := []string{subject.Participant}, []irl.Model{own}
	for _, sameCondition := range []bool{true, false} {
		for i := 0; i < len(members) && len(models) < maxLineup; i++ {
			rival := &members[(start+i)%len(members)]
			if (rival.subject.Condition == subject.Condition) != sameCondition || slices.Contains(people, rival.subject.Participant) {
				continue
			}
			// One who cannot be fitted is reported when their own turn comes.
			if m, err := rival.fit(ctx, s); err == nil && sameTask(own.Resolved().Task, m.Resolved().Task) {
				people, models = append(people, rival.subject.Participant), append(models, m)
			}
		}
	}
	if len(models) < minLineup || ctx.Err() != nil {
		return nil, ctx.Err()
	}
	rank, errorsM := &Rank{Place: 1, Among: len(models)}, make([]float64, len(models))
	for i, m := range models {
		var err error
		if errorsM[i], err = irl.FollowingErrorM(m, tests); err != nil {
			return nil, err
		}
		if errorsM[i] < errorsM[0] {
			rank.Place++
		}
	}
	return rank, nil
}

// sameTask takes all driving on real roads for one task, though each leader's maneuvers were learned for that session.
func sameTask(a, b *sim.Task) bool {
	return reflect.DeepEqual(a, b) || a.Unscripted && b.Unscripted && slices.Equal(a.ManeuverNames(), b.ManeuverNames())
}
