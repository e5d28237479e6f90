package experiment

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"tailgate/data"
	"tailgate/experiment/analysis"
	"tailgate/experiment/internal/ghost"
	"tailgate/experiment/protocol"
	"tailgate/irl"
	"tailgate/sim"
)

// defaultModel drives a ghost for which no other is named, and is fitted as the train phase ends.
const defaultModel = irl.RS

// source is a ghost's model and where it came from.
type source struct {
	label   string
	shown   data.Ghost
	model   irl.Model
	warning string
}

// parseGhosts reads what follows --ghost. An ID may end in .json, so that alone makes a file only of one that exists.
func parseGhosts(typed []string) []protocol.Ghost {
	ghosts := make([]protocol.Ghost, len(typed))
	for i, text := range typed {
		_, absent := os.Stat(text)
		if strings.ContainsAny(text, `/\`) || absent == nil && strings.EqualFold(filepath.Ext(text), ".json") {
			ghosts[i].File = text
		} else {
			ghosts[i].Participant, ghosts[i].Model, _ = strings.Cut(text, "@")
		}
	}
	return ghosts
}

func loadSource(ctx context.Context, study analysis.Study, wanted protocol.Ghost, say Say) (loaded source, err error) {
	if wanted.File != "" {
		loaded, err = loadFile(wanted.File)
	} else {
		loaded, err = loadSubject(ctx, study, wanted.Participant, cmp.Or(wanted.Model, defaultModel))
	}
	if err != nil && strings.EqualFold(filepath.Ext(wanted.Participant), ".json") {
		err = fmt.Errorf("there is no such file, and %w", err)
	}
	if err != nil {
		return loaded, fmt.Errorf("the ghost %q: %w", wanted.File+wanted.Participant, err)
	}
	if loaded.warning != "" {
		say("warning: %s", loaded.warning)
	}
	loaded.label = cmp.Or(wanted.Label, loaded.label)
	return loaded, nil
}

func loadFile(path string) (source, error) {
	model, warning, err := analysis.ReadModelFile(path)
	if err != nil {
		return source{}, err
	}
	name := strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
	return source{label: name, shown: data.Ghost{Model: model.Name}, model: model, warning: warning}, nil
}

// loadSubject returns the stored model of ID or ID:condition, and fits it if there is none.
func loadSubject(ctx context.Context, study analysis.Study, typed, name string) (source, error) {
	subjects, err := study.Store.Subjects(ctx, typed)
	if err != nil {
		return source{}, err
	}
	if len(subjects) != 1 {
		return source{}, fmt.Errorf("%q has %d conditions; name one, such as %s", typed, len(subjects), subjects[0].Label())
	}
	subject := subjects[0]
	model, err := study.Model(ctx, subject, name)
	label := withModel(subject.Label(), name)
	if subject.Simulated {
		label += ", simulated"
	}
	shown := data.Ghost{Participant: subject.Participant, Condition: subject.Condition, Model: name}
	return source{label: label, shown: shown, model: model}, err
}

func subjectLabel(participant, condition string) string {
	return data.Subject{Participant: participant, Condition: condition}.Label()
}

func withModel(label, model string) string {
	if model == defaultModel {
		return label
	}
	return label + " (" + model + ")"
}

func (s source) member(task sim.Task) (ghost.Member, error) {
	model, err := ghost.Adapt(s.model, task)
	if err != nil {
		return ghost.Member{}, fmt.Errorf("the ghost %q cannot drive this task: %w", s.label, err)
	}
	return ghost.Member{Label: s.label, Model: model}, nil
}
