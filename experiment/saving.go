package experiment

import (
	"context"
	"path/filepath"
	"time"

	"tailgate/data"
	"tailgate/experiment/snapshot"
)

// These are for the experimenter, like the causes of faults, and so are not in the protocol's text.
const (
	giveUpAdvice = "the session will end as soon as it is saved; to save it in a rescue file elsewhere, close the window or press Ctrl-C again"
	rescuePrefix = "Saving to the rescue file "
)

// backupAfterStop is how long a backup may go on after Ctrl-C.
const backupAfterStop = 3 * time.Second

// guardStudy warns of what puts a study at risk, and arranges its backup.
func (s *Session) guardStudy(ctx context.Context, store *data.Store) {
	r := s.request
	warnings := store.Risks(ctx)
	if !r.Resume {
		warnings = append(warnings, store.NumberWarning(ctx, r.Participant))
	}
	for _, warning := range warnings {
		if warning != "" {
			r.Say("warning: %s", warning)
		}
	}
	s.backUp = func() {
		if r.NoBackup {
			return
		}
		copying, giveUp := context.WithCancel(context.WithoutCancel(ctx))
		defer giveUp()
		defer context.AfterFunc(ctx, func() { time.AfterFunc(backupAfterStop, giveUp) })()
		if err := store.Backup(copying); copying.Err() != nil && err != nil {
			r.Say("no backup was made, since it would have kept you waiting")
		} else if err != nil {
			r.Say("warning: %v", err)
		}
	}
}

// watchSaving pauses while nothing can be saved. A move to a rescue file loses nothing, so the phase goes on through it.
func (s *Session) watchSaving() {
	fault := s.recorder.Fault()
	if fault != nil && s.fault == nil {
		s.request.Say("paused, because the session cannot be saved: %v; it is held in memory until it can be", fault)
	} else if fault == nil && s.fault != nil {
		s.request.Say("saving works again, and nothing was lost")
	}
	if s.fault = fault; fault != nil {
		s.pause(byWriteFailure)
	}
	if path := s.recorder.RescuedTo(); path != s.rescuedTo {
		s.rescuedTo = path
		s.request.Say("warning: %s", s.recorder.RescueNotice())
	}
}

// showRescueFile names the rescue file, if there is one: in full on a screen, and briefly in the corner during a phase.
func (s *Session) showRescueFile(frame *snapshot.Frame) {
	switch {
	case s.rescuedTo == "":
	case frame.Screen != nil:
		frame.Screen.Body, frame.Screen.Alert = paragraphs(frame.Screen.Body, rescuePrefix+s.rescuedTo), true
	default:
		frame.Status = rescuePrefix + filepath.Base(s.rescuedTo)
	}
}

// sayHowItEnded is called only once everything is on the disk.
func (s *Session) sayHowItEnded() {
	id, notice := s.request.Participant, s.recorder.RescueNotice()
	switch {
	case notice != "" && s.finished:
		s.request.Say("%s: the session is complete, but NOT in the study: %s", id, notice)
	case notice != "":
		s.request.Say("%s: the session was interrupted, and is NOT all in the study: %s; `tailgate run` with --resume then goes on with it", id, notice)
	case s.finished:
		s.request.Say("%s: the session is complete and saved", id)
	default:
		s.request.Say("%s: the session was interrupted, and what was driven is saved; `tailgate run` with --resume goes on with it", id)
	}
}
