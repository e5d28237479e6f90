package analysis

import (
	"sync"

	"tailgate/data"
	"tailgate/irl"
)

// method is a kind of result, for one model.
type method struct{ kind, model string }

// revisions holds each method that has changed since its first revision. Raise an entry whenever the same attempts
// and settings would give another result, so that no study mixes the old and the new.
var revisions = map[method]int{
	{data.KindFit, irl.RS}: 2,
	{data.KindFit, irl.RN}: 2,
	{kindRisk, irl.RS}:     2,
}

func (m method) revision() int {
	if m.kind == kindRepeat { // which is made of fits
		m.kind = data.KindFit
	}
	return max(revisions[m], 1)
}

// notices tells the user once of each method whose stored results were passed over.
type notices struct {
	say  func(format string, args ...any)
	mu   sync.Mutex
	said map[method]bool
}

// Saying returns the study with a way to tell the user that stored results are out of date. Calls to say never overlap.
func (s Study) Saying(say func(format string, args ...any)) Study {
	s.notices = &notices{say: say, said: map[method]bool{}}
	return s
}

func (n *notices) outdated(m method) {
	if n == nil {
		return
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.said[m] {
		return
	}
	n.said[m] = true
	if m.kind == data.KindFit {
		n.say("stored fits of %s came from another revision of the method, so they were recomputed; the old ones stay in the study", m.model)
	} else {
		n.say("stored %s results came from another revision of the method, so they are recomputed where they are needed; the old ones stay in the study", m.kind)
	}
}
