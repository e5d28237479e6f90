package experiment

import "fmt"

// job is work that is done beside the frames, such as a fit. Its results may be read once it has finished.
type job struct {
	done chan struct{}
	err  error
	// success and failure are what the experimenter is told, once.
	success, failure string
	reported         bool
}

func (j *job) finished() bool {
	select {
	case <-j.done:
		return true
	default:
		return false
	}
}

// start runs work in the background, once all that has been recorded so far can be read from the study.
func (m *models) start(success, failure string, work func() error) *job {
	j := &job{done: make(chan struct{}), success: success, failure: failure}
	m.jobs = append(m.jobs, j)
	go func() {
		defer close(j.done)
		// No fault of a model may cost the session.
		defer func() {
			if cause := recover(); cause != nil {
				j.err = fmt.Errorf("%v", cause)
			}
		}()
		m.oneAtATime.Lock()
		defer m.oneAtATime.Unlock()
		if j.err = m.recorder.Flush(m.ctx); j.err == nil {
			j.err = work()
		}
	}()
	return j
}

// report tells the experimenter of the jobs that have ended.
func (m *models) report() {
	for _, j := range m.jobs {
		if j.reported || !j.finished() {
			continue
		}
		j.reported = true
		if j.err == nil && j.success != "" {
			m.request.Say("%s", j.success)
		} else if j.err != nil && m.ctx.Err() == nil {
			m.request.Say("warning: %s, which does not affect what is recorded: %v", j.failure, j.err)
		}
	}
}

// finish waits for the jobs under way, or stops them.
func (m *models) finish(wait bool) {
	defer m.stop()
	if !wait {
		m.stop()
	}
	for _, j := range m.jobs {
		<-j.done
	}
	m.report()
}
