package experiment

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"

	"tailgate/data"
)

const threeGroups = `
design = "between"
phases = [{role = "familiarize", script = "c"}, {role = "train", script = "b"}]
conditions = [{name = "A"}, {name = "B"}, {name = "C"}]
`

func TestBetweenParticipantsEachBlockHoldsEveryConditionOnce(t *testing.T) {
	study := newStudy(t)
	var blocks []string
	for block := range 4 {
		var assigned []string
		for i := range 3 {
			id := fmt.Sprint("s", block, i)
			study.simulate(id, threeGroups)
			assigned = append(assigned, study.session(id).Conditions...)
			expect(t, "attempts", study.attempts(id), "familiarize complete 90, "+assigned[i]+":train complete 90")
		}
		blocks = append(blocks, strings.Join(assigned, ""))
		expect(t, "a block", fmt.Sprint(slices.Sorted(slices.Values(assigned))), "[A B C]")
	}
	expect(t, "the blocks are shuffled", len(slices.Compact(blocks)) > 1, true)
}

func TestConditionsAssignedByHandAreKeptAndCounted(t *testing.T) {
	study := newStudy(t)
	for id, change := range map[string]func(*Request){"p1": func(r *Request) { r.Condition = "c" }, "p2": func(r *Request) { r.Order = 1 }} {
		r := study.request(id, Auto, threeGroups)
		change(&r)
		if err := RunHeadless(t.Context(), study.store, r, false); err != nil {
			t.Fatal(err)
		}
	}
	study.simulate("p3", threeGroups)
	expect(t, "conditions", fmt.Sprint(study.session("p1").Conditions, study.session("p2").Conditions, study.session("p3").Conditions), "[C] [A] [B]")
	expect(t, "events", study.events("p1")+"|"+study.events("p3"), "assigned_by_hand C|")

	study.refuses(`no condition "D"`, threeGroups, func(r *Request) { r.Condition = "D" })
	study.refuses("the protocol has 1 (A, B), 2 (B, A)", twoConditions, func(r *Request) { r.Order = 3 })
	study.refuses("drives every condition", twoConditions, func(r *Request) { r.Condition = "A" })
	study.refuses("no conditions to assign", short, func(r *Request) { r.Order = 1 })
	study.refuses(`was assigned ["C"]`, "", func(r *Request) { r.Participant, r.Driver, r.Resume, r.Condition = "p1", Auto, true, "A" })
}

func TestSessionsThatStartTogetherGetDifferentRows(t *testing.T) {
	study := newStudy(t)
	sessions := make([]*Session, 3)
	var starting sync.WaitGroup
	for i := range sessions {
		store := must(data.Open(t.Context(), study.path))
		defer func() { _ = store.Close() }()
		r := Request{Participant: fmt.Sprint("p", i), Driver: Keyboard, Protocol: threeGroups, Say: t.Logf}
		starting.Go(func() { sessions[i] = must(Start(t.Context(), store, r)) })
	}
	starting.Wait()
	var rows []int
	for _, s := range sessions {
		rows = append(rows, s.recorder.Session().OrderRow)
		expect(t, "the agenda's condition", s.agenda[1].Condition, s.recorder.Session().Conditions[0])
		expect(t, "closing", s.Close(), nil)
	}
	expect(t, "rows", fmt.Sprint(slices.Sorted(slices.Values(rows))), "[0 1 2]")
}
