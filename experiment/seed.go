package experiment

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"hash/fnv"
	"math/rand/v2"

	"tailgate/sim"
)

// seedBits keeps a drawn seed within the 15 digits that spreadsheets and R hold exactly.
const seedBits = 48

// chooseSeed returns the participant's seed. A person in a cued protocol gets a random one, since two computers may both
// have a p01, and people who share their cues also share whatever is unlucky in their order.
func (r Request) chooseSeed(cued bool) uint64 {
	switch {
	case r.Seed != nil:
		return *r.Seed
	case cued && !r.Driver.Simulated():
		return rand.Uint64N(1 << seedBits)
	}
	hash := fnv.New32a()
	hash.Write([]byte(r.Participant))
	return uint64(hash.Sum32())
}

// draw returns a number that follows from the participant's seed, a place in the schedule and a purpose,
// and tells nothing about the number for any other.
func (s *Session) draw(place int, purpose string) uint64 {
	sum := sha256.Sum256(fmt.Appendf(nil, "%d %d %s", s.seed, place, purpose))
	return binary.BigEndian.Uint64(sum[:]) >> (64 - seedBits)
}

// courseOf returns a phase's course, and the seed that it is drawn from. Only a cued one is the participant's own.
func (s *Session) courseOf(of step) (*sim.Course, uint64) {
	task, script := of.Settings.Task, of.Settings.Script(of.Phase)
	if !task.Cued() {
		return sim.NewCourse(task, script), uint64(of.Phase.Seed)
	}
	seed := s.draw(of.place, fmt.Sprint("course ", of.Phase.Seed))
	return task.DrawCourse(seed, len(script)), seed
}
