package sound

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"tailgate/sim"
)

func following(speedMps float64) sim.State {
	return sim.State{Follower: sim.Follower{SpeedMps: speedMps, YM: 1.5}, Leader: sim.Leader{XM: 30, YM: 1.5, VxMps: speedMps}}
}

// listener hears one car through one synth.
type listener struct {
	synth Synth
	car   Car
}

func (l *listener) hear(seconds float64, s sim.State, controls sim.Controls, volume float64) []int16 {
	samples := make([]int16, int(seconds*SamplesPerSecond))
	l.car = l.car.Next(s, controls, volume)
	l.synth.Fill(samples, l.car)
	return samples
}

// steady is half a second of a state's sound, after the fade.
func steady(s sim.State, controls sim.Controls, volume float64) []int16 {
	var l listener
	l.hear(0.2, s, controls, volume)
	return l.hear(0.5, s, controls, volume)
}

// level is the root mean square, as a share of full scale.
func level(samples []int16) float64 {
	sum := 0.0
	for _, sample := range samples {
		sum += float64(sample) * float64(sample)
	}
	return math.Sqrt(sum/float64(len(samples))) / math.MaxInt16
}

func TestThrottleWindAndTheRoadsEdgeAreEachHeard(t *testing.T) {
	overEdge := following(30)
	overEdge.Follower.YM = 2.5
	cruising := level(steady(following(30), sim.Controls{}, 1))
	for name, samples := range map[string][]int16{
		"full throttle": steady(following(30), sim.Controls{Throttle: 1}, 1),
		"wind":          steady(following(55), sim.Controls{}, 1),
		"the edge":      steady(overEdge, sim.Controls{}, 1),
	} {
		if got := level(samples); got < 1.3*cruising {
			t.Errorf("%s has the level %.3f, and cruising %.3f", name, got, cruising)
		}
	}
}

func TestTheVolumeScalesTheSound(t *testing.T) {
	full, quarter := level(steady(following(30), sim.Controls{}, 1)), level(steady(following(30), sim.Controls{}, 0.25))
	if math.Abs(quarter/full-0.25) > 0.001 {
		t.Errorf("a quarter of the volume gives %.4f of the level", quarter/full)
	}
}

func TestACollisionIsHeardOnceHoweverShortOrLongItIs(t *testing.T) {
	apart, touching := following(30), following(30)
	touching.Leader.XM = 2
	cruising := level(steady(apart, sim.Controls{}, 1))
	for _, after := range []sim.State{apart, touching} {
		var l listener
		l.hear(0.2, apart, sim.Controls{}, 1)
		l.hear(0, touching, sim.Controls{}, 1)
		crash := level(l.hear(0.1, after, sim.Controls{}, 1))
		l.hear(1, after, sim.Controls{}, 1)
		l.hear(0.2, after, sim.Controls{}, 0) // a pause
		later := level(l.hear(0.3, after, sim.Controls{}, 1))
		if crash < 1.5*cruising || later > 1.05*cruising {
			t.Errorf("the level is %.3f at the collision and %.3f later; cruising has %.3f", crash, later, cruising)
		}
	}
}

func TestNothingOfTheLeaderIsHeard(t *testing.T) {
	other := following(30)
	other.Leader = sim.Leader{XM: 6, VxMps: 12, YM: -1, VyMps: 2, AyMps2: 1}
	other.Tick, other.Maneuver, other.Cue = 89, 2, sim.Cue{Shown: true, Chance: 1}
	if !slices.Equal(steady(following(30), sim.Controls{}, 1), steady(other, sim.Controls{}, 1)) {
		t.Error("the sound depends on the leader")
	}
}

func TestAPauseIsExactSilence(t *testing.T) {
	var l listener
	l.hear(0.2, following(45), sim.Controls{Throttle: 1}, 1)
	l.hear(fadeS+0.001, following(45), sim.Controls{Throttle: 1}, 0)
	if got := level(l.hear(0.1, following(45), sim.Controls{Throttle: 1}, 0)); got != 0 {
		t.Errorf("the level is %g", got)
	}
}

// A click is a step between two samples that is larger than those in the sound around it.
func TestNoChangeClicks(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var l listener
	var last int16
	var across, within float64 // mean steps: over a change of everything at once, and just after it
	const changes = 2000
	for range changes {
		s := following(70 * random.Float64())
		s.Follower.YM, s.Leader.XM = 4*random.Float64(), 10*random.Float64()
		samples := l.hear(0.002+0.02*random.Float64(), s, sim.Controls{Throttle: float64(random.IntN(2))}, float64(random.IntN(3))/2)
		across += math.Abs(float64(samples[0])-float64(last)) / changes
		within += math.Abs(float64(samples[2])-float64(samples[1])) / changes
		for _, sample := range samples {
			if step := math.Abs(float64(sample)-float64(last)) / math.MaxInt16; step > 0.12 {
				t.Fatalf("a step of %.2f of full scale", step)
			}
			last = sample
		}
	}
	if across > 1.1*within {
		t.Errorf("the mean step is %.0f across a change and %.0f after it", across, within)
	}
}

func BenchmarkOneSecond(b *testing.B) {
	var l listener
	for b.Loop() {
		l.hear(1, following(45), sim.Controls{Throttle: 0.5}, 1)
	}
}
