// Package demo takes one person, or three simulated participants, through the whole loop.
package demo

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"tailgate/cmd/internal/launch"
	"tailgate/data"
	"tailgate/experiment"
	"tailgate/experiment/analysis"
	"tailgate/experiment/protocol"
	"tailgate/internal/summary"
	"tailgate/irl"
)

// Folder holds the demos' databases.
const Folder = "tailgate-demo"

// simulatedDrivers drive a demo that has no window.
var simulatedDrivers = []experiment.Driver{"sim:" + irl.SimCautious, "sim:" + irl.SimNeutral, "sim:" + irl.SimClose}

// Demo is a demo as it was asked for, and the commands that it strings together.
type Demo struct {
	// Run has an empty DB unless the user named one.
	launch.Run
	// Summary gets the result in three sentences, ahead of the scores.
	Summary io.Writer

	Drive  func(context.Context, launch.Run) error
	Score  func(ctx context.Context, ids []string) error
	Report func(ctx context.Context, ids []string) error
}

// Play drives the demo, and shows its results if it was driven far enough to have any.
func (d Demo) Play(ctx context.Context) (err error) {
	p, err := protocol.Load(protocol.Demo)
	if err != nil {
		return err
	}
	d.Protocol = p.TOML()
	if d.DB == "" {
		d.NoBackup = true
		if d.DB, err = newDatabase(); err != nil {
			return err
		}
	}
	d.Say("the demo's database is %s", d.DB)
	ids, err := d.driveSessions(ctx)
	if err != nil {
		return err
	}
	if tested, err := d.summarise(ctx, ids[0], p.Text); err != nil {
		return err
	} else if !tested {
		d.Say("the demo was ended before its test phase was over, so there is nothing to score")
		return nil
	}
	if err := d.Score(ctx, ids); err != nil {
		return err
	}
	d.Say(`to watch it again: tailgate replay %s --ghost %[1]s --db "%s"`, ids[0], d.DB)
	return d.Report(ctx, ids)
}

// driveSessions runs the demo's sessions and returns their IDs.
func (d Demo) driveSessions(ctx context.Context) (ids []string, err error) {
	run, drivers := d.Run, []experiment.Driver{d.Driver}
	if run.Headless && run.Driver == experiment.Auto {
		drivers = simulatedDrivers
	}
	for _, run.Driver = range drivers {
		if name, builtIn := strings.CutPrefix(string(run.Driver), "sim:"); builtIn {
			run.Participant = "sim-" + name
		} else if run.Driver.Simulated() {
			run.Participant = "sim-model"
		}
		if run.Participant, err = unusedID(ctx, run.DB, run.Participant); err != nil {
			return nil, err
		}
		if err := d.Drive(ctx, run); err != nil {
			return nil, err
		}
		ids = append(ids, run.Participant)
	}
	return ids, nil
}

// summarise writes what the window's closing screen says, if the participant has driven the test phase.
func (d Demo) summarise(ctx context.Context, id string, text protocol.Text) (tested bool, err error) {
	store, err := data.Open(ctx, d.DB)
	if err != nil {
		return false, err
	}
	defer func() { err = errors.Join(err, store.Close()) }()
	if tests, err := store.UsedAttempts(ctx, data.Subject{Participant: id}, data.RoleTest); err != nil || len(tests) == 0 {
		return false, err
	}
	result, err := summary.Of(ctx, analysis.Study{Store: store, Version: d.Version}, id)
	if err != nil {
		return true, err
	}
	if d.Driver.Simulated() || d.Headless {
		text = ofSimulated(text, id)
	}
	_, err = fmt.Fprintf(d.Summary, "%s\n\n", strings.ReplaceAll(result.Sentences(text), ". ", ".\n"))
	return true, err
}

// ofSimulated rewords the demo's summary for a participant who is not the reader.
func ofSimulated(text protocol.Text, id string) protocol.Text {
	who := "the simulated participant " + id
	reworded := strings.NewReplacer("you were", who+" was", "you ", who+" ", "Your ", "Its ", "its gap", "the ghost's gap", "yours", "the participant's")
	text.Summary, text.SummaryNotFollowing = reworded.Replace(text.Summary), reworded.Replace(text.SummaryNotFollowing)
	return text
}

// newDatabase claims a new file, in the current folder if that can be written.
func newDatabase() (string, error) {
	path, err := claimNumberedFile(Folder)
	if err == nil {
		return path, nil
	}
	folder, tempErr := os.MkdirTemp("", Folder+"-")
	if tempErr != nil {
		return "", fmt.Errorf("the demo has nowhere to keep its database (%w); name a file with --db", err)
	}
	return claimNumberedFile(folder)
}

func claimNumberedFile(folder string) (string, error) {
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return "", err
	}
	for number := 1; ; number++ {
		path := filepath.Join(folder, fmt.Sprintf("demo-%d.db", number))
		file, err := os.OpenFile(path, os.O_CREATE|os.O_EXCL|os.O_WRONLY, 0o666)
		if err == nil {
			return path, file.Close()
		} else if !errors.Is(err, fs.ErrExist) {
			return "", err
		}
	}
}

// unusedID numbers an ID if need be, so that a second demo can share a database with the first.
func unusedID(ctx context.Context, dbPath, wanted string) (string, error) {
	store, err := data.Create(ctx, dbPath)
	if err != nil {
		return "", err
	}
	sessions, err := store.Sessions(ctx)
	id := wanted
	for number := 2; slices.ContainsFunc(sessions, func(s data.Session) bool { return strings.EqualFold(s.Participant, id) }); number++ {
		id = fmt.Sprintf("%s-%d", wanted, number)
	}
	return id, cmp.Or(store.Close(), err)
}
