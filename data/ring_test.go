package data

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"testing"

	"tailgate/data/internal/expect"
)

func TestThreeLaptopsEndAlikeWhateverTheOrderOfChangesAndMerges(t *testing.T) {
	type records struct {
		id, excludedBecause, group string
		notes, attempts            int
	}
	for seed := range uint64(2) {
		random, ctx := rand.New(rand.NewPCG(seed, 0)), t.Context()
		laptops := []*Store{newStore(t), newStore(t), newStore(t)}
		for i, s := range laptops {
			recorded(t, s, fmt.Sprint("p", i))
		}
		for step := range 60 {
			s, other := laptops[random.IntN(3)], laptops[random.IntN(3)]
			sessions := expect.Must(s.Sessions(ctx))
			id, value := sessions[random.IntN(len(sessions))].Participant, []string{"", "a", "b"}[random.IntN(3)]
			switch change := random.IntN(7); {
			case change == 0:
				expect.NoError(t, s.AddNote(ctx, id, fmt.Sprint(step)))
			case change == 1 && value == "":
				expect.NoError(t, s.Include(ctx, id))
			case change == 1:
				expect.NoError(t, s.Exclude(ctx, id, value))
			case change == 2:
				set(t, s, id, "group", value)
			case change == 3:
				expect.NoError(t, s.Rename(ctx, id, id[:2]+value))
			case s != other:
				merged(t, s, other, Naming{})
			}
		}
		for i := range 6 { // twice round the ring
			merged(t, laptops[(i+1)%3], laptops[i%3], Naming{})
		}
		var all [3]map[string]records
		for i, s := range laptops {
			all[i] = map[string]records{}
			for _, p := range expect.Must(s.Sessions(ctx)) {
				all[i][p.Identity] = records{p.Participant, p.ExcludedBecause, p.Attribute("group"), len(p.Notes), len(p.Attempts)}
			}
			if len(all[i]) != 3 || !reflect.DeepEqual(all[i], all[0]) {
				t.Errorf("seed %d: laptop %d holds %v, and the first %v", seed, i, all[i], all[0])
			}
		}
	}
}
